;; env: SCHC_STACK_LIMIT=1M
;; Inlining renames binders, is budgeted, and keeps tail calls in tail position. Guards: rewrite/
;; splice.rs copies variables and keeps a tail call's exits, and rewrite/inline.rs limits growth.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (difference a b) (let ((t (- a b))) (* t 2)))
(define (nested t a) (difference (difference t a) (difference a t)))
(show (map nested '(5 7) '(1 2)))

(define (forward next n) (if (= n 0) 'done (next (- n 1))))
(define steps (vector #f #f))
(vector-set! steps 0 (lambda (n) (forward (vector-ref steps 1) n)))
(vector-set! steps 1 (lambda (n) (forward (vector-ref steps 0) n)))
(show ((vector-ref steps 0) 1000000))

;; With no budget, the first would have no end, and the second 2^32 copies.
(define (spin) ((lambda (f) (f f)) (lambda (f) (f f))))
(define-syntax doubled
  (syntax-rules ()
    ((_ f ()) f)
    ((_ f (mark . marks)) (let ((g (lambda (n) (if (> n 0) (f (f n)) n)))) (doubled g marks)))))
(define huge
  (let ((down (lambda (n) (- n 1))))
    (doubled down (* * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * *))))
(show (if (<= (huge (string-length (make-string 3))) 0) 'finished (spin)))
