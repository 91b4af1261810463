;;; The names of the evaluator. (schc eval) is read only once a program refers to one of them, so
;;; importing them changes nothing.
(define-library (schc eval names)
  (import (schc core))
  (export eval environment load interaction-environment null-environment scheme-report-environment)
  (begin
    (define-evaluator-names
      eval environment load interaction-environment null-environment scheme-report-environment)))
