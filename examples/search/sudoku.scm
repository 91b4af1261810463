;;; First-order code on vectors of small integers: makes sudoku puzzles by emptying cells of a full
;;; grid for as long as the solution stays unique.
;;; Input: the number of puzzles.
(import (scheme base) (scheme read) (scheme write))

(define seed 7)

(define (random-below bound)
  (set! seed (modulo (* seed 48271) 2147483647))
  (modulo seed bound))

(define (random-permutation size)
  (let ((items (make-vector size 0)))
    (do ((i 1 (+ i 1)))
        ((= i size) items)
      (let ((j (random-below (+ i 1))))
        (vector-set! items i (vector-ref items j))
        (vector-set! items j i)))))

(define (row cell) (quotient cell 9))
(define (column cell) (remainder cell 9))
(define (block cell) (+ (* 3 (quotient (row cell) 3)) (quotient (column cell) 3)))

(define (peers-of cell)
  (let loop ((other 80) (found '()))
    (cond ((negative? other) found)
          ((and (not (= other cell))
                (or (= (row other) (row cell))
                    (= (column other) (column cell))
                    (= (block other) (block cell))))
           (loop (- other 1) (cons other found)))
          (else (loop (- other 1) found)))))

(define peers
  (let ((table (make-vector 81 '())))
    (do ((cell 0 (+ cell 1)))
        ((= cell 81) table)
      (vector-set! table cell (peers-of cell)))))

;; `digits` holds 0 for an empty cell. `bans` counts, for each cell and digit, the peers that hold
;; the digit, and `options` the digits of each cell that have no ban.
(define-record-type board
  (make-board digits bans options)
  board?
  (digits board-digits)
  (bans board-bans)
  (options board-options))

(define (empty-board)
  (make-board (make-vector 81 0) (make-vector 810 0) (make-vector 81 9)))

(define (digit-at board cell) (vector-ref (board-digits board) cell))

(define (allowed? board cell digit)
  (zero? (vector-ref (board-bans board) (+ (* cell 10) digit))))

(define (adjust-bans! board cell digit change)
  (let ((bans (board-bans board))
        (options (board-options board)))
    (do ((rest (vector-ref peers cell) (cdr rest)))
        ((null? rest))
      (let* ((peer (car rest))
             (index (+ (* peer 10) digit))
             (before (vector-ref bans index))
             (after (+ before change)))
        (vector-set! bans index after)
        (when (or (zero? before) (zero? after))
          (vector-set! options peer (- (vector-ref options peer) change)))))))

(define (place! board cell digit)
  (vector-set! (board-digits board) cell digit)
  (adjust-bans! board cell digit 1))

(define (erase! board cell)
  (adjust-bans! board cell (digit-at board cell) -1)
  (vector-set! (board-digits board) cell 0))

;; The empty cell with the fewest options, or #f if the board is full.
(define (tightest-cell board)
  (let loop ((cell 0) (best #f) (fewest 10))
    (cond ((or (= cell 81) (<= fewest 1)) best)
          ((and (zero? (digit-at board cell)) (< (vector-ref (board-options board) cell) fewest))
           (loop (+ cell 1) cell (vector-ref (board-options board) cell)))
          (else (loop (+ cell 1) best fewest)))))

(define (count-solutions board enough)
  (let ((cell (tightest-cell board)))
    (if cell
        (let try ((digit 1) (found 0))
          (cond ((or (> digit 9) (>= found enough)) found)
                ((allowed? board cell digit)
                 (place! board cell digit)
                 (let ((more (count-solutions board (- enough found))))
                   (erase! board cell)
                   (try (+ digit 1) (+ found more))))
                (else (try (+ digit 1) found))))
        1)))

(define (fill! board)
  (let ((cell (tightest-cell board)))
    (or (not cell)
        (let ((order (random-permutation 9)))
          (let try ((index 0))
            (and (< index 9)
                 (let ((digit (+ 1 (vector-ref order index))))
                   (cond ((allowed? board cell digit)
                          (place! board cell digit)
                          (or (fill! board)
                              (begin (erase! board cell) (try (+ index 1)))))
                         (else (try (+ index 1)))))))))))

;; Returns the number of clues left.
(define (thin-out! board)
  (let ((order (random-permutation 81)))
    (let loop ((index 0) (clues 81))
      (if (= index 81)
          clues
          (let* ((cell (vector-ref order index))
                 (digit (digit-at board cell)))
            (erase! board cell)
            (cond ((= (count-solutions board 2) 1) (loop (+ index 1) (- clues 1)))
                  (else (place! board cell digit)
                        (loop (+ index 1) clues))))))))

(define (show-board board)
  (do ((cell 0 (+ cell 1)))
      ((= cell 81))
    (display (if (zero? (digit-at board cell)) "." (digit-at board cell)))
    (if (= (column cell) 8) (newline) (display " "))))

(let loop ((left (read)) (best #f) (fewest 82))
  (if (zero? left)
      (begin (display fewest)
             (display " clues")
             (newline)
             (show-board best))
      (let ((board (empty-board)))
        (fill! board)
        (let ((clues (thin-out! board)))
          (if (< clues fewest)
              (loop (- left 1) board clues)
              (loop (- left 1) best fewest))))))
