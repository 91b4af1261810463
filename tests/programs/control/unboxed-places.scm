;; A field, global, capture or result that only ever holds flonums, met by an unknown operand.
(define-record-type reading (make-reading level) reading? (level reading-level))

(define scale 0.5)

(define (halved n) (inexact (/ n 2)))

(define (probes n)
  (let ((captured (inexact n)))
    (list (lambda (x) (reading-level (make-reading 2.0)))
          (lambda (x) (* x (reading-level (make-reading 2.0))))
          (lambda (x) (< x (reading-level (make-reading 2.0))))
          (lambda (x) (+ x scale))
          (lambda (x) (eqv? x scale))
          (lambda (x) (- x captured))
          (lambda (x) (pair? captured))
          (lambda (x) (= x (halved 6))))))

(for-each (lambda (x) (print (map (lambda (probe) (probe x)) (probes 1)))) '(3 0.5))
