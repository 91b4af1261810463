;; Comparisons of any number of operands.
(define-library (schc comparisons)
  (import (schc syntax) (schc primitives))
  (export define-comparison)
  (begin
    ;; `test` compares `a` with `b`. It runs on every pair even after one is false, so that an
    ;; operand of the wrong type is always an error.
    (define-syntax define-comparison
      (syntax-rules ()
        ((_ (name a b) test)
         (define-open-coded name
           (case-lambda
             ((a b) test)
             ((a b c)
              (if test
                  (let ((a b) (b c)) test)
                  (let ((a b) (b c)) test #f)))
             ((a . rest) (chain-holds? (lambda (a b) test) a rest)))))))

    (define (chain-holds? related? first rest)
      (related? first first)
      (let next ((a first) (rest rest) (holds? #t))
        (if (pair? rest)
            (next (car rest) (cdr rest) (and (related? a (car rest)) holds?))
            holds?)))))
