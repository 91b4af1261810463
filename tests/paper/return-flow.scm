;; One helper returns to two callers. A finite-state machine lets the second result go back to the
;; first caller too.

(define (evaluate thunk)
  (let ((result (thunk)))
    result))

(let* ((increase (evaluate (lambda () (lambda (n) (+ n 1)))))
       (double (evaluate (lambda () (lambda (n) (* n 2))))))
  (print (double (increase 20))))
