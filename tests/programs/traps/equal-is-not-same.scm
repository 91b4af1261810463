;; Equal abstract values do not prove `eq?`. Guard: `same` in summary/primitives.rs is sure only of
;; constants, and a closure that is compared keeps its allocation.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (fresh n make) (if (= n 0) '() (cons (make n) (fresh (- n 1) make))))
;; A macro, so that each `eq?` sees the objects of one allocation site.
(define-syntax compare
  (syntax-rules ()
    ((_ expression)
     (let ((objects expression))
       (show (list (eq? (car objects) (cadr objects)) (eq? (car objects) (car objects))))))))

(compare (fresh 2 (lambda (n) (cons 0 0))))
(compare (fresh 2 (lambda (n) (lambda () n))))
(compare (fresh 2 (lambda (n) (make-string 1 #\a))))
