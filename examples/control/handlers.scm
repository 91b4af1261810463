;;; Validation with `guard`, `raise`, `parameterize` and `dynamic-wind` in the inner loop. About a
;;; third of the items fail.
;;; Input: the number of items.
(import (scheme base) (scheme read) (scheme write))

(define depth (make-parameter 0))

(define-record-type problem
  (make-problem code)
  problem?
  (code problem-code))

(define open-resources 0)

(define (with-resource thunk)
  (dynamic-wind (lambda () (set! open-resources (+ open-resources 1)))
                thunk
                (lambda () (set! open-resources (- open-resources 1)))))

(define (validate item)
  (cond ((zero? (modulo item 5)) (raise (make-problem (depth))))
        ((zero? (modulo item 7)) (error "odd one" item))
        (else (+ item (depth)))))

(define (attempt item)
  (guard (failure ((problem? failure) (problem-code failure))
                  ((error-object? failure) (car (error-object-irritants failure))))
    (parameterize ((depth (+ (depth) 1)))
      (with-resource (lambda () (validate item))))))

(let ((count (read)))
  (do ((item 0 (+ item 1))
       (sum 0 (+ sum (attempt item))))
      ((= item count)
       (write (list sum open-resources))
       (newline))))
