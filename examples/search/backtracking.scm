;;; Nondeterministic search with continuations that are entered many times, and generators that turn
;;; a recursive walk inside out.
;;; Input: the number of rounds.
(import (scheme base) (scheme read) (scheme write))

;;; `choose` returns once for each alternative. `backtrack` goes back to the latest choice.

(define choice-points '())

(define (backtrack)
  (let ((resume (car choice-points)))
    (set! choice-points (cdr choice-points))
    (resume #f)))

(define (toss)
  (call/cc (lambda (resume)
             (set! choice-points (cons resume choice-points))
             #t)))

(define (choose alternatives)
  (cond ((null? alternatives) (backtrack))
        ((toss) (car alternatives))
        (else (choose (cdr alternatives)))))

(define (choose-between low high)
  (cond ((> low high) (backtrack))
        ((toss) low)
        (else (choose-between (+ low 1) high))))

(define (insist condition)
  (unless condition (backtrack)))

(define (all-results search)
  (let ((results '()))
    (when (toss)
      (let ((result (search)))
        (set! results (cons result results))
        (backtrack)))
    (reverse results)))

;;; Puzzles

(define (right-triangle longest)
  (let* ((a (choose-between 1 longest))
         (b (choose-between a longest))
         (c (choose-between b longest)))
    (insist (= (+ (* a a) (* b b)) (* c c)))
    (list a b c)))

(define (choose-unused low high used)
  (let ((n (choose-between low high)))
    (insist (not (memv n used)))
    n))

(define (magic-square)
  (let* ((a (choose-unused 1 9 '()))
         (b (choose-unused 1 9 (list a)))
         (c (choose-unused 1 9 (list a b))))
    (insist (= (+ a b c) 15))
    (let* ((d (choose-unused 1 9 (list a b c)))
           (e (choose-unused 1 9 (list a b c d)))
           (f (choose-unused 1 9 (list a b c d e))))
      (insist (= (+ d e f) 15))
      (let* ((g (choose-unused 1 9 (list a b c d e f)))
             (h (choose-unused 1 9 (list a b c d e f g)))
             (i (- 45 a b c d e f g h)))
        (insist (= 15 (+ a d g) (+ b e h) (+ a e i) (+ c e g)))
        (list (list a b c) (list d e f) (list g h i))))))

;; Every binary tree with the leaves from `low` to `high` in order.
(define (bracketing low high)
  (if (= low high)
      low
      (let* ((split (choose-between low (- high 1)))
             (left (bracketing low split))
             (right (bracketing (+ split 1) high)))
        (cons left right))))

(define (change amount coins)
  (cond ((zero? amount) '())
        (else (let ((usable (memv (choose coins) coins)))
                (insist (<= (car usable) amount))
                (cons (car usable) (change (- amount (car usable)) usable))))))

;;; Generators

;; Each call of the result gives the next value that `produce` yields, and at last `done`.
(define (make-generator produce)
  (define return #f)
  (define (resume ignored)
    (produce (lambda (value)
               (call/cc (lambda (rest)
                          (set! resume rest)
                          (return value)))))
    (set! resume (lambda (ignored) (return 'done)))
    (return 'done))
  (lambda ()
    (call/cc (lambda (caller)
               (set! return caller)
               (resume #f)))))

(define (leaves tree)
  (make-generator (lambda (yield)
                    (let walk ((tree tree))
                      (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)))
                            (else (yield tree)))))))

(define (same-leaves? a b)
  (let ((next-a (leaves a)) (next-b (leaves b)))
    (let loop ()
      (let* ((leaf-a (next-a)) (leaf-b (next-b)))
        (and (eqv? leaf-a leaf-b) (or (eq? leaf-a 'done) (loop)))))))

(define (report label rounds search)
  (do ((round 0 (+ round 1))
       (results '() (all-results search)))
      ((= round rounds)
       (for-each display (list label (length results) ", first " (car results)))
       (newline))))

(let ((rounds (read)))
  (report "right triangles: " rounds (lambda () (right-triangle 30)))
  (report "magic squares: " rounds magic-square)
  (report "ways to change 40: " rounds (lambda () (change 40 '(20 10 5 2 1))))
  (report "trees with the same leaves: " rounds
          (lambda ()
            (let ((tree (bracketing 1 7)))
              (insist (same-leaves? tree '(1 2 3 4 5 6 . 7)))
              tree))))
