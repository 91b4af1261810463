;;; Checking arguments in procedures that share their code, and so cannot spell out each message.
;;; `who` is the name of the procedure that the program called, as a symbol.
(define-library (schc arguments)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %fixnum?))
  (export %reject %require %require-range %define-ranged)
  (begin
    (define (message who complaint)
      (string-append (symbol->string who) ": " complaint))

    (define (%reject who complaint irritant)
      (error (message who complaint) irritant))

    ;; Macros, so that the code after them knows the types of the variables.
    (define-syntax %require
      (syntax-rules ()
        ((_ who (valid? variable operand ...) complaint)
         (unless (valid? variable operand ...) (%reject who complaint variable)))))

    (define-syntax %require-range
      (syntax-rules ()
        ((_ who start end size)
         (unless (and (%fixnum? start) (%fixnum? end) (<= 0 start) (<= start end) (<= end size))
           (reject-range who start end)))))

    (define (reject-range who start end)
      (error (message who "range out of bounds") start end))

    ;; Defines a procedure that takes its parameters, then as many of the optional ones as it is
    ;; given, then an optional range of `sequence`. The body sees them all, checked. The clauses
    ;; are those made so far, and a use starts with none.
    (define-syntax %define-ranged
      (syntax-rules ()
        ((_ (valid? size-of complaint) (name parameter ...) ((optional default) more ...)
            range (clause ...) form ...)
         (%define-ranged (valid? size-of complaint) (name parameter ... optional) (more ...) range
           (clause ... ((parameter ...) (name parameter ... default)))
           form ...))
        ((_ (valid? size-of complaint) (name parameter ...) () (sequence start end) (clause ...)
            form ...)
         (define name
           (case-lambda
             clause ...
             ((parameter ...) (name parameter ... 0))
             ((parameter ... start)
              (%require 'name (valid? sequence) complaint)
              (name parameter ... start (size-of sequence)))
             ((parameter ... start end)
              (%require 'name (valid? sequence) complaint)
              (%require-range 'name start end (size-of sequence))
              (let () form ...)))))))))
