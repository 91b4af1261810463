;;; Allocation-heavy symbolic code: normalises terms of the lambda calculus by substitution, and so
;;; does arithmetic on Church numerals. Nearly everything that it builds is soon garbage.
;;; Input: the number of rounds.
(import (scheme base) (scheme cxr) (scheme read) (scheme write))

;;; A variable is a de Bruijn index: the number of binders between it and its own.

(define-record-type abstraction
  (make-abstraction body)
  abstraction?
  (body abstraction-body))

(define-record-type application
  (make-application operator operand)
  application?
  (operator application-operator)
  (operand application-operand))

;; Renumbers the free variables of a term that moves under `amount` more binders.
(define (shift term amount depth)
  (cond ((abstraction? term) (make-abstraction (shift (abstraction-body term) amount (+ depth 1))))
        ((application? term)
         (make-application (shift (application-operator term) amount depth)
                           (shift (application-operand term) amount depth)))
        ((>= term depth) (+ term amount))
        (else term)))

(define (substitute term value depth)
  (cond ((abstraction? term)
         (make-abstraction (substitute (abstraction-body term) value (+ depth 1))))
        ((application? term)
         (make-application (substitute (application-operator term) value depth)
                           (substitute (application-operand term) value depth)))
        ((> term depth) (- term 1))
        ((< term depth) term)
        ((zero? depth) value)
        (else (shift value depth 0))))

(define reductions 0)

;; Reduces until the term is an abstraction, or a variable applied to operands.
(define (reduce-head term)
  (if (application? term)
      (let ((operator (reduce-head (application-operator term))))
        (cond ((abstraction? operator)
               (set! reductions (+ reductions 1))
               (reduce-head (substitute (abstraction-body operator) (application-operand term) 0)))
              (else (make-application operator (application-operand term)))))
      term))

(define (normalise term)
  (let ((term (reduce-head term)))
    (cond ((abstraction? term) (make-abstraction (normalise (abstraction-body term))))
          ((application? term)
           (make-application (normalise (application-operator term))
                             (normalise (application-operand term))))
          (else term))))

;;; Notation: (fn (x y) body), (f a b), numerals, and the names defined below.

(define definitions
  '((true (fn (a b) a))
    (false (fn (a b) b))
    (pair (fn (a b select) (select a b)))
    (successor (fn (n f x) (f (n f x))))
    (predecessor (fn (n f x) (n (fn (g h) (h (g f))) (fn (u) x) (fn (u) u))))
    (plus (fn (m n f x) (m f (n f x))))
    (minus (fn (m n) (n predecessor m)))
    (times (fn (m n f) (m (n f))))
    (power (fn (m n) (n m)))
    (zero? (fn (n) (n (fn (x) false) true)))
    (fix (fn (f) ((fn (x) (f (x x))) (fn (x) (f (x x))))))
    (factorial (fix (fn (again n) (zero? n 1 (times n (again (predecessor n)))))))
    (fibonacci (fn (n) (n (fn (p) (p (fn (a b) (pair b (plus a b))))) (pair 0 1) true)))
    (triangle (fix (fn (again n) (zero? n 0 (plus n (again (predecessor n)))))))))

(define (number->term n)
  (do ((count 0 (+ count 1))
       (body 0 (make-application 1 body)))
      ((= count n) (make-abstraction (make-abstraction body)))))

(define (term->number term)
  (do ((body (abstraction-body (abstraction-body term)) (application-operand body))
       (count 0 (+ count 1)))
      ((not (application? body)) count)))

(define (parse form scope)
  (cond ((number? form) (number->term form))
        ((symbol? form)
         (let ((binding (memq form scope)))
           (if binding
               (- (length scope) (length binding))
               (parse (cadr (assq form definitions)) '()))))
        ((eq? (car form) 'fn)
         (let bind ((names (cadr form)) (scope scope))
           (if (null? names)
               (parse (caddr form) scope)
               (make-abstraction (bind (cdr names) (cons (car names) scope))))))
        (else
         (do ((operands (cdr form) (cdr operands))
              (term (parse (car form) scope) (make-application term (parse (car operands) scope))))
             ((null? operands) term)))))

(define (report form rounds)
  (set! reductions 0)
  (do ((round 0 (+ round 1))
       (answer #f (term->number (normalise (parse form '())))))
      ((= round rounds)
       (for-each display (list form " = " answer " after " reductions " reductions"))
       (newline))))

(let ((rounds (read)))
  (report '(factorial 4) rounds)
  (report '(fibonacci 10) rounds)
  (report '(triangle 9) rounds)
  (report '(minus (power 2 6) (successor (times 5 4))) rounds))
