;;; The syntax that the other embedded libraries are written in. The expander implements all of it.
(define-library (schc syntax)
  (import (schc core))
  (export quote quasiquote unquote unquote-splicing set! begin lambda case-lambda
          let let* letrec letrec* let-values let*-values do
          if and or when unless cond case else =>
          define define-values define-record-type
          define-syntax let-syntax letrec-syntax syntax-rules syntax-error ... _
          cond-expand include include-ci
          define-open-coded
          %apply %apply-values %values %continuation %guard-continuation %throw
          %features %unspecified %eof))
