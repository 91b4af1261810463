;; Sorting `letrec*` bindings keeps the order of effects, and an early use is an error. Guards:
;; front/lower/schedule.rs moves only lambdas, and marks such a variable `is_checked`.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (noted value) (show value) value)

(define (ordered)
  (define (sum) (+ third first))
  (define first (noted 1))
  (define unused (noted 2))
  (define third (noted 3))
  (sum))
(show (ordered))

;; The only value that `late` is ever given is a constant.
(define (too-soon)
  (define (get) late)
  (define early (get))
  (define late 5)
  early)
(show (guard (condition ((error-object? condition) 'too-soon)) (too-soon)))
