;; flags: -I ../support
;; Keys have the same hash if they are `equal?`, and otherwise different ones.
(import (scheme base) (only (srfi 1) iota every circular-list) (srfi 69) (check))

(define-record-type node (make-node id) node? (id id set-id!))

(define (distinct-hashes make-key)
  (hash-table-size (alist->hash-table (map (lambda (n) (list (hash (make-key n)))) (iota 40)) eqv?)))

(define (board-with position)
  (let ((board (make-vector 300 0)))
    (vector-set! board (+ position 250) 1)
    board))

(define (nest depth wrap seed)
  (if (= depth 0) seed (nest (- depth 1) wrap (wrap seed))))

;; Each cell is #(previous item next).
(define (doubly-linked items)
  (let ((first (vector #f 'start #f)))
    (let loop ((last first) (items items))
      (unless (null? items)
        (vector-set! last 2 (vector last (car items) #f))
        (loop (vector-ref last 2) (cdr items))))
    first))

(check (map distinct-hashes
            (list (lambda (n) (append (make-list 300 0) (list n)))
                  board-with
                  (lambda (n) (nest 300 list n))
                  (lambda (n) (nest 200 (lambda (half) (cons half half)) n))
                  (lambda (n) (cons (make-node 0) (make-node 0)))
                  (lambda (n) (list (lambda () n)))
                  (lambda (n) (make-vector n '()))
                  (lambda (n) (list (make-string n #\null) (* n 0.5) (/ n 7)))
                  (lambda (n) (apply circular-list (vector->list (board-with n))))
                  (lambda (n) (doubly-linked (vector->list (board-with n))))))
       (40 40 40 40 40 40 40 40 40 40))

(define (same-hash? a b) (and (equal? a b) (= (hash a) (hash b))))

(check (let ((long (iota 600)) (text (make-string 2000 #\a)))
         (list (same-hash? (list long long text text)
                           (list (iota 600) (iota 600) text (string-copy text)))
               (same-hash? (list +nan.0 (expt 7 50)) (list (- +inf.0 +inf.0) (expt 49 25)))
               (same-hash? (circular-list 1 2) (cons 1 (circular-list 2 1 2 1)))
               (= (hash text) (string-hash text))))
       (#t #t #t #t))

;; Small graphs at random, of which many unfold alike.
(define seed 1)
(define (random bound)
  (set! seed (modulo (* seed 16807) 2147483647))
  (modulo (quotient seed 8) bound))

(define (random-graph)
  (let ((pairs (vector-map (lambda (_) (cons 0 0)) (make-vector (+ 1 (random 6))))))
    (define (any-pair) (vector-ref pairs (random (vector-length pairs))))
    (vector-for-each (lambda (pair)
                       (set-car! pair (if (= (random 3) 0) (any-pair) (random 2)))
                       (set-cdr! pair (any-pair)))
                     pairs)
    (vector-ref pairs 0)))

(check (let* ((keys (map (lambda (_) (random-graph)) (iota 60)))
              (hashes (map hash keys)))
         (every (lambda (a hash-of-a)
                  (every (lambda (b hash-of-b) (eq? (equal? a b) (= hash-of-a hash-of-b)))
                         keys hashes))
                keys hashes))
       #t)

;; A record in a key stays itself as it changes and moves.
(check (let ((table (make-hash-table))
             (nodes (map make-node (iota 100))))
         (for-each (lambda (node)
                     (hash-table-set! table (list node) (id node))
                     (set-id! node (make-vector 20000 0)))
                   nodes)
         (equal? (map (lambda (node) (hash-table-ref table (list node))) nodes) (iota 100)))
       #t)

;; The numbers that identify objects are given out alike under every flag.
(check (let ((before (hash-by-identity (list 1))))
         (hash (list (make-node 0)))
         (- (hash-by-identity (list 2)) before))
       2)

(report)
