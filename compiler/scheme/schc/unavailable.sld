;;; The procedures that would open the closed world. A program may import them but not use them.
(define-library (schc unavailable)
  (import (schc core))
  (export eval environment load interaction-environment null-environment scheme-report-environment)
  (begin
    (define-unavailable
      eval environment load interaction-environment null-environment scheme-report-environment)))
