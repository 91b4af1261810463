;; The bytevector procedures that take optional or any number of operands.
(define-library (schc bytevectors)
  (import (schc syntax) (schc primitives) (schc ranges))
  (export make-bytevector bytevector bytevector-append bytevector-copy bytevector-copy!
          utf8->string string->utf8)
  (begin
    (define-open-coded make-bytevector
      (case-lambda
        ((length) (%make-bytevector length 0))
        ((length fill) (%make-bytevector length fill))))

    (define (bytevector . bytes) (%bytes->bytevector bytes))
    (define (bytevector-append . bytevectors) (%append-bytevectors bytevectors))

    (define-with-range (bytevector-copy bytevector) %bytevector-copy)
    (define-with-range (bytevector-copy! target at source) %bytevector-copy!)
    (define-with-range (utf8->string bytevector) %utf8->string)
    (define-with-range (string->utf8 string) %string->utf8)))
