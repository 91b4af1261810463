;;; What an unbound name does when it is reached, in a program built with --allow-unbound.
(define-library (schc unbound)
  (import (schc syntax) (only (schc errors) error))
  (export raise-unbound)
  (begin
    (define-open-coded raise-unbound
      (lambda (name) (error "unbound variable" name)))))
