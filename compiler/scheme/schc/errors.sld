;;; Exceptions and error objects.
(define-library (schc errors)
  (import (schc syntax) (schc primitives) (schc continuations))
  (export error error-object? error-object-message error-object-irritants
          file-error? read-error?
          raise raise-continuable with-exception-handler guard
          %fail %check %on-failure)
  (begin
    (define-record-type error-object
      (make-error-object kind message irritants)
      error-object?
      (kind error-object-kind)
      (message error-object-message)
      (irritants error-object-irritants))

    ;; The runtime's `FailureKind`.
    (define general-failure 0)
    (define file-failure 1)
    (define read-failure 2)

    (define (file-error? object)
      (and (error-object? object) (eq? (error-object-kind object) file-failure)))

    (define (read-error? object)
      (and (error-object? object) (eq? (error-object-kind object) read-failure)))

    (define (with-exception-handler handler thunk)
      (%check (procedure? handler) "with-exception-handler: not a procedure")
      (%check (procedure? thunk) "with-exception-handler: not a procedure")
      (call-with-handlers (cons handler (current-handlers)) thunk))

    (define (report-uncaught object)
      (if (error-object? object)
          (%die (error-object-message object) (error-object-irritants object))
          (%die "uncaught exception" (cons object '()))))

    (define (raise-continuable object)
      (let ((handlers (current-handlers)))
        (if (pair? handlers)
            (call-with-handlers (cdr handlers) (car handlers) object)
            (report-uncaught object))))

    (define (raise-fatally object)
      (let ((handlers (current-handlers)))
        (if (pair? handlers)
            (let ((handle (lambda ()
                            ((car handlers) object)
                            (raise-fatally (handler-returned object)))))
              (call-with-handlers (cdr handlers) handle))
            (report-uncaught object))))

    (define (handler-returned object)
      (make-error-object general-failure
                         "handler returned from a non-continuable exception"
                         (if (error-object? object)
                             (cons (error-object-message object) (error-object-irritants object))
                             (cons object '()))))

    (define (%on-failure kind message irritants)
      (raise-fatally (make-error-object kind message irritants)))

    (define (raise-error message irritants)
      (raise-fatally (make-error-object general-failure message irritants)))

    ;; Takes a call that never returns out of tail position, so that a report has the caller's line.
    (define-syntax keeping-frame
      (syntax-rules ()
        ((_ call) (begin call (%unspecified)))))

    (define-open-coded raise
      (lambda (object) (keeping-frame (raise-fatally object))))

    (define-open-coded error
      (case-lambda
        ((message) (keeping-frame (raise-error message '())))
        ((message a) (keeping-frame (%fail message a)))
        ((message a b) (keeping-frame (raise-error message (cons a (cons b '())))))
        ((message a b c) (keeping-frame (raise-error message (cons a (cons b (cons c '()))))))
        ((message a b c d)
         (keeping-frame (raise-error message (cons a (cons b (cons c (cons d '())))))))
        ((message . irritants) (raise-error message irritants))))

    ;; How a library rejects an argument. The message is "operation: complaint".
    (define (%fail message irritant)
      (raise-error message (cons irritant '())))

    ;; A macro, so that the code after it knows the variable's type.
    (define-syntax %check
      (syntax-rules ()
        ((_ (valid? variable operand ...) message)
         (unless (valid? variable operand ...) (%fail message variable)))))

    ;; Returns a thunk for the guard to call in tail position. `select` gives the body of the clause
    ;; that matches, or #f. It runs in the guard's extent but on the stack of the raise, so that
    ;; declining needs no second continuation.
    (define (call-with-guard body select)
      (let* ((stack (%guard-continuation))
             (home (current-extent))
             (handler (lambda (object)
                        (let ((origin (current-extent)))
                          (travel-to! home)
                          (let ((clause (select object)))
                            (cond (clause (%throw stack clause))
                                  (else (travel-to! origin)
                                        (raise-continuable object)))))))
             (result (with-exception-handler handler body)))
        (lambda () result)))

    (define-syntax guard
      (syntax-rules ()
        ((_ (variable clause ...) form forms ...)
         ((call-with-guard (lambda () form forms ...)
                           (lambda (variable) (select-clause clause ...)))))))

    (define-syntax select-clause
      (syntax-rules (else =>)
        ((_) #f)
        ((_ (else form forms ...)) (lambda () (begin form forms ...)))
        ((_ (test => receiver) clause ...)
         (let ((value test))
           (if value (lambda () (receiver value)) (select-clause clause ...))))
        ((_ (test) clause ...)
         (let ((value test))
           (if value (lambda () value) (select-clause clause ...))))
        ((_ (test form ...) clause ...)
         (if test (lambda () (begin form ...)) (select-clause clause ...)))))))
