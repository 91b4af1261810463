;;; SRFI 111: boxes.
(define-library (srfi 111)
  (import (scheme base))
  (export (rename make-box box) box? unbox set-box!)
  (begin
    (define-record-type box
      (make-box content)
      box?
      (content unbox set-box!))))
