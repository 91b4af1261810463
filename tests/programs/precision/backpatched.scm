;;; A placeholder that is replaced before it is ever called.
(import (scheme base) (scheme read) (scheme write))

(define handler (lambda (x) (error "not installed")))
(define (install! procedure) (set! handler procedure))
(define (fire x) (handler x)) ; single

(install! (lambda (x) (* x 2)))
(write (fire (read)))
