;; Exact seeds and fractions among flonums, and roots that are or are not real.
(import (scheme base) (scheme inexact) (scheme read) (scheme write))

(define (show . items) (write items) (newline))
(define (hidden text) (read (open-input-string text)))

(define (total items)
  (do ((rest items (cdr rest)) (sum 0 (+ sum (car rest)))) ((null? rest) sum)))
(define (halves count)
  (do ((i 0 (+ i 1)) (all '() (cons (* i 0.5) all))) ((= i count) all)))
(show (total (halves (hidden "0"))) (total (halves (hidden "4"))))

;; The nearest flonum is above 1/10 and below 1/3.
(define (compare x)
  (list (< x 1/10) (<= x 1/10) (= x 1/10) (< 1/10 x) (>= 1/10 x)
        (< x 1/3) (> x 1/3) (>= x 1/3) (<= 1/3 x) (= x 1/4)))
(for-each (lambda (x) (show (compare (* 1.0 (inexact x)))))
          (list 0.1 0.09999999999999999 0.25 0.3333333333333333 0.33333333333333337))

(define (norm x y) (sqrt (+ (* x x) (* y y))))
(show (norm 3.0 4.0) (norm 3 4) (norm 1/2 0) (norm (hidden "+5i") 3.0))
(define (root-if-positive x) (if (> x 0) (sqrt x) (sqrt (- x 0.0))))
(show (root-if-positive 4.0) (root-if-positive -4.0))

;; Two classes of one record type, of which one holds only flonums.
(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))
(define (walk point count)
  (if (= count 0) point (walk (make-point (+ (point-x point) 0.5) (point-y point)) (- count 1))))
(define inexact-points (vector (make-point 1.0 2.0) (walk (make-point 0.0 1.0) (hidden "3"))))
(define mixed-points (list (make-point 0 'a) (make-point 1.5 2.5)))
(set-point-x! (cadr mixed-points) 7)
(show (vector-map point-x inexact-points) (map point-x mixed-points) (map point-y mixed-points))
