;; A wrapper hides which procedure is which, and the call inside it uses up one call of history.

(define (audit) 'checked)

(define (checked procedure)
  (audit)
  (lambda (argument) (procedure argument)))

(define (select procedure)
  (audit)
  procedure)

(let ((negate (select (checked (lambda (flag) (not flag))))))
  (if (negate #f)
      (let ((square (select (lambda (n) (* n n)))))
        (print (square 7)))
      (print 0)))
