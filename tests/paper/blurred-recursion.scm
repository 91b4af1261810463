;; A recursive procedure reaches both itself and its helper only through an identity.

(define (veil procedure) procedure)

(define (flip flag) (not flag))

(define (parity steps even-so-far)
  (if (= steps 0)
      even-so-far
      (let* ((helper (veil flip))
             (flipped (helper even-so-far))
             (self (veil parity)))
        (flip (self (- steps 1) (flip flipped))))))

(print (parity 3 #t))
