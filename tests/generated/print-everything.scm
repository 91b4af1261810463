;;; How programs print when only schc runs them.

(define (show value) (write value) (newline))

(define (describe condition)
  (if (error-object? condition)
      (cons (error-object-message condition) (error-object-irritants condition))
      condition))
