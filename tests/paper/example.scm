;; The shape of the paper's opening example: two recursive procedures pass through one identity.
;; Collection keeps them apart, and the pushdown stack keeps their returns apart.

(define (pass procedure) procedure)

(define (triangle n)
  (if (= n 0) 0 (+ n (triangle (- n 1)))))

(define (power-of-two n)
  (if (= n 0) 1 (* 2 (power-of-two (- n 1)))))

(print (- ((pass power-of-two) 5) ((pass triangle) 4)))
