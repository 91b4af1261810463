;;; SRFI 9: record types, which R7RS took over.
(define-library (srfi 9)
  (import (schc syntax))
  (export define-record-type))
