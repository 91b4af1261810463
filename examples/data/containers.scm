;;; Persistent maps and heaps that take their ordering as an argument, used to count words and to
;;; find cheapest routes.
;;; Input: the side of the map to route across. The text grows with its area.
(import (scheme base) (scheme read) (scheme write))

;;; Orderings return a negative number, zero or a positive number.

(define (ordering less?)
  (lambda (a b) (cond ((less? a b) -1) ((less? b a) 1) (else 0))))

(define (by key compare)
  (lambda (a b) (compare (key a) (key b))))

(define (then-by first second)
  (lambda (a b)
    (let ((order (first a b)))
      (if (zero? order) (second a b) order))))

(define (descending compare)
  (lambda (a b) (compare b a)))

;;; Maps: AVL trees. The empty one is #f.

(define-record-type node
  (make-node key value left right height)
  node?
  (key node-key)
  (value node-value)
  (left node-left)
  (right node-right)
  (height node-height))

(define (height tree) (if tree (node-height tree) 0))

(define (join key value left right)
  (make-node key value left right (+ 1 (max (height left) (height right)))))

(define (with-children node left right)
  (join (node-key node) (node-value node) left right))

(define (rotate-left node)
  (let ((right (node-right node)))
    (with-children right
                   (with-children node (node-left node) (node-left right))
                   (node-right right))))

(define (rotate-right node)
  (let ((left (node-left node)))
    (with-children left
                   (node-left left)
                   (with-children node (node-right left) (node-right node)))))

(define (lean tree) (- (height (node-right tree)) (height (node-left tree))))

(define (balance node left right)
  (case (- (height right) (height left))
    ((2) (rotate-left (with-children node left (if (< (lean right) 0) (rotate-right right) right))))
    ((-2) (rotate-right (with-children node (if (> (lean left) 0) (rotate-left left) left) right)))
    (else (with-children node left right))))

(define (map-ref compare tree key default)
  (if tree
      (let ((order (compare key (node-key tree))))
        (cond ((negative? order) (map-ref compare (node-left tree) key default))
              ((positive? order) (map-ref compare (node-right tree) key default))
              (else (node-value tree))))
      default))

(define (map-update compare tree key change default)
  (let descend ((tree tree))
    (if tree
        (let ((order (compare key (node-key tree))))
          (cond ((negative? order) (balance tree (descend (node-left tree)) (node-right tree)))
                ((positive? order) (balance tree (node-left tree) (descend (node-right tree))))
                (else (join key (change (node-value tree)) (node-left tree) (node-right tree)))))
        (join key (change default) #f #f))))

(define (map-fold step result tree)
  (if tree
      (map-fold step
                (step (node-key tree) (node-value tree) (map-fold step result (node-left tree)))
                (node-right tree))
      result))

;;; Heaps: pairing heaps, as a least item followed by the heaps below it. The empty one is ().

(define (heap-merge compare a b)
  (cond ((null? a) b)
        ((null? b) a)
        ((positive? (compare (car a) (car b))) (cons (car b) (cons a (cdr b))))
        (else (cons (car a) (cons b (cdr a))))))

(define (heap-insert compare heap item) (heap-merge compare (list item) heap))
(define (heap-least heap) (car heap))

(define (heap-rest compare heap)
  (let pair-up ((heaps (cdr heap)))
    (cond ((null? heaps) '())
          ((null? (cdr heaps)) (car heaps))
          (else (heap-merge compare
                            (heap-merge compare (car heaps) (cadr heaps))
                            (pair-up (cddr heaps)))))))

;;; Word counts

(define (next-random seed) (modulo (* seed 48271) 2147483647))

(define syllables '#("ka" "lo" "mi" "ne" "su" "ta" "vi" "ro" "de" "pa" "zu"))

(define (word-for n)
  (let ((syllable (vector-ref syllables (modulo n 11))))
    (if (< n 11) syllable (string-append syllable (word-for (quotient n 11))))))

(define (random-word seed) (word-for (quotient 100000 (+ 1 (modulo seed 5000)))))

(define alphabetical (ordering string<?))

(define (count-words total)
  (do ((count 0 (+ count 1))
       (seed 1 (next-random seed))
       (counts #f (map-update alphabetical counts (random-word seed) (lambda (n) (+ n 1)) 0)))
      ((= count total) counts)))

(define (commonest counts wanted)
  (let ((rank (then-by (descending (by cdr -)) (by car alphabetical))))
    (let take ((heap (map-fold (lambda (word count heap) (heap-insert rank heap (cons word count)))
                               '() counts))
               (wanted wanted))
      (if (or (zero? wanted) (null? heap))
          '()
          (cons (heap-least heap) (take (heap-rest rank heap) (- wanted 1)))))))

;;; Dijkstra's algorithm, on any graph whose vertices have an ordering

(define (cheapest-costs compare fold-edges start)
  (let ((by-cost (by car (ordering <))))
    (let visit ((frontier (heap-insert by-cost '() (cons 0 start))) (costs #f))
      (if (null? frontier)
          costs
          (let ((cost (car (heap-least frontier)))
                (vertex (cdr (heap-least frontier)))
                (frontier (heap-rest by-cost frontier)))
            (if (map-ref compare costs vertex #f)
                (visit frontier costs)
                (visit (fold-edges (lambda (target toll frontier)
                                     (heap-insert by-cost frontier (cons (+ cost toll) target)))
                                   frontier vertex)
                       (map-update compare costs vertex (lambda (none) cost) #f))))))))

(define (grid-edges side)
  (lambda (step result cell)
    (define (toward x y result)
      (if (and (< -1 x side) (< -1 y side))
          (step (cons x y) (+ 1 (modulo (+ (* x x 7) (* y 13) (* x y)) 9)) result)
          result))
    (let ((x (car cell)) (y (cdr cell)))
      (toward (+ x 1) y (toward (- x 1) y (toward x (+ y 1) (toward x (- y 1) result)))))))

;; From a residue one may add one or, at a higher toll, triple it.
(define (residue-edges modulus)
  (lambda (step result n)
    (step (modulo (+ n 1) modulus) 2 (step (modulo (* n 3) modulus) 5 result))))

(define (total-cost costs)
  (map-fold (lambda (vertex cost total) (+ total cost)) 0 costs))

(define (show label value)
  (display label)
  (write value)
  (newline))

(let* ((side (read))
       (area (* side side)))
  (show "commonest words: " (commonest (count-words (* 2 area)) 4))
  (show "grid: "
        (total-cost (cheapest-costs (then-by (by car -) (by cdr -)) (grid-edges side) (cons 0 0))))
  (show "residues: " (total-cost (cheapest-costs - (residue-edges (+ area 1)) 0))))
