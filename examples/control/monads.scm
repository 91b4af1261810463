;;; Monads as records of operations. The same traversals run with state, failure, choice and a log.
;;; Input: the number of rounds.
(import (scheme base) (scheme read) (scheme write))

(define-record-type monad
  (make-monad unit bind)
  monad?
  (unit monad-unit)
  (bind monad-bind))

(define (return m value) ((monad-unit m) value))

(define-syntax perform
  (syntax-rules (<-)
    ((_ m action) action)
    ((_ m (variable <- action) more ...)
     ((monad-bind m) action (lambda (variable) (perform m more ...))))
    ((_ m action more ...) (perform m (ignored <- action) more ...))))

;;; Operations for any monad

(define (map-m m action items)
  (if (null? items)
      (return m '())
      (perform m
        (first <- (action (car items)))
        (rest <- (map-m m action (cdr items)))
        (return m (cons first rest)))))

(define (fold-m m step value items)
  (if (null? items)
      (return m value)
      (perform m
        (next <- (step value (car items)))
        (fold-m m step next (cdr items)))))

(define (map-tree-m m action tree)
  (if (pair? tree)
      (perform m
        (left <- (map-tree-m m action (car tree)))
        (right <- (map-tree-m m action (cdr tree)))
        (return m (cons left right)))
      (action tree)))

;;; Four monads

;; An action maps a state to a pair of a value and the next state.
(define state
  (make-monad (lambda (value) (lambda (s) (cons value s)))
              (lambda (action continue)
                (lambda (s)
                  (let ((outcome (action s)))
                    ((continue (car outcome)) (cdr outcome)))))))

(define (modify change) (lambda (s) (cons s (change s))))
(define (evaluate action s) (car (action s)))

;; An action is #f or a list of one value.
(define maybe
  (make-monad list (lambda (action continue) (and action (continue (car action))))))

;; An action is the list of its possible values.
(define choices
  (make-monad list
              (lambda (action continue)
                (let loop ((options action))
                  (if (null? options)
                      '()
                      (append (continue (car options)) (loop (cdr options))))))))

;; An action is a pair of a value and a log, which is any monoid.
(define (writer empty join)
  (make-monad (lambda (value) (cons value empty))
              (lambda (action continue)
                (let ((next (continue (car action))))
                  (cons (car next) (join (cdr action) (cdr next)))))))

;;; Programs

(define (numbers from to)
  (if (> from to) '() (cons from (numbers (+ from 1) to))))

(define (fibonacci-tree depth)
  (if (< depth 2) 'leaf (cons (fibonacci-tree (- depth 1)) (fibonacci-tree (- depth 2)))))

(define (sum-tree tree)
  (cond ((pair? tree) (+ (sum-tree (car tree)) (sum-tree (cdr tree))))
        ((null? tree) 0)
        (else tree)))

(define (number-leaves tree first)
  (evaluate (map-tree-m state (lambda (leaf) (modify (lambda (n) (+ n 1)))) tree) first))

(define (roll-dice sides seed)
  (define (roll faces)
    (perform state
      (bits <- (modify (lambda (s) (modulo (* s 48271) 2147483647))))
      (return state (+ 1 (modulo bits faces)))))
  (evaluate (map-m state roll sides) seed))

(define (halve-all tree)
  (map-tree-m maybe (lambda (n) (and (< n 1000) (return maybe (quotient n 2)))) tree))

(define (queens size)
  (define (safe? column placed distance)
    (or (null? placed)
        (and (not (= column (car placed)))
             (not (= distance (abs (- column (car placed)))))
             (safe? column (cdr placed) (+ distance 1)))))
  (let ((lines (numbers 1 size)))
    (fold-m choices
            (lambda (placed row)
              (perform choices
                (column <- lines)
                (if (safe? column placed 1) (return choices (cons column placed)) '())))
            '()
            lines)))

(define (collatz-cost starts)
  (let ((counted (writer 0 +)))
    (define (descend n)
      (if (= n 1)
          (return counted n)
          (perform counted
            (cons #f 1)
            (descend (if (even? n) (quotient n 2) (+ (* 3 n) 1))))))
    (cdr (map-m counted descend starts))))

(define (report label rounds score)
  (display label)
  (display (do ((round 1 (+ round 1))
                (total 0 (+ total (score round))))
               ((> round rounds) total)))
  (newline))

(let* ((rounds (read))
       (tree (fibonacci-tree 14))
       (dice (numbers 2 400)))
  (report "labels: " rounds (lambda (round) (sum-tree (number-leaves tree round))))
  (report "dice: " rounds (lambda (round) (sum-tree (roll-dice dice round))))
  (report "halves: " rounds
          (lambda (round) (sum-tree (or (halve-all (number-leaves tree (modulo round 500))) 0))))
  (report "queens: " rounds (lambda (round) (length (queens (+ 4 (modulo round 3))))))
  (report "collatz: " rounds (lambda (round) (collatz-cost (numbers round (+ round 10))))))
