;;; Recursion schemes: all recursion is in `refold`. A data type is a way to map over one layer of
;;; it, and a computation says what to do with one layer.
;;; Input: the number of rounds.
(import (scheme base) (scheme read) (scheme write))

(define (refold map-layer collapse expand)
  (define (run seed) (collapse (map-layer run (expand seed))))
  run)

(define (fold map-layer collapse) (refold map-layer collapse values))
(define (unfold map-layer expand) (refold map-layer values expand))

;; Two folds in one traversal, of which the second can see the results of the first.
(define (with-helper map-layer help collapse)
  (let ((both (fold map-layer
                    (lambda (layer) (cons (help (map-layer car layer)) (collapse layer))))))
    (lambda (whole) (cdr (both whole)))))

;;; Layers

(define (map-list change layer)
  (if (null? layer) layer (cons (car layer) (change (cdr layer)))))

(define-record-type fork
  (make-fork left label right)
  fork?
  (left fork-left)
  (label fork-label)
  (right fork-right))

;; Anything but a fork is a leaf.
(define (map-tree change layer)
  (if (fork? layer)
      (make-fork (change (fork-left layer)) (fork-label layer) (change (fork-right layer)))
      layer))

(define (on-tree leaf join)
  (lambda (layer)
    (if (fork? layer)
        (join (fork-left layer) (fork-label layer) (fork-right layer))
        (leaf layer))))

(define (on-list empty join)
  (lambda (layer) (if (null? layer) empty (join (car layer) (cdr layer)))))

;;; Lists and sorting

(define (keeping wanted?)
  (fold map-list (on-list '() (lambda (item rest) (if (wanted? item) (cons item rest) rest)))))

(define (quicksort before?)
  (refold map-tree
          (on-tree values (lambda (low pivot high) (append low (cons pivot high))))
          (on-list '() (lambda (pivot rest)
                         (make-fork ((keeping (lambda (item) (before? item pivot))) rest)
                                    pivot
                                    ((keeping (lambda (item) (not (before? item pivot)))) rest))))))

(define (hailstones n)
  (cond ((= n 1) '())
        ((even? n) (cons n (quotient n 2)))
        (else (cons n (+ (* 3 n) 1)))))

(define hailstone-list (unfold map-list hailstones))
(define hailstone-count (refold map-list (on-list 0 (lambda (item count) (+ count 1))) hailstones))
(define digest (fold map-list (on-list 0 (lambda (item sum) (modulo (+ item (* sum 31)) 1000003)))))

;;; Formulas, as trees whose labels are operators and whose leaves are numbers or `x`

(define formula
  (unfold map-tree (lambda (code)
                     (cond ((> code 3) (make-fork (quotient code 2)
                                                  (if (zero? (modulo code 5)) '* '+)
                                                  (quotient code 3)))
                           ((odd? code) 'x)
                           (else 0.5)))))

(define (value-at x)
  (on-tree (lambda (leaf) (if (symbol? leaf) x leaf))
           (lambda (a operator b) (if (eq? operator '+) (+ a b) (* a b)))))

(define (slope-at x)
  (with-helper map-tree
               (value-at x)
               (on-tree (lambda (leaf) (if (symbol? leaf) 1.0 0.0))
                        (lambda (a operator b)
                          (if (eq? operator '+)
                              (+ (cdr a) (cdr b))
                              (+ (* (cdr a) (car b)) (* (car a) (cdr b))))))))

(define height (fold map-tree (on-tree (lambda (leaf) 0) (lambda (a label b) (+ 1 (max a b))))))

(define rounds (read))

(define (report name measure)
  (do ((round 1 (+ round 1))
       (total 0 (+ total (measure round))))
      ((> round rounds) (for-each display (list name ": " total "\n")))))

(report "hailstone steps" (lambda (n) (hailstone-count (+ n 1000000))))
(report "sorted hailstones" (lambda (n) (digest ((quicksort <) (hailstone-list n)))))
(report "formula heights" (lambda (n) (height (formula (+ 300 (modulo n 500))))))
(report "rising formulas"
        (lambda (n) (if (> ((slope-at -0.25) (formula (+ 300 (modulo n 500)))) 10.0) 1 0)))
