;; An assigned variable or a field is not narrowed across a call. Guard: rewrite/clean forgets
;; memory at every call.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

;; Recursive, so that it stays a call.
(define (later n thunk) (if (= n 0) (thunk) (begin (later (- n 1) thunk) n)))

(define global 1)
(when (number? global)
  (later 9 (lambda () (set! global 'changed)))
  (show (number? global)))

(let ((local (list 1)))
  (when (pair? local)
    (later 9 (lambda () (set! local 2.5)))
    (show (pair? local))))

(let ((pair (cons 1 2)))
  (when (number? (car pair))
    (later 9 (lambda () (set-car! pair "text")))
    (show (car pair))))
