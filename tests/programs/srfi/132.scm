;; flags: -I ../support
(import (scheme base) (only (srfi 1) every iota filter append-map) (srfi 132) (check))

(define (car<? a b) (< (car a) (car b)))

(define (changed items change)
  (let ((copy (vector-copy items)))
    (change copy)
    copy))

(check (map (lambda (items) (list-sorted? < items)) '(() (1) (1 1 2) (2 1))) (#t #t #t #f))
(check (list (vector-sorted? < #()) (vector-sorted? < #(3 1 2)) (vector-sorted? < #(3 1 2) 1))
       (#t #f #t))
(check (list (list-sort < '()) (list-sort! > (list 1 3 2))) (() (3 2 1)))
(check (list (vector-sort < #(3 1 2)) (vector-sort < #(9 3 1 0) 1 3)) (#(1 2 3) #(1 3)))
(check (changed #(9 3 1 0) (lambda (v) (vector-sort! < v 1 3))) #(9 1 3 0))

;; Keys from 0 to 10, each paired with its position. Gathering by key is a stable sort.
(define (scrambled size) (map (lambda (n) (cons (modulo (* n n 7) 11) n)) (iota size)))

(define (gathered items)
  (append-map (lambda (key) (filter (lambda (item) (= (car item) key)) items)) (iota 11)))

(define (for-all-sizes holds?)
  (every (lambda (size) (holds? (scrambled size))) '(1 2 7 8 9 16 17 33 70)))

(check (for-all-sizes (lambda (items) (equal? (list-stable-sort car<? items) (gathered items)))) #t)
(check (for-all-sizes
        (lambda (items)
          (equal? (changed (list->vector items) (lambda (v) (vector-stable-sort! car<? v)))
                  (list->vector (gathered items)))))
       #t)
(check (for-all-sizes
        (lambda (items)
          (equal? (map (lambda (rank) (car (vector-select! car<? (list->vector items) rank)))
                       (iota (length items)))
                  (map car (gathered items)))))
       #t)

(check (list-merge car<? '((1 a) (2 a)) '((1 b) (3 b))) ((1 a) (1 b) (2 a) (3 b)))
(check (list-merge! car<? (list '(1 a) '(2 a)) (list '(0 b) '(1 b))) ((0 b) (1 a) (1 b) (2 a)))
(check (list (list-merge < '() '(1)) (list-merge! < (list 1) '())) ((1) (1)))
(check (vector-merge car<? #((1 a) (2 a)) #((1 b))) #((1 a) (1 b) (2 a)))
(check (list (vector-merge < #(9 1 4) #(2 3 0) 1 3 0 2) (vector-merge < #() #(1)))
       (#(1 2 3 4) #(1)))
(check (changed #(0 0 0 0 0) (lambda (v) (vector-merge! < v #(1 3) #(2) 1))) #(0 1 2 3 0))

(check (list-delete-neighbor-dups = '(1 1.0 2 2 1)) (1 2 1))
(check (let* ((items (list 1 1.0 1 2 3 3))
              (cells (list items (list-tail items 3) (list-tail items 4)))
              (result (list-delete-neighbor-dups! = items)))
         (list result (map eq? cells (list result (cdr result) (cddr result)))))
       ((1 2 3) (#t #t #t)))
(check (list-delete-neighbor-dups! = '()) ())
(check (list (vector-delete-neighbor-dups = #()) (vector-delete-neighbor-dups = #(1 1 2 2 1) 1))
       (#() #(1 2 1)))
(check (let* ((v (vector 0 1 1 2 2 9)) (end (vector-delete-neighbor-dups! = v 1 5)))
         (vector-copy v 0 end))
       #(0 1 2))

(check (map (lambda (v) (vector-find-median < v 'none)) '(#() #(3 1 2) #(4 1 3 2))) (none 2 5/2))
(check (vector-find-median < #(4 1 3 2) 'none list) (2 3))
(check (changed #(3 1 2) (lambda (v) (vector-find-median! < v 0))) #(1 2 3))
(check (vector-select! < (vector 0 5 4 3 0) 1 1 4) 4)
(check (vector-sort <
                    (changed (list->vector (iota 30 30 -1))
                             (lambda (v) (vector-separate! < v 3))) 0 3)
       #(1 2 3))

(check-error (list-sort < 5) "list-sort: not a proper list" 5)
(check-error (vector-sort! < '(1)) "vector-sort!: not a vector" (1))
(check-error (vector-select! < (vector 1) 1) "vector-select!: index out of range" 1)

(report)
