;; A closure that is otherwise only called directly is called with too many arguments. Guard:
;; `represent/closures.rs` keeps its code pointer, whichever way it gets to that call.
(import (scheme base) (scheme read) (scheme write))

(define (adder n) (lambda (x) (+ x n)))
(define (scaler n) (lambda (x) (* x n)))
(define (attempt thunk)
  (write (guard (error (#t (error-object-message error))) (thunk)))
  (newline))

(let* ((n (read (open-input-string "2")))
       (in-list (make-list n (adder n)))
       (in-vector (make-vector n (scaler n))))
  (attempt (lambda () (list ((cadr in-list) 5) ((vector-ref in-vector 1) 5))))
  (attempt (lambda () ((cadr in-list) 5 6)))
  (attempt (lambda () (apply (vector-ref in-vector 1) in-list))))
