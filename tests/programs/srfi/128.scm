;; flags: -I ../support
(import (scheme base) (scheme char) (scheme comparator) (only (srfi 132) list-sort) (check))

(define default (make-default-comparator))
(define numbers (make-comparator real? = < number-hash))
(define unordered (make-comparator symbol? eq? #f #f))
(define (order comparator a b) (comparator-if<=> comparator a b 'less 'same 'greater))
(define (same-hash? comparator a b)
  (= (comparator-hash comparator a) (comparator-hash comparator b)))

(check (list (comparator? numbers) (comparator-ordered? unordered) (comparator-hashable? numbers))
       (#t #f #t))
(check (list (=? numbers 1 1.0 1) (<? numbers 1 2 2) (<=? numbers 1 2 2) (>? numbers 3 2)
             (>=? numbers 1 2))
       (#t #f #t #t #f))

(define pairs (make-pair-comparator numbers numbers))
(define lists (make-list-comparator numbers list? null? car cdr))
(define vectors (make-vector-comparator numbers vector? vector-length vector-ref))

(check (list (order pairs '(1 . 2) '(1 . 3)) (order lists '(2) '(1 5)) (order lists '(1) '(1 5))
             (order vectors #(2) #(1 5)) (order vectors #(2 1) #(1 5)) (order vectors #(1) #(1.0)))
       (less greater less less greater same))
(check (map comparator-test-type (list pairs pairs lists vectors) '((1 . 2) (1) (1 a) #(1)))
       (#t #f #f #t))
(check (map same-hash? (list pairs lists vectors lists) '((1 . 2) (1 2) #(1/2) (1 2))
            '((1.0 . 2) (1 2.0) #(0.5) (2 1)))
       (#t #t #t #f))

(check (list-sort (comparator-ordering-predicate default)
                  '(#u8(1) #(1) 2 1+i 1 b a "b" "a" #\a #t #f (1 2) (1) ()))
       (() (1) (1 2) #f #t #\a "a" "b" a b 1 1+i 2 #(1) #u8(1)))
(check (list (=? default '(1 #("a")) '(1.0 #("a"))) (same-hash? default '(1 #("a")) '(1.0 #("a")))
             (=? (make-equal-comparator) 1 1.0) (comparator-if<=> 1 2 'less 'same 'greater))
       (#t #t #f less))
(check (map (lambda (hash object) (= (hash object) (default-hash object)))
            (list boolean-hash char-hash string-hash symbol-hash number-hash) '(#t #\a "a" a -1.5))
       (#t #t #t #t #t))
(check (list (= (char-ci-hash #\a) (char-ci-hash #\A)) (< -1 (hash-salt) (hash-bound))) (#t #t))
(check (let ((ring (list 1))) (set-cdr! ring ring) (exact-integer? (default-hash ring))) #t)

(check (list (comparator-max string-ci-comparator "a" "C" "b")
             (comparator-min-in-list list-comparator '((2) (1 5) (1))))
       ("C" (1)))

(define-record-type point (make-point x) point? (x point-x))

(check (let ((a (make-point 1)) (b (make-point 1)))
         (list (order default a a) (eq? (<? default a b) (<? default b a))))
       (same #f))
(comparator-register-default!
 (make-comparator point?
                  (lambda (a b) (= (point-x a) (point-x b)))
                  (lambda (a b) (< (point-x a) (point-x b)))
                  point-x))
(check (list (order default (list (make-point 1)) (list (make-point 1)))
             (order default (make-point 2) (make-point 1)) (default-hash (make-point 7)))
       (same greater 7))

(check-error (<? unordered 'a 'b) "the comparator has no ordering" a b)
(check-error (comparator-check-type numbers 'a)
             "comparator-check-type: not of the comparator's type" a)

(report)
