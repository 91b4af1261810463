;; The macros of the libraries mean the same whatever the program has bound.
(import (scheme base) (scheme lazy) (scheme write) (srfi 2) (srfi 26))

(define width (make-parameter 1))

(let ((if 'if) (lambda 'lambda) (value 'value) (swap! 'swap!) (slot 'slot) (dynamic-wind 'wind)
      (raise-continuable 'raise))
  (write (list (guard (e ((symbol? e) => (cut list <> value if))) (raise lambda))
               (parameterize ((width swap!)) (list (width) dynamic-wind))
               (force (delay-force (delay raise-continuable)))
               ((cute list value <> slot) 1)
               (and-let* ((x if)) x)))
  (newline))

;; Rebound, `else` is an ordinary test.
(write (guard (outer (#t 'declined))
         (let ((else #f))
           (guard (inner (else 'taken)) (raise 0)))))
(newline)
