;;; Cooperative threads and channels on `call/cc`: a prime sieve with a thread for each prime, a
;;; token passed round a ring, and a pool of workers.
;;; Input: the number of messages.
(import (scheme base) (scheme read) (scheme write))

;;; Queues

(define-record-type queue
  (new-queue front back)
  queue?
  (front queue-front set-queue-front!)
  (back queue-back set-queue-back!))

(define (make-queue) (new-queue '() '()))
(define (queue-empty? queue) (null? (queue-front queue)))

(define (enqueue! queue item)
  (let ((cell (list item)))
    (if (queue-empty? queue)
        (set-queue-front! queue cell)
        (set-cdr! (queue-back queue) cell))
    (set-queue-back! queue cell)))

(define (dequeue! queue)
  (let ((cell (queue-front queue)))
    (set-queue-front! queue (cdr cell))
    (car cell)))

;;; Threads. One that is ready is a thunk that never returns.

(define ready #f)
(define switches 0)

(define (switch!)
  (when (queue-empty? ready) (error "deadlock"))
  (set! switches (+ switches 1))
  ((dequeue! ready)))

(define (spawn! thunk)
  (enqueue! ready (lambda () (thunk) (switch!))))

;; Runs `main` as the first thread, and abandons the others when it returns.
(define (run-threads main)
  (set! ready (make-queue))
  (set! switches 0)
  (call/cc (lambda (finish)
             (spawn! (lambda () (finish (main))))
             (switch!))))

;;; Channels have no buffer: whoever comes first waits for the other side.

(define-record-type channel
  (new-channel senders receivers)
  channel?
  (senders channel-senders)
  (receivers channel-receivers))

(define (make-channel) (new-channel (make-queue) (make-queue)))

(define (send! channel message)
  (if (queue-empty? (channel-receivers channel))
      (call/cc (lambda (resume)
                 (enqueue! (channel-senders channel) (cons resume message))
                 (switch!)))
      (let ((receiver (dequeue! (channel-receivers channel))))
        (enqueue! ready (lambda () (receiver message))))))

(define (receive! channel)
  (if (queue-empty? (channel-senders channel))
      (call/cc (lambda (resume)
                 (enqueue! (channel-receivers channel) resume)
                 (switch!)))
      (let ((sender (dequeue! (channel-senders channel))))
        (enqueue! ready (lambda () ((car sender) #t)))
        (cdr sender))))

;; Starts a thread that calls `handle` with every message.
(define (serve! channel handle)
  (spawn! (lambda ()
            (let forever ()
              (handle (receive! channel))
              (forever)))))

(define (counter from)
  (let ((out (make-channel)))
    (spawn! (lambda () (do ((n from (+ n 1))) (#f) (send! out n))))
    out))

;;; Three programs

(define (nth-prime count)
  (let sieve ((in (counter 2)) (count count))
    (let ((prime (receive! in))
          (out (make-channel)))
      (cond ((<= count 1) prime)
            (else (serve! in (lambda (n) (unless (zero? (remainder n prime)) (send! out n))))
                  (sieve out (- count 1)))))))

(define (token-ring threads laps)
  (let* ((start (make-channel))
         (end (do ((id 1 (+ id 1))
                   (in start (let ((out (make-channel)))
                               (serve! in (lambda (token) (send! out (+ token id))))
                               out)))
                  ((> id threads) in))))
    (do ((lap 0 (+ lap 1))
         (token 0 (begin (send! start token) (receive! end))))
        ((= lap laps) token))))

(define (digit-sum n)
  (if (< n 10) n (+ (remainder n 10) (digit-sum (quotient n 10)))))

(define (worker-pool workers jobs)
  (let ((requests (counter 1))
        (results (make-channel)))
    (do ((worker 0 (+ worker 1)))
        ((= worker workers))
      (serve! requests (lambda (job) (send! results (digit-sum job)))))
    (do ((done 0 (+ done 1))
         (total 0 (+ total (receive! results))))
        ((= done jobs) total))))

(define (report label main)
  (let ((result (run-threads main)))
    (for-each display (list label result " after " switches " switches"))
    (newline)))

(let ((messages (read)))
  (report "prime: " (lambda () (nth-prime (let-values (((root rest) (exact-integer-sqrt messages)))
                                            root))))
  (report "token: " (lambda () (token-ring 50 (quotient messages 50))))
  (report "digit sums: " (lambda () (worker-pool 8 (quotient messages 2)))))
