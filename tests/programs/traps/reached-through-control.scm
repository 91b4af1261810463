;; A frame that only a continuation holds, and a handler that only the extent holds, stay alive.
;; Guard: what is thrown to a continuation is among the results of the context that captured it.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define again #f)
(define (mark) (call/cc (lambda (k) (set! again k) 1)))
(define (body describe) (describe (mark)))

(let ((result (body (lambda (value) (if (number? value) 'number (value))))))
  (show result)
  (when (eq? result 'number)
    (again (lambda () 'thrown))))

(define (handler-for answer) (lambda (question) (question answer)))
(show (with-exception-handler (handler-for "kept") (lambda () (raise-continuable string-length))))
