;; An allocation moves neither into a lambda, nor into a loop, nor past a call that returns twice.
;; Guard: rewrite/sink.rs follows only the arms of branches, and stops at calls.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (sharing n) (let ((pair (cons n n))) (lambda () pair)))
(let ((get (sharing 1))) (show (eq? (get) (get))))

(define (repeated n)
  (let ((pair (cons n n)))
    (let loop ((i 0) (all '()))
      (if (= i n) all (loop (+ i 1) (cons pair all))))))
(let ((all (repeated 2))) (show (eq? (car all) (cadr all))))

(define again #f)
(define seen '())
(define (mark) (call/cc (lambda (k) (set! again k) #t)))
(define (made-once n)
  (let ((pair (cons n n)))
    (when (mark) (set! seen (cons pair seen)))
    (when (null? (cdr seen)) (again #t))
    (eq? (car seen) (cadr seen))))
(show (made-once 1))
