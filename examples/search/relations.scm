;;; Logic programming, with goals as closures and answers as interleaved lazy streams. It finds the
;;; permutations of a list.
;;; Input: the number of rounds.
(import (scheme base) (scheme read) (scheme write))

;;; A variable is a vector, known by its identity. Bindings are an association list.

(define (variable label) (vector label))

(define (resolve term bindings)
  (let ((binding (and (vector? term) (assq term bindings))))
    (if binding (resolve (cdr binding) bindings) term)))

;; Returns the bindings that make the terms equal, or #f.
(define (unify a b bindings)
  (let ((a (resolve a bindings))
        (b (resolve b bindings)))
    (cond ((eq? a b) bindings)
          ((vector? a) (cons (cons a b) bindings))
          ((vector? b) (cons (cons b a) bindings))
          ((and (pair? a) (pair? b))
           (let ((bindings (unify (car a) (car b) bindings)))
             (and bindings (unify (cdr a) (cdr b) bindings))))
          (else #f))))

;;; A stream is empty, an answer and a stream, or a thunk that returns a stream.

(define (interleave left right)
  (cond ((null? left) right)
        ((procedure? left) (lambda () (interleave right (left))))
        (else (cons (car left) (interleave (cdr left) right)))))

(define (pursue stream goal)
  (cond ((null? stream) '())
        ((procedure? stream) (lambda () (pursue (stream) goal)))
        (else (interleave (goal (car stream)) (pursue (cdr stream) goal)))))

(define (count-answers stream)
  (let loop ((stream stream) (count 0))
    (cond ((null? stream) count)
          ((procedure? stream) (loop (stream) count))
          (else (loop (cdr stream) (+ count 1))))))

;;; A goal takes bindings, and returns the stream of their extensions that satisfy it.

(define (same a b)
  (lambda (bindings)
    (let ((bindings (unify a b bindings)))
      (if bindings (list bindings) '()))))

(define (all . goals)
  (lambda (bindings)
    (let loop ((stream (list bindings)) (goals goals))
      (if (null? goals)
          stream
          (loop (pursue stream (car goals)) (cdr goals))))))

(define (either left right)
  (lambda (bindings) (interleave (left bindings) (right bindings))))

;; A recursive goal is made only when the search comes to it.
(define (later make-goal)
  (lambda (bindings)
    (lambda () ((make-goal) bindings))))

;;; Relations

;; Taking `item` out of `items` leaves `others`.
(define (selection item items others)
  (let ((head (variable 0)) (tail (variable 1)) (rest (variable 2)))
    (all (same items (cons head tail))
         (either (all (same item head) (same others tail))
                 (all (same others (cons head rest))
                      (later (lambda () (selection item tail rest))))))))

(define (permutation items shuffled)
  (let ((head (variable 0)) (others (variable 1)) (tail (variable 2)))
    (either (all (same items '()) (same shuffled '()))
            (all (same shuffled (cons head tail))
                 (selection head items others)
                 (later (lambda () (permutation others tail)))))))

(do ((rounds (read) (- rounds 1))
     (total 0 (+ total (count-answers ((permutation '(1 2 3 4 5 6) (variable 0)) '())))))
    ((= rounds 0)
     (write total)
     (newline)))
