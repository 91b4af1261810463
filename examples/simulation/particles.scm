;;; Gravity among 120 bodies, as one would first write it: with small immutable records, lists and
;;; `map`, and with exact constants among the flonums.
;;; Input: the number of steps.
(import (scheme base) (scheme inexact) (scheme read) (scheme write))

(define (fold-left step value items)
  (if (null? items)
      value
      (fold-left step (step value (car items)) (cdr items))))

;;; Vectors in space

(define-record-type vec
  (make-vec x y z)
  vec?
  (x vec-x)
  (y vec-y)
  (z vec-z))

(define (componentwise operate)
  (lambda (a b)
    (make-vec (operate (vec-x a) (vec-x b))
              (operate (vec-y a) (vec-y b))
              (operate (vec-z a) (vec-z b)))))

(define vec+ (componentwise +))
(define vec- (componentwise -))

(define (scale factor v)
  (make-vec (* factor (vec-x v)) (* factor (vec-y v)) (* factor (vec-z v))))

(define (squared-length v)
  (+ (square (vec-x v)) (square (vec-y v)) (square (vec-z v))))

;;; Bodies

(define-record-type body
  (make-body mass position velocity)
  body?
  (mass body-mass)
  (position body-position)
  (velocity body-velocity))

;; The added hundredth keeps the pull finite, also that of a body on itself.
(define (pull body other)
  (let* ((offset (vec- (body-position other) (body-position body)))
         (squared (+ (squared-length offset) 1/100)))
    (scale (/ (body-mass other) (* squared (sqrt squared))) offset)))

(define (advance bodies)
  (map (lambda (body)
         (let* ((acceleration (fold-left vec+
                                         (make-vec 0 0 0)
                                         (map (lambda (other) (pull body other)) bodies)))
                (velocity (vec+ (body-velocity body) (scale 0.001 acceleration))))
           (make-body (body-mass body)
                      (vec+ (body-position body) (scale 0.001 velocity))
                      velocity)))
       bodies))

(define (body-at-rest i)
  (make-body (+ 1 (modulo i 3))
             (make-vec (* i 1.5) (* 2.0 (modulo (* i i) 11)) (* 0.5 (modulo i 7)))
             (make-vec 0 0 0)))

(define first-bodies
  (do ((i 1 (+ i 1))
       (bodies '() (cons (body-at-rest i) bodies)))
      ((> i 120) bodies)))

(define (scaled-energy body)
  (* 1000 (body-mass body) (squared-length (body-velocity body))))

(do ((steps (read) (- steps 1))
     (bodies first-bodies (advance bodies)))
    ((= steps 0)
     (write (exact (round (fold-left + 0 (map scaled-energy bodies)))))
     (newline)))
