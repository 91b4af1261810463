;;; A vector that is used as a record.
(import (scheme base) (scheme read) (scheme write))

(define (make-shape area name) (vector area name))
(define shape (make-shape (lambda (side) (* side side)) (lambda (side) 'square)))

(define n (read))
(write ((vector-ref shape 0) n)) ; single
(write ((vector-ref shape 1) n)) ; single
