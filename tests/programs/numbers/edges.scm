;; flags: -I ../support
;; Zeros, infinities, and exact operands outside the range of flonums.
(import (scheme base) (scheme complex) (scheme inexact) (check))

(define big (expt 10 400))
(define tiny (/ big))
(define pi 3.141592653589793)
(define half-pi (/ pi 2))
(define log-big 921.0340371976183)

;; Those of the results that are off, in either part, by more than rounding explains.
(define (misses . results-and-targets)
  (define (near? x y) (or (= x y) (< (abs (- x y)) (* 5e-15 (abs y)))))
  (let loop ((rest results-and-targets))
    (cond ((null? rest) '())
          ((and (near? (real-part (car rest)) (real-part (cadr rest)))
                (near? (imag-part (car rest)) (imag-part (cadr rest))))
           (loop (cddr rest)))
          (else (cons (car rest) (loop (cddr rest)))))))

;;; The table for `atan` in R7RS 6.2.6, and the cuts of its formula

(check (map atan '(0.0 -0.0 0.0 -0.0 0.0 -0.0) '(1 1 0.0 0.0 -0.0 -0.0))
       (0.0 -0.0 0.0 -0.0 3.141592653589793 -3.141592653589793))
(check (map atan '(0.0 -0.0 1 -1/2 0 -0.0) '(0 0 0 0 -1 -1))
       (1.5707963267948966 -1.5707963267948966 1.5707963267948966 -1.5707963267948966
        3.141592653589793 -3.141592653589793))
(check (map (lambda (z) (real-part (atan z))) '(-2i +2i -1/2i 0.0-2.0i -0.0+2.0i))
       (-1.5707963267948966 1.5707963267948966 0.0 1.5707963267948966 -1.5707963267948966))

;;; Zeros and infinities

(check (list (log -0.0) (imag-part (log -1.0-0.0i)) (angle -0.0) (sqrt -inf.0) (numerator -0.0))
       (-inf.0+3.141592653589793i -3.141592653589793 3.141592653589793 0.0+inf.0i -0.0))
(check (list (make-polar +inf.0 0.0) (make-polar -2 0.0)) (+inf.0+0.0i -2.0-0.0i))
(check (map expt '(0.0 0 0.0+0.0i 0.0 0.0+0.0i) '(0.0+0.0i 0.0+0.0i 0.0 1+i 1/2))
       (1.0+0.0i 1.0+0.0i 1.0+0.0i 0.0 0.0))
(check (zero? (expt 1e200+1e200i -2)) #t)

;;; An exact operand is finite and not zero, however it rounds

(check (list (+ big -inf.0) (* tiny +inf.0) (* big -0.0) (/ 0.0 tiny) (/ (- tiny) 0.0) (/ big +inf.0))
       (-inf.0 +inf.0 -0.0 0.0 -inf.0 0.0))
(check (list (expt 0.0 tiny) (expt +inf.0 tiny) (expt tiny +inf.0) (expt big 0.0) (expt big -3.0))
       (0.0 +inf.0 0.0 1.0 0.0))
(check (list (atan big +inf.0) (atan (- tiny) 0.0) (atan -0.0 big) (atan tiny 0))
       (0.0 -1.5707963267948966 -0.0 1.5707963267948966))
(check (list (inexact (- tiny)) (inexact (make-rectangular big tiny)) (+ (make-rectangular big 1) -inf.0))
       (-0.0 +inf.0+0.0i -inf.0+1.0i))

;;; It is rounded last

(check (misses (* big 1e-300) 1e100
               (/ 1e300 big) 1e-100
               (/ tiny 1e-300) 1e-100
               (- (expt 2 1024) 1e308) 7.976931348623159e307
               (* big 1e-300+2e-300i) 1e100+2e100i
               (* (make-rectangular big big) 1e-300+2e-300i) -1e100+3e100i
               (/ big 1e300+1e300i) 5e99-5e99i
               (real-part (make-polar (expt 10 310) half-pi)) 6.123233995736766e293)
       ())
(check (misses (atan big (* 10 big)) (atan 1 10)
               (atan (* 10 tiny) (- tiny)) (atan 10 -1)
               (atan 1e300 big) 1e-100
               (angle (make-rectangular big (* 10 big))) (atan 10 1)
               (angle (make-rectangular tiny (- tiny))) (/ pi -4)
               (log (make-rectangular big 1)) log-big
               (log (make-rectangular 0 tiny)) (make-rectangular (- log-big) half-pi)
               (asin big) (make-rectangular half-pi (- 0 log-big (log 2)))
               (acos (- big)) (make-rectangular pi (- 0 log-big (log 2)))
               (asin (make-rectangular big big)) (make-rectangular (/ pi 4) (+ log-big (/ (log 8) 2))))
       ())
(check (misses (sqrt (make-rectangular big 1)) 1e200+5e-201i
               (sqrt (make-rectangular (- big) -1)) 5e-201-1e200i
               (sqrt (make-rectangular 0 (* 4 tiny))) (* (sqrt 2) 1e-200+1e-200i)
               (expt big 0.5) 1e200
               (expt (* big 100) -1/3) 1e-134
               (imag-part (expt (- tiny) 0.5)) 1e-200
               (imag-part (expt -1 (+ big 1/2))) 1)
       ())
;; Reducing the angle costs a few bits.
(check (misses (sin big) -0.9985382319830978
               (cos (- big)) -0.054049970102390585
               (exp (make-rectangular 0 big)) (make-rectangular -0.054049970102390585 -0.9985382319830978))
       ())

(report)
