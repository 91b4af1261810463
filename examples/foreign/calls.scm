;;; Loops that do little but call C. calls.c is the same in C, to measure this against.
;;; Input: the name of a loop and a number of calls, any number of times.
(import (scheme base) (scheme read) (scheme write) (schc foreign))

(define c-labs (foreign-procedure "labs" (long) long))
(define c-toupper (foreign-procedure "toupper" (int) int))
(define c-fmax (foreign-procedure "fmax" (double double) double))
(define c-hypot (foreign-procedure "hypot" (double double) double))

(define (sum term zero count)
  (do ((k 0 (+ k 1))
       (total zero (+ total (term k))))
      ((>= k count) (exact (round total)))))

(do ((name (read) (read)))
    ((eof-object? name))
  (let ((count (read)))
    (write (case name
             ((labs) (sum (lambda (k) (c-labs (- 1000 k))) 0 count))
             ((toupper) (sum (lambda (k) (c-toupper (remainder k 128))) 0 count))
             ((fmax) (sum (lambda (k) (c-fmax (inexact k) 1000.0)) 0.0 count))
             ((hypot) (sum (lambda (k) (c-hypot (inexact k) 1000.0)) 0.0 count))))
    (newline)))
