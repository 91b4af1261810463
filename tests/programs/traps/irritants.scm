;; A handler gets the operator of a bad call, and elements of a list operand, in their ordinary form.
;; Guard: `Blame` in ir/blame.rs, which the engines and back/represent/ all read.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define-syntax irritant-of
  (syntax-rules ()
    ((_ form) (guard (condition (#t (car (error-object-irritants condition)))) form))))

(show (vector-ref (irritant-of ((vector 1.1 2.5) 0)) 0))
(show (procedure? (irritant-of (list->string (list (lambda () 1))))))
(show ((irritant-of (apply string-append (list "a" "b" "c" (lambda () 'element))))))
