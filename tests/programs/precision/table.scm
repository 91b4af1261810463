;;; An association list of procedures, looked up by a constant key.
(import (scheme base) (scheme read) (scheme write))

(define table
  (list (cons 'a (lambda (x) (+ x 1)))
        (cons 'b (lambda (x) (+ x 2)))
        (cons 'c (lambda (x) (+ x 3)))))

(write ((cdr (assq 'b table)) (read))) ; single
