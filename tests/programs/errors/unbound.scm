;; flags: --allow-unbound
(define-library (half done)
  (export finished unfinished)
  (import (scheme base))
  (begin (define (finished) 'fine)))

(import (scheme base) (scheme write) (only (half done) finished unfinished))

(define (never) (unknown-macro (x 1) () . 2))

(define (attempt thunk)
  (write (guard (error (#t (cons (error-object-message error) (error-object-irritants error))))
           (thunk)))
  (newline))

(attempt finished)
(attempt (lambda () (unfinished 1)))
(attempt (lambda () (list (display "first ") missing (display "never"))))
(attempt (lambda () (set! missing (display "value "))))
(missing (display "never"))
