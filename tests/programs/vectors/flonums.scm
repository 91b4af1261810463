;; Vectors that hold only flonums are unboxed, unless they can meet others or be seen by a primitive.

(define size (string->number "30"))

(define (total numbers)
  (do ((i 0 (+ i 1)) (sum 0.0 (+ sum (vector-ref numbers i))))
      ((= i (vector-length numbers)) sum)))

(define (ramp count)
  (let ((numbers (make-vector count 0.5)))
    (do ((i 1 (+ i 1))) ((= i count) numbers)
      (vector-set! numbers i (+ (vector-ref numbers (- i 1)) 1.0)))))

(define rows (vector (ramp size) (ramp 2) (vector 1.5 -0.5) (make-vector 3 2.0)))
(do ((i 0 (+ i 1))) ((= i 4)) (print (total (vector-ref rows i))))

(define shown (vector 1.5 2.5))
(print shown (equal? shown '#(1.5 2.5)))

(define mixed (make-vector size 1.0))
(vector-set! mixed (- size 1) 'last)
(print (vector-ref mixed 0) (vector-ref mixed (- size 1)))

(define either (if (> size 3) (vector 4.5) (vector 'other)))
(print (vector-ref either (- size 30)))

(print (vector-ref (vector-ref rows 2) size))
