;; A primitive that fails calls the handler, and `guard` resumes the program. Guards: `on_failure` is
;; a root of every analysis, and `Blame` in ir/blame.rs says what it is handed.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (irritant thunk)
  (guard (condition (#t (car (error-object-irritants condition))))
    (thunk)))

(show ((irritant (lambda () (car (lambda () 'only-an-irritant))))))
(show (vector-ref (irritant (lambda () (+ 1 (vector 2.5)))) 0))

(define stage 0)
(show (guard (condition (#t stage))
        (set! stage 'during)
        (vector-ref (vector) 0)
        (set! stage 1)))
