;;; SRFI 2: `and` with local bindings.
(define-library (srfi 2)
  (import (schc syntax))
  (export and-let*)
  (begin
    (define-syntax and-let*
      (syntax-rules ()
        ((_ ()) #t)
        ((_ () form forms ...) (let () form forms ...))
        ((_ ((variable expression))) expression)
        ((_ ((expression))) expression)
        ((_ (variable)) variable)
        ((_ ((variable expression) claw ...) form ...)
         (let ((variable expression))
           (and variable (and-let* (claw ...) form ...))))
        ((_ ((expression) claw ...) form ...) (and expression (and-let* (claw ...) form ...)))
        ((_ (variable claw ...) form ...) (and variable (and-let* (claw ...) form ...)))))))
