;; Inlining each of these makes two more calls to inline. Guards: `is_free` in rewrite/inline.rs, and
;; the account that every rewrite draws on.
;; no-stress
(import (scheme base) (scheme write) (scheme read))

(define (show value) (write value) (newline))

(define (twice f) (lambda (x) (f (f x))))
(define (increment x) (+ x 1))
(define add
  (twice (twice (twice (twice (twice (twice (twice (twice (twice (twice (twice (twice
  (twice (twice (twice (twice (twice (twice (twice (twice (twice (twice (twice (twice
    increment)))))))))))))))))))))))))
(show (add 0))

(define (never?) (pair? (read (open-input-string "0"))))

(define (branch x) (cons (x x) (x x)))
(show (if (never?) (branch branch) 1))

(define (ping x y) (y y x) (y y x))
(define (pong x y) (y y x) (y y x))
(show (if (never?) (ping ping pong) 2))
