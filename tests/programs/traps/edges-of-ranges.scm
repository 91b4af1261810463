;; Each procedure is one step away from where a check can go or a place can be unboxed. Guards:
;; back/plan/ and back/represent/, whose conclusions the executable asserts under --check-flow.
(import (scheme base) (scheme write) (scheme read))

(define (at-run-time text) (read (open-input-string text)))

(define-syntax show
  (syntax-rules ()
    ((_ expression)
     (begin (write (guard (failure (#t (error-object-message failure))) expression))
            (newline)))))

(define (sum-through-length numbers)
  (let loop ((i 0) (sum 0))
    (if (<= i (vector-length numbers)) (loop (+ i 1) (+ sum (vector-ref numbers i))) sum)))
(show (sum-through-length (at-run-time "#(1 2 3)")))

(define (before numbers text)
  (let ((i (- (string-length text) 1)))
    (and (< i (vector-length numbers)) (vector-ref numbers i))))
(show (before (at-run-time "#(1 2 3)") (at-run-time "\"\"")))

(define (next-byte bytes) (bytevector-u8-set! bytes 0 (+ (bytevector-u8-ref bytes 0) 1)))
(show (next-byte (at-run-time "#u8(255)")))

(define (double-up times)
  (let loop ((i 0) (power 1))
    (if (< i times) (loop (+ i 1) (+ power power)) power)))
(show (double-up (at-run-time "62")))

(define (signed-remainder bytes)
  (vector-ref '#(a b c) (remainder (- (bytevector-u8-ref bytes 0) 5) 3)))
(show (signed-remainder (at-run-time "#u8(0)")))

(define (is-above-2^53? bytes) (< 9007199254740992.0 (+ 9007199254740992 (bytevector-u8-ref bytes 0))))
(show (is-above-2^53? (at-run-time "#u8(1)")))

(define-record-type particle (make-particle mass charge) particle?
  (mass mass set-mass!)
  (charge charge))
(define particles (list (make-particle 1.5 2.5)))
(set-mass! (car particles) (at-run-time "heavy"))
(show (map (lambda (particle) (list (mass particle) (charge particle))) particles))

(define (half-or-call depth thunk)
  (cond ((> depth 1) (half-or-call (- depth 1) thunk) 0.25)
        ((= depth 1) 0.5)
        (else (thunk))))
(show (half-or-call (at-run-time "0") (cdr (assv (at-run-time "1") `((1 . ,list) (2 . ,vector))))))

(define spoiled (make-vector 20 0.0))
(vector-set! spoiled (at-run-time "1") (at-run-time "word"))
(write (vector-ref spoiled (at-run-time "1")))
(newline)

(define shown (make-vector (at-run-time "2") 0.5))
(write shown)
(newline)

(define saved #f)
(define rounds 0)
(define (remember) (+ 1 (call/cc (lambda (k) (set! saved k) 0))))
(write (remember))
(newline)
(set! rounds (+ rounds 1))
(when (< rounds 2) (saved 1))
