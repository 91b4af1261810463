;; no-stress
;; env: SCHC_HEAP_LIMIT=16M
;; Dead variables keep nothing alive. Guards: a frame's roots are its live variables, a closure holds
;; only its free ones, and rewrite/flatten clears the global that a second result travels in.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (from n) (cons n #f))
(define (next! node)
  (set-cdr! node (from (+ (car node) 1)))
  (cdr node))
(define (walk node steps) (if (= steps 0) (car node) (walk (next! node) (- steps 1))))
(define steps 3000000)

(define (in-a-frame head) (+ 1 (walk head steps)))
(show (in-a-frame (from 0)))

(define (beside-a-closure head)
  (let* ((first (car head))
         (finish (lambda (last) (- last first))))
    (map finish (list (walk head steps)))))
(show (beside-a-closure (from 5)))

(define (two-results n)
  (if (= n 0)
      (values 0 (from 0))
      (let-values (((count head) (two-results (- n 1))))
        (values (+ count 1) head))))
(let-values (((count head) (two-results 20)))
  (show (+ count (walk head steps))))
