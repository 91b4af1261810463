;; A write through a collapsed set reaches every object that it stands for. Guard: the two links
;; that `settle` in summary/heap.rs makes between an object and its summary.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

;; These give each use of `form` a site of its own, and join all the values in one variable.
(define-syntax one-of-4
  (syntax-rules ()
    ((_ n form) (case (modulo n 4) ((0) form) ((1) form) ((2) form) (else form)))))
(define-syntax one-of-16
  (syntax-rules ()
    ((_ n form) (one-of-4 (quotient n 4) (one-of-4 n form)))))

(define zero (string->number (string #\0)))

;; More pairs than a set lists of one class.
(define pair (cons 1 2))
(define some-pair (if (= zero 0) pair (one-of-16 zero (cons 3 4))))
(set-car! some-pair 'written)
(show (car pair))
(set-cdr! pair "direct")
(show (cdr some-pair))

;; More classes than a set lists at all: each lambda is one.
(define cell (vector 1))
(define something
  (if (= zero 0)
      cell
      (let ((other (list zero)))
        (if (= zero 1)
            (one-of-4 zero (one-of-16 zero (lambda () other)))
            (one-of-4 zero (one-of-16 zero (lambda () other)))))))
(vector-set! something 0 2.5)
(show (vector-ref cell 0))
