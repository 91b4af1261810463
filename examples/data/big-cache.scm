;;; Large hash tables that live long: a cache whose rows keep being replaced, and a memoised
;;; recursion. The collector has a large old heap that points at young objects.
;;; Input: the number of writes to the cache.
(import (scheme base) (scheme read) (scheme write) (srfi 69))

;;; The cache. A row remembers when it was last written, and the time before that.

(define-record-type row
  (make-row id label history)
  row?
  (id row-id)
  (label row-label)
  (history row-history))

(define cache (make-hash-table eqv?))

(define (touch! key stamp)
  (let* ((old (hash-table-ref/default cache key #f))
         (past (if old (row-history old) '())))
    (hash-table-set! cache key
                     (make-row key
                               (make-string 6 #\x)
                               (if (pair? past) (list stamp (car past)) (list stamp))))))

;;; The steps that the Collatz sequence takes from a number down to 1

(define (memoise compute)
  (let ((known (make-hash-table eqv?)))
    (lambda (n)
      (or (hash-table-ref/default known n #f)
          (let ((value (compute n)))
            (hash-table-set! known n value)
            value)))))

(define collatz-steps
  (memoise (lambda (n)
             (cond ((= n 1) 0)
                   ((even? n) (+ 1 (collatz-steps (quotient n 2))))
                   (else (+ 1 (collatz-steps (+ (* 3 n) 1))))))))

(let ((writes (read)))
  (do ((stamp 0 (+ stamp 1))
       (random 1 (modulo (* random 48271) 2147483647)))
      ((= stamp writes))
    (touch! (modulo random 500000) stamp))
  (do ((start 1 (+ start 1))
       (longest 0 (max longest (collatz-steps start))))
      ((> start (quotient writes 10))
       (write (list (hash-table-size cache) longest))
       (newline))))
