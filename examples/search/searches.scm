;;; Three ways to search, each written once and given its problem as procedures.
;;; Input: the size of the problems.
(import (scheme base) (scheme inexact) (scheme read) (scheme write))

(define seed 7)

(define (random limit)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo seed limit))

(define (random-fraction) (/ (random 1000000) 1000000.0))

;;; Breadth first. `neighbours` hands each next state to a visitor, and `number` gives a state's
;;; place among `count`. Returns the states reached, and the most steps that one takes.

(define (explore start neighbours number count)
  (let ((seen (make-vector count #f)))
    (vector-set! seen (number start) #t)
    (let level ((frontier (list start)) (reached 1) (depth 0))
      (let ((next '()))
        (for-each (lambda (state)
                    (neighbours state
                                (lambda (other)
                                  (unless (vector-ref seen (number other))
                                    (vector-set! seen (number other) #t)
                                    (set! next (cons other next))))))
                  frontier)
        (if (null? next)
            (list reached depth)
            (level next (+ reached (length next)) (+ depth 1)))))))

(define (knight side)
  (let ((leaps '((1 . 2) (2 . 1) (2 . -1) (1 . -2) (-1 . -2) (-2 . -1) (-2 . 1) (-1 . 2))))
    (explore (cons 0 0)
             (lambda (square visit)
               (for-each (lambda (leap)
                           (let ((x (+ (car square) (car leap))) (y (+ (cdr square) (cdr leap))))
                             (when (and (< -1 x side) (< -1 y side)) (visit (cons x y)))))
                         leaps))
             (lambda (square) (+ (* side (car square)) (cdr square)))
             (* side side))))

(define (residues modulus)
  (explore 1
           (lambda (n visit)
             (visit (modulo (+ n 1) modulus))
             (visit (modulo (* n 3) modulus)))
           values
           modulus))

;;; Simulated annealing, which accepts a worse state less often as it cools.

(define (anneal start vary cost temperature steps)
  (let loop ((step 0) (state start) (energy (cost start)))
    (if (= step steps)
        state
        (let* ((candidate (vary state))
               (rise (- (cost candidate) energy)))
          (if (or (<= rise 0)
                  (< (* (random-fraction) (+ 1 rise)) (temperature (/ step (inexact steps)))))
              (loop (+ step 1) candidate (+ energy rise))
              (loop (+ step 1) state energy))))))

(define (cooling-from heat)
  (lambda (progress) (* heat (- 1.0 progress) (- 1.0 progress))))

(define (valley-floor steps)
  (let ((nudge (lambda (x) (+ x (* 0.02 (- (random-fraction) 0.5))))))
    (map (lambda (x) (exact (round (* 10 x))))
         (anneal '(-1.0 2.0)
                 (lambda (point)
                   (let* ((x (nudge (car point))) (y (nudge (cadr point)))) (list x y)))
                 (lambda (point)
                   (let ((x (car point)) (y (cadr point)))
                     (+ (square (- 1 x)) (* 100 (square (- y (square x)))))))
                 (cooling-from 0.0001)
                 steps))))

(define (integer-root target steps)
  (anneal 0
          (lambda (n) (abs (+ n (- (random 21) 10))))
          (lambda (n) (abs (- target (square n))))
          (cooling-from 50.0)
          steps))

;;; Game trees with alpha-beta pruning. A score is for the player who is to move.

(define (best-score position moves play score depth)
  (let search ((position position) (depth depth) (floor -1000) (ceiling 1000))
    (let ((options (if (zero? depth) '() (moves position))))
      (if (null? options)
          (score position)
          (let try ((options options) (floor floor))
            (if (or (null? options) (>= floor ceiling))
                floor
                (let* ((next (play position (car options)))
                       (reply (search next (- depth 1) (- ceiling) (- floor))))
                  (try (cdr options) (max floor (- reply))))))))))

;; Take 1, 3 or 4 from a heap. Whoever cannot move has lost.
(define (take-away heap)
  (best-score heap
              (lambda (heap)
                (cond ((>= heap 4) '(1 3 4)) ((= heap 3) '(1 3)) ((> heap 0) '(1)) (else '())))
              -
              (lambda (heap) -1)
              heap))

;; Take the coin at either end of a row. A position is the two ends and the mover's lead.
(define (coin-row count)
  (let ((coin (lambda (index) (modulo (* index index 7) 23))))
    (best-score (vector 0 (- count 1) 0)
                (lambda (row) '(left right))
                (lambda (row side)
                  (let ((low (vector-ref row 0))
                        (high (vector-ref row 1))
                        (lead (vector-ref row 2)))
                    (if (eq? side 'left)
                        (vector (+ low 1) high (- (+ lead (coin low))))
                        (vector low (- high 1) (- (+ lead (coin high)))))))
                (lambda (row) (vector-ref row 2))
                count)))

(define (report name result)
  (for-each display (list name ": " result "\n")))

(define size (read))
(report "knight" (knight (* size 30)))
(report "residues" (residues (+ (* size size 1500) 1)))
(report "valley" (valley-floor (* size size 600)))
(report "root" (integer-root 1522756 (* size size 600)))
(report "take-away" (take-away (+ size 10)))
(report "coins" (coin-row size))
