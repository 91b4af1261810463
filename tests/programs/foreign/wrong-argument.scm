(import (scheme base) (schc foreign))

(define put-line (foreign-procedure "puts" (string) int))
(define (show-all items) (for-each (lambda (item) (put-line item)) items))
(show-all '("still in C's buffer" 42))
