;; With no import, a program sees every standard library, and may redefine names that they use.
(define (append . lists) 'mine)
(define (reverse items) 'mine)

(print)
(print "one")
(print (append) " " `(,@'(1 2) 3) " " (char-upcase #\a) " " (force (delay (caddr '(1 2 3)))))
(print (exact->inexact 1/2) " " (inexact->exact 2.0) " " (map + '(1) '(2) '(3)))
