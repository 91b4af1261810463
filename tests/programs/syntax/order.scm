;; Operands and definitions run from left to right, and re-entry sees assignments.
(import (scheme base) (scheme write))
(define (show . values) (write values) (newline))
(define trail '())
(define (note! x) (set! trail (cons x trail)) x)
(define (show-trail) (write (reverse trail)) (newline) (set! trail '()))

((begin (note! 'operator) list) (note! 1) (+ (note! 2) (note! 3) (note! 4)) `(,(note! 5) ,@(note! '())))
(show-trail)

(define global 1)
(let ((local 1))
  (show local global (begin (set! local 2) (set! global 2) 'set) local global))

(let ()
  (define (sum) (+ a b))
  (define a (note! 1))
  (note! 'between)
  (define b (note! 2))
  (define c (note! (sum)))
  (show-trail))

;; Each entry makes a fresh variable, also for a value that was computed before it.
(let ((again #f) (readers '()))
  (let ((x 0) (y (call/cc (lambda (k) (set! again k) 1))))
    (set! x (+ x y))
    (set! readers (cons (lambda () x) readers)))
  (if (null? (cdr readers)) (again 10))
  (show (map (lambda (reader) (reader)) readers)))

;; A procedure that was defined before the capture stays the same procedure.
(let ((again #f) (seen '()))
  (define (get) seen)
  (call/cc (lambda (k) (set! again k)))
  (set! seen (cons get seen))
  (if (null? (cdr seen)) (again #f))
  (show (eq? (car seen) (cadr seen))))
