;; no-stress
;; env: SCHC_HEAP_LIMIT=24M
;; env: SCHC_STACK_LIMIT=1M
;; Walking a long stream keeps none of it.
(import (scheme base) (scheme write) (srfi 41))

(define far 400000)

(write (list (stream-car (stream-filter (lambda (number) (= number far)) (stream-from 0)))
             (stream-ref (stream-map - (stream-from 0)) far)
             (stream-car (stream-drop far (stream-from 0)))
             (stream-fold + 0 (stream-take far (stream-constant 1)))
             (stream-length (stream-range 0 far))))
(newline)
