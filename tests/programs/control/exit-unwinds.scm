;; exit: 3
(import (scheme base) (scheme process-context) (scheme write))

(define (announcing name thunk)
  (dynamic-wind list thunk (lambda () (display name) (newline))))

(announcing "outer" (lambda () (guard (e (#t 'caught)) (announcing "inner" (lambda () (exit 3))))))
(display "never")
