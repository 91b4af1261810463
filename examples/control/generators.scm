;;; Generators made with `call/cc`: two recursive walks of a tree take turns, a leaf at a time.
;;; Nearly all of the work is switching between them.
;;; Input: the number of rounds.
(import (scheme base) (scheme read) (scheme write))

;; Each call of the generator returns the next leaf, or #f after the last.
(define (leaf-generator tree)
  (define return #f)
  (define (resume ignored)
    (let walk ((node tree))
      (if (pair? node)
          (begin (walk (car node))
                 (walk (cdr node)))
          (call-with-current-continuation
           (lambda (rest-of-walk)
             (set! resume rest-of-walk)
             (return node)))))
    (return #f))
  (lambda ()
    (call-with-current-continuation
     (lambda (caller)
       (set! return caller)
       (resume #f)))))

;; The leaves are consecutive numbers.
(define (full-tree depth label)
  (if (= depth 0)
      label
      (cons (full-tree (- depth 1) (* 2 label))
            (full-tree (- depth 1) (+ (* 2 label) 1)))))

(define (dot-product next-left next-right)
  (let loop ((sum 0))
    (let* ((left (next-left))
           (right (next-right)))
      (if left
          (loop (+ sum (* left right)))
          sum))))

(let ((rounds (read))
      (tree (full-tree 14 0)))
  (do ((done 0 (+ done 1))
       (total 0 (+ total (dot-product (leaf-generator tree) (leaf-generator tree)))))
      ((= done rounds)
       (write total)
       (newline))))
