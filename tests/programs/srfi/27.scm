;; flags: -I ../support
(import (scheme base) (only (srfi 1) every list-tabulate delete-duplicates count) (srfi 27) (check))

(define (sample size draw) (list-tabulate size (lambda (index) (draw))))

(define (stream i j)
  (let ((source (make-random-source)))
    (random-source-pseudo-randomize! source i j)
    source))

(define (draws source)
  (let ((integer (random-source-make-integers source)))
    (sample 4 (lambda () (integer 1000000)))))

;; The published first output of MRG32k3a, and the start of its second stream, for this seed.
(check (exact (round (* 1e6 (random-real)))) 127011)
(check (cdr (random-source-state-ref (stream 1 0)))
       ((3692455944 1366884236 2968912127) (335948734 4161675175 475798818)))

(check (map random-source? (list default-random-source (make-random-source) 1)) (#t #t #f))
(check (random-integer 1) 0)
(check (length (delete-duplicates (sample 200 (lambda () (random-integer 6))))) 6)
(check (every (lambda (n) (< -1 n 6)) (sample 200 (lambda () (random-integer 6)))) #t)
(check (every (lambda (x) (< 0 x 1)) (sample 200 random-real)) #t)

;; A bound that leaves a large uneven part is still split evenly, as is one of several digits.
(define (below-half bound)
  (count (lambda (n) (< (* 2 n) bound)) (sample 400 (lambda () (random-integer bound)))))

(check (< 165 (below-half 2863311391) 235) #t)
(check (< 165 (below-half (expt 10 40)) 235) #t)

(check (equal? (draws (stream 3 4)) (draws (stream 3 4))) #t)
(check (equal? (draws (stream 3 4)) (draws (stream 4 3))) #f)
(check (let* ((source (stream 1 2))
              (state (random-source-state-ref source))
              (first (draws source)))
         (random-source-state-set! source state)
         (equal? first (draws source)))
       #t)
(check (let ((source (make-random-source)))
         (random-source-randomize! source)
         (equal? (draws source) (draws (make-random-source))))
       #f)
(check (every (lambda (x) (and (memv x '(1/4 1/2 3/4)) #t))
              (sample 30 (random-source-make-reals default-random-source 1/4)))
       #t)
(check (inexact? ((random-source-make-reals default-random-source 1e-20))) #t)

(check-error (random-integer 0) "random-integer: not a positive exact integer" 0)
(check-error (random-source-state-set! default-random-source '(1))
             "random-source-state-set!: not a state" (1))

(report)
