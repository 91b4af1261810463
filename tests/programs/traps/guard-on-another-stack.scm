;; A `before` thunk raises to a guard whose frame is not on the stack, since a continuation is on
;; its way back in. Guard: `represent/escapes.rs` copies the stack if anything can re-enter.
(import (scheme base) (scheme write))

(define again #f)
(define entries 0)

(define (body)
  (guard (caught (#t (list 'caught caught)))
    (dynamic-wind
      (lambda () (set! entries (+ entries 1)) (when (= entries 2) (raise 'on-the-way-in)))
      (lambda () (call/cc (lambda (k) (set! again k) 'first)))
      (lambda () #f))))

(write (body))
(newline)
(when (= entries 1) (again 'second))
