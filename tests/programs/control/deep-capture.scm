;; flags: -I ../support
;; Captures beneath which lie watermarks, more frames than a nursery holds, and numbers in registers.
(import (scheme base) (check))

(define saved #f)

(define (save value)
  (call/cc (lambda (k) (set! saved k) value)))

;; Allocates on the way down, so that collections leave watermarks.
(define (descend depth)
  (if (= depth 0)
      (save 0)
      (let ((box (make-vector 8 depth)))
        (+ (descend (- depth 1)) (vector-ref box (modulo depth 8))))))

;; The results of `thunk` when its saved continuation is given 1 and then 2.
(define (replayed thunk)
  (let ((results '()))
    (let ((result (thunk)))
      (set! results (cons result results))
      (if (< (length results) 3) (saved (length results)) (reverse results)))))

(check (replayed (lambda () (descend 0))) (0 1 2))
(check (replayed (lambda () (descend 3))) (6 7 8))
(check (replayed (lambda () (descend 200000))) (20000100000 20000100001 20000100002))

(define (with-live-numbers text)
  (let* ((a (string-length text)) (b (* a a)) (c (+ b a)) (d (* c 3)) (e (- d 1)) (x (* a 0.5))
         (given (save 0)))
    (list given a b c d e x)))

(check (replayed (lambda () (with-live-numbers (number->string (descend 4)))))
       ((0 2 4 6 18 17 1.0) (1 2 4 6 18 17 1.0) (2 2 4 6 18 17 1.0)))

(report)
