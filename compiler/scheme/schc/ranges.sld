;; Procedures whose last two operands are an optional start and end.
(define-library (schc ranges)
  (import (schc syntax))
  (export define-with-range)
  (begin
    ;; The runtime takes the unspecified value for the end of the whole sequence.
    (define-syntax define-with-range
      (syntax-rules ()
        ((_ (name operand ...) operation clause ...)
         (define-open-coded name
           (case-lambda
             clause ...
             ((operand ...) (operation operand ... 0 (%unspecified)))
             ((operand ... start) (operation operand ... start (%unspecified)))
             ((operand ... start end) (operation operand ... start end)))))))))
