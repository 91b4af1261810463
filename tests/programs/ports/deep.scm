;; flags: -I ../support
;; no-stress
(import (scheme base) (scheme read) (scheme write) (check))

(define depth 1000000)
(define (nested wrap leaf)
  (do ((level 0 (+ level 1)) (inner leaf (wrap inner))) ((= level depth) inner)))

(define (round-trip wrap)
  (let ((port (open-output-string)))
    (write (nested wrap 'a) port)
    (let* ((text (get-output-string port))
           (copy (read (open-input-string text))))
      (list (string-length text) (equal? copy (nested wrap 'a)) (equal? copy (nested wrap 'b))))))

(check (round-trip (lambda (inner) (list inner 1))) (4000001 #t #f))
(check (round-trip vector) (3000001 #t #f))

(report)
