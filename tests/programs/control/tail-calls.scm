;; no-stress
;; env: SCHC_STACK_LIMIT=2M
;; Each loop would need several times this stack if its call kept a frame.
(import (scheme base) (scheme case-lambda) (scheme write) (only (srfi 1) any every))

(define-syntax loop-through
  (syntax-rules ()
    ((_ name (again n) form)
     (letrec ((step (lambda (n) (if (zero? n) 'name form)))
              (again (lambda (n) (step (- n 1)))))
       (write (step 500000))
       (newline)))))

(loop-through apply (again n) (apply again (list n)))
(loop-through apply-as-value (again n) (apply apply again (list (list n))))
(loop-through call/cc (again n) (call/cc (lambda (k) (again n))))
(loop-through call-with-values (again n) (call-with-values (lambda () n) again))
(loop-through cond (again n) (cond ((negative? n) #f) (n => again)))
(loop-through case (again n) (case n ((-1) #f) (else => again)))
(loop-through and-or (again n) (and n (or (negative? n) (again n))))
(loop-through when-unless (again n) (when n (unless #f (again n))))
(loop-through let-values (again n) (let-values (((a . b) (values n n))) (let* ((c a)) (again c))))
(loop-through do (again n) (do ((i 0 (+ i 1))) ((= i 1) (again n))))
(loop-through case-lambda (again n) ((case-lambda (() #f) ((a . rest) (again a))) n n n))
(loop-through guard (again n) (guard (e (else (again e))) (raise n)))
(loop-through any (again n) (any (lambda (x) (and x (again x))) (list #f n)))
(loop-through every (again n) (every again (list n)))

;; The arguments spill out of the registers and back.
(define (narrow n) (if (zero? n) 'mutual (wide 1 2 3 4 5 6 7 8 9 n)))
(define (wide a b c d e f g h i n) ((vector-ref procedures 0) (- n a)))
(define procedures (vector narrow))

(write (narrow 500000))
(newline)
