;; What a callee can reach includes the insides of data, and its writes reach its caller. Guards:
;; exact/store.rs traces every kind of object, and a cell of summary/heap.rs wakes its readers.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define-record-type holder (hold content) holder? (content content replace!))

(define (pass x) x)
(define (bury value) (vector (cons 0 (hold (lambda () value)))))
(define (holder-of buried) (cdr (vector-ref buried 0)))
(define (dig buried) ((content (holder-of buried))))
(define (swap! buried) (replace! (holder-of buried) (lambda () 2.5)))

;; Recursive, so that it keeps a context of its own, which reads before the write is seen.
(define (dig-each all) (if (null? all) '() (cons (dig (car all)) (dig-each (cdr all)))))

(let* ((buried (bury 'first)) (all (list buried)))
  (pass 0)
  (do ((round 0 (+ round 1))) ((= round 2))
    (show (dig-each all))
    (swap! buried)))
