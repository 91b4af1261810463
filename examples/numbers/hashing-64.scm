;;; The SplitMix64 generator, written as one would port it from C: every sum and product is masked
;;; to 64 bits, so most of the values are too large for a fixnum.
;;; Input: how many numbers to draw.
(import (scheme base) (scheme read) (scheme write) (srfi 151))

(define mask #xffffffffffffffff)

(define (times a b)
  (bitwise-and (* a b) mask))

(define (xor-shift word bits)
  (bitwise-xor word (arithmetic-shift word (- bits))))

(define (mix word)
  (let* ((once (times (xor-shift word 30) #xbf58476d1ce4e5b9))
         (twice (times (xor-shift once 27) #x94d049bb133111eb)))
    (xor-shift twice 31)))

(let ((count (read)))
  (do ((drawn 0 (+ drawn 1))
       (state 1 (bitwise-and (+ state #x9e3779b97f4a7c15) mask))
       (checksum 0 (bitwise-xor checksum (mix state))))
      ((= drawn count)
       (write checksum)
       (newline))))
