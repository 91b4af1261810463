;;; SRFI 26: specialising parameters without currying.
(define-library (srfi 26)
  (import (schc syntax))
  (export cut cute)
  (begin
    (define-syntax cut
      (syntax-rules ()
        ((_ item items ...) (fill-slots at-each-call () () () item items ...))))

    (define-syntax cute
      (syntax-rules ()
        ((_ item items ...) (fill-slots once () () () item items ...))))

    ;; Gathers the bindings to make first, the parameters, and the parts of the call.
    (define-syntax fill-slots
      (syntax-rules (<> <...> once at-each-call)
        ((_ mode bindings parameters call)
         (let bindings (lambda parameters call)))
        ((_ mode bindings (parameter ...) (part ...) <...>)
         (let bindings (lambda (parameter ... . rest) (%apply part ... rest))))
        ((_ mode bindings (parameter ...) (part ...) <> item ...)
         (fill-slots mode bindings (parameter ... slot) (part ... slot) item ...))
        ((_ once (binding ...) parameters (part ...) expression item ...)
         (fill-slots once (binding ... (value expression)) parameters (part ... value) item ...))
        ((_ at-each-call bindings parameters (part ...) expression item ...)
         (fill-slots at-each-call bindings parameters (part ... expression) item ...))))))
