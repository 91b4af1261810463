;; The clock and the process.
(define-library (schc system)
  (import (schc syntax) (schc primitives) (schc control))
  (export exit emergency-exit jiffies-per-second features)
  (begin
    (define exit
      (case-lambda
        (() (exit #t))
        ((status)
         (%run-outstanding-afters)
         (%exit status))))

    (define emergency-exit
      (case-lambda
        (() (%exit #t))
        ((status) (%exit status))))

    ;; The runtime counts microseconds.
    (define (jiffies-per-second) 1000000)

    (define (features) (%features))))
