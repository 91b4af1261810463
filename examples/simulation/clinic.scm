;;; A discrete-event simulation of a walk-in clinic, driven by an agenda of closures.
;;; Input: the number of patients.
(import (scheme base) (scheme inexact) (scheme read) (scheme write))

;;; Chance. A distribution is a thunk that draws a number.

(define seed 31337)

(define (uniform)
  (set! seed (modulo (+ (* seed 1103515245) 12345) 2147483648))
  (/ (+ seed 0.5) 2147483648))

(define (chance? probability) (< (uniform) probability))

(define (exponential mean) (lambda () (* (- mean) (log (uniform)))))
(define (between low high) (lambda () (+ low (* (- high low) (uniform)))))
(define (constant value) (lambda () value))

;;; The agenda is a skew heap of events, ordered by time and then by when they were scheduled.

(define-record-type <event>
  (make-event due serial action)
  event?
  (due event-due)
  (serial event-serial)
  (action event-action set-event-action!))

(define-record-type <heap>
  (make-heap top left right)
  heap?
  (top heap-top)
  (left heap-left)
  (right heap-right))

(define (earlier? a b)
  (or (< (event-due a) (event-due b))
      (and (= (event-due a) (event-due b))
           (< (event-serial a) (event-serial b)))))

(define (meld a b)
  (cond ((not a) b)
        ((not b) a)
        ((earlier? (heap-top b) (heap-top a)) (meld b a))
        (else (make-heap (heap-top a) (meld (heap-right a) b) (heap-left a)))))

(define now 0)
(define agenda #f)
(define scheduled 0)

(define (after wait action)
  (when (negative? wait)
    (error "cannot schedule in the past" wait))
  (set! scheduled (+ scheduled 1))
  (let ((event (make-event (+ now wait) scheduled action)))
    (set! agenda (meld agenda (make-heap event #f #f)))
    event))

(define (cancel! event) (set-event-action! event #f))

(define (run!)
  (when agenda
    (let ((event (heap-top agenda)))
      (set! agenda (meld (heap-left agenda) (heap-right agenda)))
      (set! now (event-due event))
      (cond ((event-action event) => (lambda (action) (action))))
      (run!))))

;;; A statistic sums up its samples as their count, ten times their mean, and the worst.

(define (make-statistic)
  (let ((count 0) (total 0) (worst 0))
    (lambda (message . arguments)
      (case message
        ((add!)
         (set! count (+ count 1))
         (set! total (+ total (car arguments)))
         (set! worst (max worst (car arguments))))
        ((summary)
         (list count
               (exact (round (* 10 (/ total (max count 1)))))
               (exact (round worst))))
        (else (error "unknown message" message))))))

;;; Queues

(define-record-type <queue>
  (make-queue front back)
  queue?
  (front queue-front set-queue-front!)
  (back queue-back set-queue-back!))

(define (enqueue! queue item)
  (set-queue-back! queue (cons item (queue-back queue))))

;; Returns #f if the queue is empty.
(define (dequeue! queue)
  (when (null? (queue-front queue))
    (set-queue-front! queue (reverse (queue-back queue)))
    (set-queue-back! queue '()))
  (let ((items (queue-front queue)))
    (and (pair? items)
         (begin (set-queue-front! queue (cdr items))
                (car items)))))

;;; A station has idle staff, and two queues of thunks that each start serving a patient.

(define-record-type <station>
  (make-station name idle service urgent routine waits)
  station?
  (name station-name)
  (idle station-idle set-station-idle!)
  (service station-service)
  (urgent station-urgent)
  (routine station-routine)
  (waits station-waits))

(define (open-station name staff service)
  (make-station name staff service (make-queue '() '()) (make-queue '() '()) (make-statistic)))

(define (dispatch! station)
  (when (positive? (station-idle station))
    (let ((start (or (dequeue! (station-urgent station))
                     (dequeue! (station-routine station)))))
      (when start
        (start)
        (dispatch! station)))))

;;; Patients

(define-record-type <patient>
  (make-patient arrived urgent? patience)
  patient?
  (arrived patient-arrived)
  (urgent? patient-urgent?)
  (patience patient-patience))

(define stays (make-statistic))
(define walkouts (make-statistic))

(define (leave! patient statistic)
  (statistic 'add! (- now (patient-arrived patient))))

;; Queues the patient and calls `done` once they are served, unless their patience runs out first.
(define (attend! patient station done)
  (let* ((joined now)
         (gone? #f)
         (timeout (and (patient-patience patient)
                       (after (patient-patience patient)
                              (lambda ()
                                (set! gone? #t)
                                (leave! patient walkouts))))))
    (enqueue! ((if (patient-urgent? patient) station-urgent station-routine) station)
              (lambda ()
                (unless gone?
                  (when timeout (cancel! timeout))
                  ((station-waits station) 'add! (- now joined))
                  (set-station-idle! station (- (station-idle station) 1))
                  (after ((station-service station))
                         (lambda ()
                           (set-station-idle! station (+ (station-idle station) 1))
                           (dispatch! station)
                           (done))))))
    (dispatch! station)))

;;; The clinic

(define reception (open-station 'reception 2 (constant 3/2)))
(define triage (open-station 'triage 4 (between 2 5)))
(define doctors (open-station 'doctors 14 (exponential 10)))
(define laboratory (open-station 'laboratory 5 (between 5 22.5)))
(define pharmacy (open-station 'pharmacy 2 (exponential 2.5)))

(define (admit! patient)
  (define (discharge) (leave! patient stays))
  (define (consult)
    (attend! patient doctors
             (lambda ()
               (cond ((chance? 1/4) (attend! patient laboratory consult))
                     ((chance? 0.6) (attend! patient pharmacy discharge))
                     (else (discharge))))))
  (if (patient-urgent? patient)
      (consult)
      (attend! patient reception (lambda () (attend! patient triage consult)))))

(define (station-summary station)
  (cons (station-name station) ((station-waits station) 'summary)))

(define (main patients)
  (let ((gap (exponential 1))
        (patience (between 15 60)))
    (let arrive ((left patients))
      (when (positive? left)
        (admit! (if (chance? 1/10)
                    (make-patient now #t #f)
                    (make-patient now #f (patience))))
        (after (gap) (lambda () (arrive (- left 1)))))))
  (run!)
  (write `((events ,scheduled)
           (stays ,@(stays 'summary))
           (walkouts ,@(walkouts 'summary))
           ,@(map station-summary (list reception triage doctors laboratory pharmacy))))
  (newline))

(main (read))
