;;; `eval`, `load` and their environments.
;;;
;;; The evaluator is an ordinary library: it expands a form to a tree of closures, and calls the root.
;;; So evaluated code has the program's tail calls, continuations and handlers, and the analysis
;;; follows every value that passes through it.
(define-library (schc eval)
  (import (scheme base) (scheme case-lambda) (srfi 69) (only (schc errors) %check)
          (schc eval scopes) (schc eval libraries) (schc eval files) (schc eval expand))
  (export eval environment load interaction-environment null-environment scheme-report-environment)
  (begin
    (define eval
      (case-lambda
        ((form) (eval form (interaction-environment)))
        ((form environment)
         (%check (environment? environment) "eval: not an environment")
         ((expand-body (list form) environment) #f))))

    (define load
      (case-lambda
        ((name) (load name (interaction-environment)))
        ((name environment)
         (%check (string? name) "load: not a string")
         (%check (environment? environment) "load: not an environment")
         (for-each-form-of-file (lambda (form) (eval form environment)) name))))

    (define (environment . import-sets)
      (make-environment (reverse (map import-set->table import-sets)) 'immutable))

    (define interaction #f)

    (define (interaction-environment)
      (unless interaction
        (set! interaction (make-environment (list (interaction-table)) 'mutable)))
      interaction)

    (define (five? version)
      (eqv? version 5))

    (define (scheme-report-environment version)
      (%check (five? version) "scheme-report-environment: not version 5")
      (make-environment (list (import-set->table '(scheme r5rs))) 'mutable))

    (define (null-environment version)
      (%check (five? version) "null-environment: not version 5")
      (let ((syntax (make-hash-table eq?)))
        (hash-table-walk (import-set->table '(scheme r5rs))
                         (lambda (name meaning)
                           (unless (global? meaning) (hash-table-set! syntax name meaning))))
        (make-environment (list syntax) 'mutable)))))
