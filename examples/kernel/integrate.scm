;;; A flonum kernel made of procedures passed as arguments: a double integral by Simpson's rule.
;;; integrate.c is the same computation as plain loops, to measure this against.
;;; Input: the number of steps along one axis.
(import (scheme base) (scheme read) (scheme write))

(define (sum term count)
  (do ((k 0 (+ k 1))
       (total 0.0 (+ total (term k))))
      ((>= k count) total)))

(define (integral f from to steps)
  (let ((width (/ (- to from) (inexact steps))))
    (define (strip k)
      (let ((x (+ from (* (inexact k) width))))
        (+ (f x) (* 4.0 (f (+ x (* 0.5 width)))) (f (+ x width)))))
    (* (/ width 6.0) (sum strip steps))))

(define (over-unit-square f steps)
  (integral (lambda (x) (integral (lambda (y) (f x y)) 0.0 1.0 steps)) 0.0 1.0 steps))

(define (show-in-billionths x)
  (write (exact (round (* x 1e9))))
  (newline))

(let ((steps (read)))
  (show-in-billionths (over-unit-square (lambda (x y) (/ 1.0 (+ 1.0 (* x y)))) steps))
  (show-in-billionths (over-unit-square (lambda (x y) (* (+ x y) (- (* x x) (* 0.25 y)))) steps)))
