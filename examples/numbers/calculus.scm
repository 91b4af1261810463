;;; Numerical calculus on procedures: integrals, derivatives, roots, minima and differential
;;; equations, all in flonums.
;;; Input: the number of steps along one axis.
(import (scheme base) (scheme inexact) (scheme read) (scheme write))

(define pi (* 4.0 (atan 1.0)))

(define (sum term from to)
  (do ((k from (+ k 1))
       (total 0.0 (+ total (term k))))
      ((>= k to) total)))

;;; A rule estimates the integral of f over one short interval.

(define (midpoint f x width)
  (* width (f (+ x (* 0.5 width)))))

(define (simpson f x width)
  (* (/ width 6.0) (+ (f x) (* 4.0 (f (+ x (* 0.5 width)))) (f (+ x width)))))

(define (gauss f x width)
  (let ((centre (+ x (* 0.5 width)))
        (offset (* width 0.28867513459481287)))
    (* 0.5 width (+ (f (- centre offset)) (f (+ centre offset))))))

(define (integrator rule steps)
  (lambda (f a b)
    (let ((width (/ (- b a) (inexact steps))))
      (sum (lambda (k) (rule f (+ a (* (inexact k) width)) width)) 0 steps))))

;; Over the region between the curves `low` and `high`.
(define (double-integral integrate f a b low high)
  (integrate (lambda (x) (integrate (lambda (y) (f x y)) (low x) (high x))) a b))

;;; Procedures made from procedures

(define (constant value) (lambda (x) value))
(define (compose f g) (lambda (x) (f (g x))))

(define (derivative f)
  (let ((h 1e-5))
    (lambda (x) (/ (- (f (+ x h)) (f (- x h))) (* 2.0 h)))))

(define (arc-length integrate f a b)
  (integrate (compose (lambda (slope) (sqrt (+ 1.0 (* slope slope)))) (derivative f)) a b))

(define (fixed-point improve guess)
  (let ((next (improve guess)))
    (if (< (abs (- next guess)) 1e-9) next (fixed-point improve next))))

(define (root f guess)
  (let ((slope (derivative f)))
    (fixed-point (lambda (x) (- x (/ (f x) (slope x)))) guess)))

(define (inverse f)
  (lambda (y) (root (lambda (x) (- (f x) y)) 1.0)))

;; Where f is least between a and b, by golden-section search.
(define (minimiser f a b)
  (let ((step (* 0.3819660112501051 (- b a))))
    (cond ((< step 1e-7) (* 0.5 (+ a b)))
          ((< (f (+ a step)) (f (- b step))) (minimiser f a (- b step)))
          (else (minimiser f (+ a step) b)))))

;; Follows x'' = (acceleration t x v) by the classical Runge-Kutta method, and passes the last x
;; and v to `finish`.
(define (trajectory acceleration x v duration steps finish)
  (let* ((h (/ duration (inexact steps)))
         (half (* 0.5 h)))
    (let loop ((step 0) (t 0.0) (x x) (v v))
      (if (= step steps)
          (finish x v)
          (let* ((a1 (acceleration t x v))
                 (v2 (+ v (* half a1)))
                 (a2 (acceleration (+ t half) (+ x (* half v)) v2))
                 (v3 (+ v (* half a2)))
                 (a3 (acceleration (+ t half) (+ x (* half v2)) v3))
                 (v4 (+ v (* h a3)))
                 (a4 (acceleration (+ t h) (+ x (* h v3)) v4)))
            (loop (+ step 1)
                  (+ t h)
                  (+ x (* (/ h 6.0) (+ v (* 2.0 (+ v2 v3)) v4)))
                  (+ v (* (/ h 6.0) (+ a1 (* 2.0 (+ a2 a3)) a4)))))))))

(define (show label value)
  (display label)
  (display (exact (round (* value 1e6))))
  (display " millionths")
  (newline))

(let* ((steps (read))
       (many (* steps steps)))
  (show "pi: " ((integrator simpson many) (lambda (x) (/ 4.0 (+ 1.0 (* x x)))) 0.0 1.0))
  (show "volume under a dome, over pi: "
        (/ (double-integral (integrator gauss steps)
                            (lambda (x y) (- 1.0 (* x x) (* y y)))
                            0.0 1.0
                            (constant 0.0)
                            (lambda (x) (sqrt (- 1.0 (* x x)))))
           pi))
  (show "length of a parabola: "
        (arc-length (integrator midpoint many) (lambda (x) (* x x)) 0.0 1.0))
  (show "area under the cube root: "
        ((integrator midpoint (quotient many 10)) (inverse (lambda (x) (* x x x))) 1.0 8.0))
  (show "mean of the cheapest points: "
        ((integrator midpoint (quotient many 50))
         (lambda (price) (minimiser (lambda (x) (+ x (/ price x))) 0.5 3.0))
         1.0 2.0))
  (show "energy of a damped spring: "
        (trajectory (lambda (t x v) (- (- x) (* 0.1 v))) 1.0 0.0 10.0 (quotient many 4)
                    (lambda (x v) (* 0.5 (+ (* x x) (* v v))))))
  (show "position of a Van der Pol oscillator: "
        (trajectory (lambda (t x v) (- (* (- 1.0 (* x x)) v) x)) 2.0 0.0 5.0 (quotient many 4)
                    (lambda (x v) x))))
