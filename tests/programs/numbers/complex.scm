;; flags: -I ../support
(import (scheme base) (scheme complex) (scheme inexact) (check))

(check (list (make-rectangular 1 2) (make-rectangular 1.5 0) (make-rectangular 1 2.0)
             (make-polar 2 0))
       (1+2i 1.5 1.0+2.0i 2))
(check (list (real-part 1+2i) (imag-part 1+2i) (real-part 1.5) (imag-part 1.5)) (1 2 1.5 0))
(check (list (magnitude 3+4i) (magnitude 3.0-4.0i) (magnitude -1/2) (angle 1) (angle -1))
       (5 5.0 1/2 0 3.141592653589793))
(check (list (+ 1+2i 1-2i) (- 1+2i) (* +i +i) (/ 1+2i 3-4i) (/ 2+4i 2)) (2 -1-2i -1 -1/5+2/5i 1+2i))
(check (list (* 1.0+2.0i 3.0+4.0i) (/ 2.0+4.0i 1.0+1.0i) (+ 1+2i 0.5) (- 1 0.5+0.5i))
       (-5.0+10.0i 3.0+1.0i 1.5+2.0i 0.5-0.5i))
(check (list (* 2 +inf.0+1.0i) (/ 1e300+1e300i 1e300+1e300i) (- 0.0+0.0i))
       (+inf.0+2.0i 1.0+0.0i -0.0-0.0i))
(check (list (= 1+2i 1.0+2.0i) (= 1.0+0.0i 1) (= 1+2i 1) (eqv? 1+2i 1.0+2.0i)) (#t #t #f #f))
(check (list (exact 0.5+2.0i) (exact 2.0+0.0i) (inexact 1/2+i)) (1/2+2i 2 0.5+1.0i))
(check (map sqrt '(-4 -4.0 -3-4i +2i -4.0-0.0i)) (+2i 0.0+2.0i 1-2i 1+i 0.0+2.0i))
(check (list (expt +i 7) (expt +i (expt 10 30)) (expt 1+i -2) (expt 1.0+1.0i 4) (expt 0 1+i))
       (-i 1 -1/2i -4.0+0.0i 0))

(define (near? z w) (< (magnitude (- z w)) 1e-13))
(check (map near?
            (list (make-polar 2 (acos 0)) (exp (log 1+2i)) (log -1) (expt -8 1/3) (expt +i +i)
                  (sin (asin 2)) (cos (acos 1+i)) (tan (atan 2+i)) (asin 2) (acos -2))
            '(+2i 1+2i +3.141592653589793i 1+1.7320508075688772i 0.20787957635076193
              2 1+i 2+i 1.5707963267948966-1.3169578969248166i
              3.141592653589793-1.3169578969248166i))
       (#t #t #t #t #t #t #t #t #t #t))

(check-error (< +i 1) "<: not a real number" +i)
(check-error (/ +i 0) "/: division by zero" +i)
(check-error (make-rectangular +i 1) "make-rectangular: not a real number" +i)
(check-error (real-part 'a) "real-part: not a number" a)

;; A loop that is compiled for flonums meets a complex number halfway.
(define (sum-of-roots from step count)
  (do ((k 0 (+ k 1))
       (x from (- x step))
       (sum 0.0 (+ sum (sqrt (* x (abs x))))))
      ((= k count) sum)))
(check (map (lambda (count) (sum-of-roots 2.0 1.0 count)) '(0 3 5)) (0.0 3.0 3.0+3.0i))

(report)
