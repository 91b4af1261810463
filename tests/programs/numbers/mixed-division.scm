;; Integer division of an operand that is a fixnum or a number of a kind that it rejects.
(import (scheme base) (scheme write) (scheme read))

(define (at-run-time text) (read (open-input-string text)))

(define (show thunk)
  (write (guard (failure (#t (error-object-message failure))) (thunk)))
  (newline))

;; Only the operator's own check shows that the mixed operand is a fixnum, and the divisor may be 0.
(define-syntax with-each
  (syntax-rules ()
    ((_ operator other)
     (let ((mixed-dividend
            (lambda (items text)
              (operator (if (null? items) other (vector-length (car items))) (string-length text))))
           (mixed-divisor
            (lambda (items text)
              (operator (string-length text) (if (null? items) other (vector-length (car items)))))))
       (for-each (lambda (operands)
                   (show (lambda () (list (mixed-dividend (car operands) (cadr operands))
                                          (mixed-divisor (car operands) (cadr operands))))))
                 (at-run-time "(((#(1 2 3)) \"ab\") (() \"ab\") ((#(1)) \"\"))"))))))

(with-each quotient 1/2)
(with-each remainder 1/2)
(with-each modulo 1/2)
(with-each quotient +2i)
(with-each remainder +2i)
(with-each modulo 'word)
