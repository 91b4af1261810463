;; The forms are read, so that the compiler sees only the evaluator.
(import (scheme base) (scheme case-lambda) (scheme eval) (scheme lazy) (scheme read) (scheme repl)
        (scheme write) (only (srfi 26) cut) (only (srfi 64) test-read-eval-string))

(define (outcome form)
  (guard (fault ((error-object? fault)
                 (cons* 'error (error-object-message fault) (error-object-irritants fault))))
    (eval form (interaction-environment))))

(define (cons* a b rest) (cons a (cons b rest)))

;; The input is forms, some followed by `=>` and what they should give.
(let next ((last #f) (passed 0))
  (let ((form (read)))
    (cond ((eof-object? form) (write passed) (write-string " checks passed\n"))
          ((not (eq? form '=>)) (next (cons form (outcome form)) passed))
          ((equal? (cdr last) (read)) (next #f (+ passed 1)))
          (else (write (list (car last) 'gave (cdr last)))
                (newline)
                (next #f passed)))))
