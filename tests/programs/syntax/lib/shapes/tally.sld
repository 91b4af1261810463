(define-library (shapes tally)
  (export count! (rename total tally))
  (import (scheme base) (scheme write))
  (begin
    (define total 0)
    (define-syntax count!
      (syntax-rules () ((_) (begin (set! total (+ total 1)) total))))
    (display "initialised once\n")))
