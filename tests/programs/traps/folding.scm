;; Folded arithmetic equals run-time arithmetic. Guards: rewrite/fold.rs declines what leaves the
;; fixnums or loses digits as a flonum, and the back end checks the least fixnum.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (at-run-time number) (string->number (number->string number)))

(define-syntax both-ways
  (syntax-rules ()
    ((_ (operator operand ...) ...)
     (begin (show (list (operator operand ...) (operator (at-run-time operand) ...))) ...))))

(both-ways (- 0.0) (- 0.0 0.0) (+ -0.0 -0.0) (* -1 0.0) (/ 1.0 -0.0) (abs -0.0)
           (eqv? 0.0 -0.0) (= 0.0 -0.0)
           (/ 0.0 0.0) (= +nan.0 +nan.0) (< +nan.0 1) (>= +nan.0 1)
           (- -1152921504606846976) (abs -1152921504606846976)
           (* -1152921504606846976 -1) (/ -1152921504606846976 -1)
           (quotient -1152921504606846976 -1) (remainder -1152921504606846976 -1)
           (+ 1152921504606846975 1) (- -1152921504606846976 1) (* 4294967296 4294967296)
           (modulo -7 2) (modulo 7 -2) (remainder -7 2) (/ 7 2)
           (= 9007199254740993 9007199254740992.0) (< 9007199254740992.0 9007199254740993))
