;; A read of the heap does not move past a write, even through another name. Guard: rewrite/clean
;; forgets memory at each write, and at each merge or loop that a write may precede.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (through-pair a b)
  (let ((before (car a)))
    (set-car! b 2)
    (list before (car a))))

(define (through-vector a b)
  (let ((before (vector-ref a 0)))
    (vector-set! b 0 2)
    (list before (vector-ref a 0))))

(define (through-string a b)
  (let ((before (string-ref a 0)))
    (string-set! b 0 #\b)
    (list before (string-ref a 0))))

(define (in-one-arm a b)
  (let ((before (car a)))
    (when (pair? b) (set-car! b 2))
    (list before (car a))))

(define (in-a-loop a b)
  (let loop ((n (car a)) (seen '()))
    (if (= n 4)
        seen
        (let ((now (car a)))
          (set-car! b (+ now 10))
          (loop (+ n 1) (cons now seen))))))

(for-each (lambda (procedure object) (show (procedure object object)))
          (list through-pair through-vector through-string in-one-arm in-a-loop)
          (list (list 1) (vector 1) (string #\a) (list 1) (list 1)))
