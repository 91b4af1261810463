;; An unused operand keeps its effects and its errors. Guard: `is_removable` in rewrite/clean needs
;; a primitive that is total, writes nothing, and is sure to pass its checks.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (ignore value) 'ignored)

(define (try use operand)
  (show (guard (condition (#t 'error)) (use operand))))

(show (ignore (show 'effect)))
(for-each (lambda (use good bad) (try use good) (try use bad))
          (list (lambda (x) (ignore (car x)))
                (lambda (x) (ignore (+ x 1)))
                (lambda (n) (ignore (quotient 1 n)))
                (lambda (n) (ignore (vector-ref (vector 1) n))))
          (list (list 1) 1 1 0)
          (list 1 'one 0 1))

;; Here the types are right, and only the value is wrong.
(try (lambda (text) (ignore (quotient 1 (string-length text)))) (string))
