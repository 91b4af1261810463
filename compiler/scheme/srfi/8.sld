;;; SRFI 8: binding multiple values.
(define-library (srfi 8)
  (import (schc syntax))
  (export receive)
  (begin
    (define-syntax receive
      (syntax-rules ()
        ((_ formals expression form forms ...)
         (let-values ((formals expression)) form forms ...))))))
