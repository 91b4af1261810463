;; The numbers of (scheme base). Each procedure tests for the common types first and keeps their
;; paths apart, so that the analysis sees a fixnum give a fixnum and a flonum give a flonum.
(define-library (schc numbers)
  (import (schc syntax) (schc primitives) (schc comparisons))
  (export + - * / = < > <= >= square abs min max
          complex? rational? integer? exact? inexact? zero? positive? negative? odd? even?
          floor/ floor-quotient truncate/ gcd lcm numerator denominator
          floor ceiling round truncate rationalize exact inexact
          expt exact-integer-sqrt number->string string->number)
  (begin
    ;;; Arithmetic

    (define-syntax fold-operands
      (syntax-rules ()
        ((_ operation first rest)
         (let next ((result first) (operands rest))
           (if (pair? operands)
               (next (operation result (car operands)) (cdr operands))
               result)))))

    ;; `alone` is the result for the one operand `a`, and `empty`, if given, that for none.
    (define-syntax define-folding
      (syntax-rules ()
        ((_ name operation (a alone) empty ...)
         (define-open-coded name
           (case-lambda
             ((a b) (operation a b))
             ((a) alone)
             (() empty) ...
             ((a . rest) (fold-operands operation a rest)))
           fold-left))))

    ;; Adding zero would lose the sign of -0.0.
    (define-folding + %add (z (if (number? z) z (%add z 0))) 0)
    (define-folding * %multiply (z (%multiply z 1)) 1)
    (define-folding - %subtract (z (%multiply-for-minus z -1)))
    (define-folding / %divide (z (%divide 1 z)))

    (define-open-coded square (lambda (z) (%multiply-for-square z z)))

    (define-open-coded abs
      (lambda (x)
        (cond ((%flonum? x) (%fl-abs x))
              ((%<-for-abs x 0) (%subtract 0 x))
              (else x))))

    ;;; Order

    (define-comparison (= a b) (%= a b))
    (define-comparison (< a b) (%< a b))
    (define-comparison (> a b) (%> a b))
    (define-comparison (<= a b) (%<= a b))
    (define-comparison (>= a b) (%>= a b))

    ;; `a` or `b`, as `b-wins?` says. A flonum makes the result one, and a NaN wins.
    (define-syntax choose
      (syntax-rules ()
        ((_ a b b-wins?)
         (if (%flonum? b)
             (if (or b-wins? (not (%= b b))) b (inexact a))
             (if (%flonum? a)
                 (if b-wins? (inexact b) a)
                 (if b-wins? b a))))))

    (define (smaller a b) (choose a b (%<-for-min b a)))
    (define (larger a b) (choose a b (%<-for-max a b)))

    (define-folding min smaller (x (smaller x x)))
    (define-folding max larger (x (larger x x)))

    ;;; Predicates

    (define-open-coded complex? (lambda (object) (number? object)))

    (define (rational? object)
      (if (%flonum? object)
          (%< (%fl-abs object) +inf.0)
          (%exact-rational? object)))

    (define-open-coded integer?
      (lambda (object)
        (if (%flonum? object)
            (%= (%subtract object (%fl-floor object)) 0.0)
            (exact-integer? object))))

    (define (inexact-number? z)
      (%flonum? (if (real? z) z (%real-part z))))

    (define-open-coded exact? (lambda (z) (not (inexact-number? (%operand-of-exact? z)))))
    (define-open-coded inexact? (lambda (z) (inexact-number? (%operand-of-inexact? z))))

    (define-open-coded zero? (lambda (z) (%=-for-zero? z 0)))
    (define-open-coded positive? (lambda (x) (%>-for-positive? x 0)))
    (define-open-coded negative? (lambda (x) (%<-for-negative? x 0)))

    (define-open-coded odd?
      (lambda (n) (if (%fixnum? n) (eq? (%fx-and n 1) 1) (%odd? n))))

    (define-open-coded even?
      (lambda (n) (if (%fixnum? n) (eq? (%fx-and n 1) 0) (not (%odd-for-even? n)))))

    ;;; Integer division

    (define (round-quotient-down truncated n d)
      (if (or (eq? (%< n 0) (%< d 0)) (%= (remainder n d) 0))
          truncated
          (%subtract truncated 1)))

    (define-open-coded floor-quotient
      (lambda (n d) (round-quotient-down (%quotient-for-floor-quotient n d) n d)))

    (define-open-coded floor/
      (lambda (n d) (%values (round-quotient-down (%quotient-for-floor/ n d) n d) (modulo n d))))

    (define-open-coded truncate/
      (lambda (n d) (%values (%quotient-for-truncate/ n d) (remainder n d))))

    (define-syntax gcd-of-two
      (syntax-rules ()
        ((_ a b) (if (and (exact-integer? a) (exact-integer? b)) (%exact-gcd a b) (%gcd a b)))))

    (define-syntax lcm-of-two
      (syntax-rules ()
        ((_ a b) (if (and (exact-integer? a) (exact-integer? b)) (%exact-lcm a b) (%lcm a b)))))

    (define-folding gcd gcd-of-two (n (gcd-of-two n 0)) 0)
    (define-folding lcm lcm-of-two (n (lcm-of-two n 1)) 1)

    ;;; Exactness and rounding

    (define-open-coded inexact
      (lambda (z)
        (cond ((%fixnum? z) (%fixnum->flonum z))
              ((%flonum? z) z)
              (else (%multiply-for-inexact z 1.0)))))

    ;; Every flonum below this size truncates to a fixnum.
    (define-syntax fixnum-bound (syntax-rules () ((_) 1e18)))

    (define-open-coded exact
      (lambda (z)
        (cond ((%flonum? z)
               (let ((n (%flonum->fixnum z)))
                 (if (and (%= (%fixnum->flonum n) z) (%< (%fl-abs z) (fixnum-bound)))
                     n
                     (%flonum->exact z))))
              ((%exact-rational? z) z)
              (else (%exact z)))))

    (define-syntax define-rounding
      (syntax-rules ()
        ((_ name on-flonum on-exact)
         (define-open-coded name
           (lambda (x)
             (cond ((%flonum? x) (on-flonum x))
                   ((exact-integer? x) x)
                   (else (on-exact x))))))))

    (define-rounding floor %fl-floor %exact-floor)
    (define-rounding ceiling %fl-ceiling %exact-ceiling)
    (define-rounding round %fl-round %exact-round)
    (define-rounding truncate %fl-truncate %exact-truncate)

    (define-open-coded numerator
      (lambda (q)
        (let ((n (%exact-numerator q)))
          (if (%flonum? q) (%fl-copy-sign (%multiply n 1.0) q) n))))

    (define-open-coded denominator
      (lambda (q) (let ((d (%exact-denominator q))) (if (%flonum? q) (%multiply d 1.0) d))))

    ;; Follows the continued fractions of both bounds for as long as they agree.
    (define (simplest-between low high)
      (cond ((< high 0) (- (simplest-between (- high) (- low))))
            ((<= low 0) 0)
            ((<= (ceiling low) high) (ceiling low))
            (else (let ((whole (floor low)))
                    (+ whole (/ (simplest-between (/ (- high whole)) (/ (- low whole)))))))))

    (define (simplest-near x tolerance)
      (cond ((and (exact? x) (exact? tolerance))
             (simplest-between (- x tolerance) (+ x tolerance)))
            ((and (rational? x) (rational? tolerance))
             (inexact (simplest-near (exact x) (exact tolerance))))
            ((rational? tolerance) x)
            ((and (rational? x) (= tolerance +inf.0)) 0.0)
            (else +nan.0)))

    (define-open-coded rationalize
      (lambda (x y) (simplest-near (%operand-of-rationalize x) (abs (%operand-of-rationalize y)))))

    ;;; Powers

    (define-open-coded expt
      (lambda (base power)
        (cond ((%flonum? base)
               (cond ((eq? power 2) (%multiply base base))
                     ((exact-integer? power)
                      ;; An odd power above 2^53 is even once it is a flonum.
                      (let ((result (%fl-pow base (inexact power))))
                        (if (odd? power) (%fl-copy-sign result base) result)))
                     ((and (%flonum? power) (%> base 0.0)) (%fl-pow base power))
                     (else (%expt base power))))
              ((and (exact-integer? base) (exact-integer? power) (%>= power 0))
               (%natural-expt base power))
              ((and (%fixnum? base) (%flonum? power) (%> base 0))
               (%fl-pow (%fixnum->flonum base) power))
              (else (%expt base power)))))

    (define-open-coded exact-integer-sqrt
      (lambda (n)
        (let ((root (%integer-sqrt n)))
          (%values root (%subtract n (%multiply root root))))))

    ;;; Numerals

    (define-open-coded number->string
      (case-lambda
        ((z) (%number->string z 10))
        ((z radix) (%number->string z radix))))

    (define-open-coded string->number
      (case-lambda
        ((string) (%string->number string 10))
        ((string radix) (%string->number string radix))))))
