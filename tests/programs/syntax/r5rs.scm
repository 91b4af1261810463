(import (scheme r5rs) (scheme eval) (scheme load) (scheme repl))

(define-syntax swap!
  (syntax-rules ()
    ((_ a b) (let ((old a)) (set! a b) (set! b old)))))

(define x (exact->inexact 1/4))
(define y (inexact->exact (sqrt 16.0)))

(swap! x y)
(write `(,x ,y ,@(cond ((assv x '((4 a b))) => cdr) (else '()))
            ,(force (delay (cadddr '(1 2 3 4))))))
(newline)
