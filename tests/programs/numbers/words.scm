;; Arithmetic under a mask or a modulus gives what exact integers do. The expected values come from
;; the same formulas on unbounded integers.
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define (show . items) (write items) (newline))
(define (hidden text) (read (open-input-string text)))

(define modulus (expt 2 64))
(define mask (- modulus 1))
(define (wrap n) (bitwise-and n mask))
(define (rotate n count) (wrap (bitwise-ior (arithmetic-shift n count) (arithmetic-shift n (- count 64)))))

(define (scramble x)
  (let* ((x (wrap (* (bitwise-xor x (arithmetic-shift x -33)) #xff51afd7ed558ccd)))
         (x (modulo (- (* x 5) #x9e3779b97f4a7c15) modulus)))
    (rotate x 17)))

(define (digest x)
  (list (scramble x)
        (modulo (scramble x) 1000)
        (quotient (scramble x) 3)
        (arithmetic-shift (scramble x) -4)
        (< (scramble x) #x8000000000000000)
        (even? (scramble x))
        (modulo (+ (* x 1103515245) 12345) 2147483648)))

(for-each (lambda (x) (show x (digest x)))
          (hidden "(0 1 -1 1152921504606846975 1152921504606846976 -1152921504606846977
                    18446744073709551615 18446744073709551616 -18446744073709551616
                    340282366920938463463374607431768211457)"))

(define-record-type generator (make-generator state) generator? (state state set-state!))

(define (next! generator)
  (let* ((x (state generator))
         (x (bitwise-xor x (wrap (arithmetic-shift x 13))))
         (x (bitwise-xor x (arithmetic-shift x -7))))
    (set-state! generator x)
    x))

(let ((generator (make-generator 88172645463325252)))
  (do ((i 0 (+ i 1)) (sum 0 (wrap (+ sum (next! generator)))))
      ((= i 1000) (show sum (state generator)))))

;; A flonum rounds the whole product, and a product that is shown keeps its high bits.
(define (mixed a b) (modulo (+ (* a 4611686018427387905) b) 4294967296))
(show (mixed 1025 (hidden "3")) (mixed 1025 (hidden "3.0")))
(let ((product (* (hidden "9007199254740993") 9007199254740993)))
  (show (wrap product) product))
(show (guard (error (#t (error-object-irritants error))) (wrap (* (hidden "1/2") 3))))
