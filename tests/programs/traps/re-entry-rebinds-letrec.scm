;; Re-entering an initialiser assigns a `letrec` variable that has no `set!`, and the closures made
;; before it see that. Guard: front/lower/schedule.rs gives a cell to a variable needed early.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define again #f)
(define getters '())

(define (define-twice)
  (define (get) value)
  (define kept (set! getters (cons get getters)))
  (define value (call/cc (lambda (k) (set! again k) 1)))
  (show (list value ((car getters))))
  (when (eqv? value 1) (again 'second)))
(define-twice)

(define (top-level-value) top-level)
(define top-level (call/cc (lambda (k) (set! again k) 1)))
(show (top-level-value))
(when (eqv? top-level 1) (again 2.5))
