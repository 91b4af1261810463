;;; Objects as closures that answer messages: a workshop simulated tick by tick, in which parts
;;; pass through queues, machines and an inspector.
;;; Input: the number of ticks.
(import (scheme base) (scheme read) (scheme write))

;;; An object maps a message to a method. It inherits by passing the message to its parent.

(define-syntax object
  (syntax-rules ()
    ((_ parent ((message parameter ...) form ...) ...)
     (let ((inherited parent))
       (lambda (selector)
         (case selector
           ((message) (lambda (parameter ...) form ...))
           ...
           (else (inherited selector))))))))

(define-syntax send
  (syntax-rules ()
    ((_ receiver message argument ...) ((receiver 'message) argument ...))))

(define (root selector) (error "message not understood" selector))

(define (make-dice seed)
  (object root
    ((roll sides)
     (set! seed (modulo (* seed 48271) 2147483647))
     (modulo seed sides))))

(define (make-statistic)
  (let ((count 0) (total 0) (highest 0))
    (object root
      ((record! value)
       (set! count (+ count 1))
       (set! total (+ total value))
       (set! highest (max highest value)))
      ((summary) (list 'count count 'mean (quotient total (max count 1)) 'highest highest)))))

(define (make-queue)
  (let ((front '()) (back '()) (size 0))
    (object root
      ((size) size)
      ((put! item)
       (set! back (cons item back))
       (set! size (+ size 1)))
      ((take!)
       (when (null? front)
         (set! front (reverse back))
         (set! back '()))
       (let ((item (car front)))
         (set! front (cdr front))
         (set! size (- size 1))
         item)))))

(define (make-part born)
  (let ((quality 0))
    (object root
      ((age now) (- now born))
      ((quality) quality)
      ((improve! amount) (set! quality (+ quality amount))))))

;;; Stations

(define (make-station name)
  (let ((statistic (make-statistic)))
    (object root
      ((tick! now) #f)
      ((load) 0)
      ((note! value) (send statistic record! value))
      ((report) (cons name (send statistic summary))))))

(define (make-supplier name dice percent next)
  (let ((station (make-station name)))
    (object station
      ((tick! now)
       (when (< (send dice roll 100) percent)
         (send station note! (send next load))
         (send next accept! (make-part now) now))))))

;; `work` does something to a part, and returns how many ticks that takes.
(define (make-machine name work next)
  (let ((station (make-station name))
        (waiting (make-queue))
        (part #f)
        (done-at 0))
    (object station
      ((load) (+ (send waiting size) (if part 1 0)))
      ((accept! arrival now)
       (send station note! (send waiting size))
       (send waiting put! arrival))
      ((tick! now)
       (when (and part (>= now done-at))
         (send next accept! part now)
         (set! part #f))
       (when (and (not part) (positive? (send waiting size)))
         (set! part (send waiting take!))
         (set! done-at (+ now (work part))))))))

(define (make-switch name first? first second)
  (let ((station (make-station name)))
    (object station
      ((load) (+ (send first load) (send second load)))
      ((accept! part now)
       (let ((take-first? (first? part)))
         (send station note! (if take-first? 100 0))
         (send (if take-first? first second) accept! part now))))))

(define (make-balancer name first second)
  (make-switch name (lambda (part) (<= (send first load) (send second load))) first second))

(define (make-bin name measure)
  (let ((station (make-station name)))
    (object station
      ((accept! part now) (send station note! (measure part now))))))

;;; The workshop

(define (make-workshop)
  (let* ((dice (make-dice 2024))
         (job (lambda (ticks gain)
                (lambda (part)
                  (send part improve! (send dice roll gain))
                  (+ 1 (send dice roll ticks)))))
         (shipped (make-bin 'shipped (lambda (part now) (send part age now))))
         (scrap (make-bin 'scrap (lambda (part now) (send part quality))))
         (painter (make-machine 'painter (lambda (part) 1) shipped))
         (sound? (lambda (part) (> (send part quality) 20)))
         (inspector (make-switch 'inspector sound? painter scrap))
         (polisher (make-machine 'polisher (job 2 30) inspector))
         (old-lathe (make-machine 'old-lathe (job 7 40) polisher))
         (new-lathe (make-machine 'new-lathe (job 4 60) polisher))
         (foreman (make-balancer 'foreman new-lathe old-lathe))
         (supplier (make-supplier 'supplier dice 58 foreman)))
    (list supplier foreman new-lathe old-lathe polisher inspector painter shipped scrap)))

(let ((ticks (read))
      (stations (make-workshop)))
  (do ((now 0 (+ now 1)))
      ((= now ticks))
    (for-each (lambda (station) (send station tick! now)) stations))
  (for-each (lambda (station)
              (write (send station report))
              (newline))
            stations))
