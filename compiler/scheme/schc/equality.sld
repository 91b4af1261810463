;; Equivalence beyond `eqv?`.
(define-library (schc equality)
  (import (schc syntax) (schc primitives) (schc comparisons))
  (export equal? boolean=? symbol=?)
  (begin
    (define (equal? a b)
      (cond ((%immediate? b) (eq? a b))
            ((%immediate? a) #f)
            (else (%equal? a b))))

    (define-comparison (boolean=? a b) (eq? (%operand-of-boolean=? a) (%operand-of-boolean=? b)))
    (define-comparison (symbol=? a b) (eq? (%operand-of-symbol=? a) (%operand-of-symbol=? b)))))
