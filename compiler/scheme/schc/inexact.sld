;; (scheme inexact) and (scheme complex). Only `sqrt` and `magnitude` look for an exact result.
(define-library (schc inexact)
  (import (schc syntax) (schc primitives) (schc numbers))
  (export finite? infinite? nan? sqrt exp log sin cos tan asin acos atan
          real-part imag-part magnitude)
  (begin
    (define-open-coded real-part
      (lambda (z) (if (real? z) z (%real-part (%operand-of-real-part z)))))

    (define-open-coded imag-part
      (lambda (z) (if (real? z) 0 (%imag-part (%operand-of-imag-part z)))))

    (define-open-coded magnitude (lambda (z) (if (real? z) (abs z) (%magnitude z))))

    (define-syntax has-part?
      (syntax-rules ()
        ((_ (x number) test)
         (let ((z number)
               (holds? (lambda (x) (and (%flonum? x) test))))
           (if (real? z)
               (holds? z)
               (or (holds? (%real-part z)) (holds? (%imag-part z))))))))

    (define (finite? z)
      (not (has-part? (x (%operand-of-finite? z)) (not (< (%fl-abs x) +inf.0)))))

    (define (infinite? z)
      (has-part? (x (%operand-of-infinite? z)) (= (%fl-abs x) +inf.0)))

    (define (nan? z)
      (has-part? (x (%operand-of-nan? z)) (not (= x x))))

    (define-open-coded sqrt
      (lambda (z)
        (cond ((not (%flonum? z))
               (if (and (%exact-rational? z) (not (< z 0))) (%real-root (%sqrt z)) (%sqrt z)))
              ((< z 0.0) (%inexact-complex 0.0 (%fl-sqrt (%fl-negate z))))
              (else (%fl-sqrt z)))))

    ;; For functions that are real on all reals.
    (define-syntax on-real-or-complex
      (syntax-rules ()
        ((_ z to-flonum on-flonum on-complex)
         (if (real? z) (on-flonum (to-flonum z)) (on-complex z)))))

    ;; An exact angle may be too large for a flonum.
    (define-syntax radians
      (syntax-rules ()
        ((_ x) (cond ((%flonum? x) x) ((%fixnum? x) (%fixnum->flonum x)) (else (%radians x))))))

    (define-open-coded exp (lambda (z) (on-real-or-complex z inexact %fl-exp %complex-exp)))
    (define-open-coded sin (lambda (z) (on-real-or-complex z radians %fl-sin %complex-sin)))
    (define-open-coded cos (lambda (z) (on-real-or-complex z radians %fl-cos %complex-cos)))
    (define-open-coded tan (lambda (z) (on-real-or-complex z radians %fl-tan %complex-tan)))

    (define-open-coded atan
      (case-lambda
        ((z) (on-real-or-complex z inexact %fl-atan %complex-atan))
        ;; An exact zero for `x` has rules of its own.
        ((y x) (if (and (or (%flonum? y) (%fixnum? y))
                        (or (%flonum? x) (and (%fixnum? x) (not (eq? x 0)))))
                   (%fl-atan2 (inexact y) (inexact x))
                   (%atan2 y x)))))

    (define-open-coded asin
      (lambda (z) (if (and (%flonum? z) (<= (%fl-abs z) 1.0)) (%fl-asin z) (%asin z))))

    (define-open-coded acos
      (lambda (z) (if (and (%flonum? z) (<= (%fl-abs z) 1.0)) (%fl-acos z) (%acos z))))

    (define-open-coded log
      (case-lambda
        ((z) (if (and (%flonum? z) (> z 0.0)) (%fl-log z) (%log z)))
        ((z base) (log-in-base z base))))

    ;; A quotient of logarithms would miss whole results, such as 3 for (log 1000 10).
    (define (log-in-base z base)
      (let ((ordinary? (and (real? z) (real? base) (< 1e-300 z 1e300))))
        (cond ((and ordinary? (= base 10)) (%fl-log10 (inexact z)))
              ((and ordinary? (= base 2)) (%fl-log2 (inexact z)))
              (else (/ (%log z) (%log base))))))))
