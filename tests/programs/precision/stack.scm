;;; What has been popped is garbage, and does not mix with what is pushed later.
(import (scheme base) (scheme read) (scheme write))

(define saved '())
(define (save! item) (set! saved (cons item saved)))
(define (restore!)
  (let ((item (car saved)))
    (set! saved (cdr saved))
    item))

(define n (read))
(save! (lambda (x) (+ x 1)))
(write ((restore!) n)) ; single
(save! (lambda (x) (* x x)))
(write ((restore!) n)) ; single
