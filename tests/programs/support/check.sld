;;; Checks for tests that hold their own expected values. A wrong one is printed, and `report`
;;; prints how many were right.
(define-library (check)
  (import (scheme base) (scheme write))
  (export check check-values check-error report)
  (begin
    (define passed 0)

    (define (compare form actual expected)
      (cond ((equal? actual expected) (set! passed (+ passed 1)))
            (else (write (list form 'gave actual 'instead 'of expected))
                  (newline))))

    (define-syntax check
      (syntax-rules ()
        ((_ form expected) (compare 'form form 'expected))))

    (define-syntax check-values
      (syntax-rules ()
        ((_ form expected ...)
         (compare 'form (call-with-values (lambda () form) list) '(expected ...)))))

    (define (complaint thunk)
      (guard (object ((error-object? object)
                      (cons (error-object-message object) (error-object-irritants object))))
        (thunk)
        'no-error))

    (define-syntax check-error
      (syntax-rules ()
        ((_ form message irritant ...)
         (compare 'form (complaint (lambda () form)) '(message irritant ...)))))

    (define (report)
      (write passed)
      (write-string " checks passed\n"))))
