;;; Defining the procedures of SRFI 143 and 144, whose operands must all be of one type. A `type` is
;;; `(valid? complaint)`. Calls are expanded in place, so that a check that is not needed costs
;;; nothing.
(define-library (schc typed-arithmetic)
  (import (scheme base) (scheme case-lambda) (only (schc syntax) define-open-coded)
          (only (srfi 1) fold) (schc arguments))
  (export define-typed define-typed-fold define-typed-comparison)
  (begin
    (define-syntax checked
      (syntax-rules ()
        ((_ (valid? complaint) name (operand ...) form ...)
         (begin (%require 'name (valid? operand) complaint) ... form ...))))

    (define-syntax define-typed
      (syntax-rules ()
        ((_ type (name operand ...) form ...)
         (define-open-coded name
           (lambda (operand ...) (checked type name (operand ...) form ...))))))

    ;; Associates to the left. `empty`, if given, is the result for no operands.
    (define-syntax define-typed-fold
      (syntax-rules ()
        ((_ type (name a b) of-two of-one empty ...)
         (define-open-coded name
           (case-lambda
             ((a b) (checked type name (a b) of-two))
             ((a) (checked type name (a) of-one))
             (() empty) ...
             ((a . rest) (fold (lambda (b a) (name a b)) a rest)))
           fold-left))))

    ;; Goes on after a false comparison, so that an operand of the wrong type is always an error.
    (define-syntax define-typed-comparison
      (syntax-rules ()
        ((_ type name related?)
         (define-open-coded name
           (case-lambda
             ((a b) (checked type name (a b) (related? a b)))
             ((a b c) (checked type name (a b c) (related? a b c)))
             ((a . rest)
              (checked type name (a)
                (let loop ((a a) (rest rest) (holds? #t))
                  (if (pair? rest)
                      (loop (car rest) (cdr rest) (and (name a (car rest)) holds?))
                      holds?)))))))))))
