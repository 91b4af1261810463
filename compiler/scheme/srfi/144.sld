;;; SRFI 144: flonums. The C library computes the functions that it has.
(define-library (srfi 144)
  (import (scheme base) (scheme case-lambda) (only (schc syntax) define-open-coded)
          (schc primitives) (schc arguments) (schc flonum-constants) (schc typed-arithmetic))
  (export fl-e fl-1/e fl-e-2 fl-e-pi/4 fl-log2-e fl-log10-e fl-log-2 fl-1/log-2 fl-log-3 fl-log-pi
          fl-log-10 fl-1/log-10 fl-pi fl-1/pi fl-2pi fl-pi/2 fl-pi/4 fl-pi-squared fl-degree
          fl-2/pi fl-2/sqrt-pi fl-sqrt-2 fl-sqrt-3 fl-sqrt-5 fl-sqrt-10 fl-1/sqrt-2 fl-cbrt-2
          fl-cbrt-3 fl-4thrt-2 fl-phi fl-log-phi fl-1/log-phi fl-euler fl-e-euler fl-sin-1
          fl-cos-1 fl-gamma-1/2 fl-gamma-1/3 fl-gamma-2/3 fl-greatest fl-least fl-epsilon
          fl-fast-fl+* fl-integer-exponent-zero fl-integer-exponent-nan
          flonum fladjacent flcopysign make-flonum
          flinteger-fraction flexponent flinteger-exponent flnormalized-fraction-exponent flsign-bit
          (rename %flonum? flonum?) fl=? fl<? fl>? fl<=? fl>=? flunordered? flinteger? flzero?
          flpositive? flnegative? flodd? fleven? flfinite? flinfinite? flnan? flnormalized?
          fldenormalized?
          flmax flmin fl+ fl* fl+* fl- fl/ flabs flabsdiff flposdiff flsgn flnumerator fldenominator
          flfloor flceiling flround fltruncate
          flexp flexp2 flexp-1 flsquare flsqrt flcbrt flhypot flexpt
          fllog fllog1+ fllog2 fllog10 make-fllog-base
          flsin flcos fltan flasin flacos flatan flsinh flcosh fltanh flasinh flacosh flatanh
          flquotient flremainder flremquo
          flgamma flloggamma flfirst-bessel flsecond-bessel flerf flerfc)
  (begin
    (define-syntax define-on-flonums
      (syntax-rules ()
        ((_ definer part ...) (definer (%flonum? "not a flonum") part ...))))

    (define-syntax define-fl
      (syntax-rules ()
        ((_ head form ...) (define-on-flonums define-typed head form ...))))

    (define-syntax define-unary
      (syntax-rules ()
        ((_ (name primitive) ...) (begin (define-fl (name x) (primitive x)) ...))))

    ;;; Predicates

    (define-on-flonums define-typed-comparison fl=? =)
    (define-on-flonums define-typed-comparison fl<? <)
    (define-on-flonums define-typed-comparison fl>? >)
    (define-on-flonums define-typed-comparison fl<=? <=)
    (define-on-flonums define-typed-comparison fl>=? >=)

    (define least-normal 2.2250738585072014e-308)

    (define-fl (flnan? x) (not (= x x)))
    (define-fl (flunordered? x y) (or (flnan? x) (flnan? y)))
    (define-fl (flinteger? x) (integer? x))
    (define-fl (flzero? x) (= x 0.0))
    (define-fl (flpositive? x) (> x 0.0))
    (define-fl (flnegative? x) (< x 0.0))
    (define-fl (flfinite? x) (< (%fl-abs x) +inf.0))
    (define-fl (flinfinite? x) (= (%fl-abs x) +inf.0))
    (define-fl (flnormalized? x) (<= least-normal (%fl-abs x) fl-greatest))
    (define-fl (fldenormalized? x) (< 0.0 (%fl-abs x) least-normal))

    (define-fl (flodd? x)
      (%require 'flodd? (integer? x) "not an integer")
      (odd? x))

    (define-fl (fleven? x)
      (%require 'fleven? (integer? x) "not an integer")
      (even? x))

    ;;; Construction and parts

    (define (flonum number)
      (%require 'flonum (number? number) "not a number")
      (if (real? number) (inexact number) +nan.0))

    (define-fl (fladjacent x y) (if (= x y) x (%fl-nextafter x y)))
    (define-fl (flcopysign x y) (%fl-copy-sign x y))
    (define-fl (flsign-bit x) (if (< (%fl-copy-sign 1.0 x) 0.0) 1 0))
    (define-fl (flexponent x) (%fl-logb x))

    (define (has-exponent? x)
      (and (flfinite? x) (not (= x 0.0))))

    ;; Scaling by more than this takes any flonum to zero or to infinity.
    (define widest-scaling 2200)

    ;; Each way rounds only once.
    (define (make-flonum x power)
      (%require 'make-flonum (%flonum? x) "not a flonum")
      (%require 'make-flonum (exact-integer? power) "not an exact integer")
      (cond ((<= -1022 power 1023) (* x (%fl-pow 2.0 (inexact power))))
            ((has-exponent? x)
             (let ((power (max (- widest-scaling) (min power widest-scaling))))
               (flcopysign (inexact (* (exact x) (expt 2 power))) x)))
            (else x)))

    (define-fl (flinteger-fraction x)
      (let ((whole (%fl-truncate x)))
        (values whole (%fl-copy-sign (if (flinfinite? x) 0.0 (- x whole)) x))))

    (define (flinteger-exponent x)
      (%require 'flinteger-exponent (%flonum? x) "not a flonum")
      (cond ((has-exponent? x) (%flonum->fixnum (%fl-logb x)))
            ((= x 0.0) fl-integer-exponent-zero)
            (else fl-integer-exponent-nan)))

    (define (flnormalized-fraction-exponent x)
      (%require 'flnormalized-fraction-exponent (%flonum? x) "not a flonum")
      (let ((power (if (has-exponent? x) (+ (flinteger-exponent x) 1) 0)))
        (values (make-flonum x (- power)) power)))

    ;;; Arithmetic

    ;; As in C, a NaN loses to a number.
    (define-on-flonums define-typed-fold (flmax x y) (if (or (< x y) (flnan? x)) y x) x -inf.0)
    (define-on-flonums define-typed-fold (flmin x y) (if (or (< y x) (flnan? x)) y x) x +inf.0)
    (define-on-flonums define-typed-fold (fl+ x y) (+ x y) x 0.0)
    (define-on-flonums define-typed-fold (fl* x y) (* x y) x 1.0)
    (define-on-flonums define-typed-fold (fl- x y) (- x y) (%fl-negate x))
    (define-on-flonums define-typed-fold (fl/ x y) (/ x y) (/ 1.0 x))

    (define-fl (fl+* x y z) (%fl-fma x y z))
    (define-fl (flabsdiff x y) (%fl-abs (- x y)))
    (define-fl (flposdiff x y) (if (<= x y) 0.0 (- x y)))
    (define-fl (flsgn x) (%fl-copy-sign 1.0 x))
    (define-fl (flsquare x) (* x x))
    (define-fl (flnumerator x) (if (has-exponent? x) (numerator x) x))
    (define-fl (fldenominator x)
      (cond ((has-exponent? x) (denominator x)) ((flnan? x) x) (else 1.0)))

    (define-fl (flremainder x y) (%fl-fmod x y))

    ;; Takes the remainder off first, since x/y itself may round up to a whole number.
    (define-fl (flquotient x y)
      (let ((rest (%fl-fmod x y)))
        (if (flnan? rest)
            (/ x y)
            (%fl-copy-sign (%fl-round (/ (- x rest) y)) (/ x y)))))

    (define (flremquo x y)
      (%require 'flremquo (%flonum? x) "not a flonum")
      (%require 'flremquo (%flonum? y) "not a flonum")
      (values (%fl-remainder x y)
              (if (and (flfinite? x) (has-exponent? y))
                  (remainder (round (/ (exact x) (exact y))) #x80000000)
                  0)))

    ;;; Functions

    (define-unary
      (flabs %fl-abs) (flfloor %fl-floor) (flceiling %fl-ceiling) (flround %fl-round)
      (fltruncate %fl-truncate) (flsqrt %fl-sqrt) (flcbrt %fl-cbrt)
      (flexp %fl-exp) (flexp2 %fl-exp2) (flexp-1 %fl-expm1)
      (fllog %fl-log) (fllog1+ %fl-log1p) (fllog2 %fl-log2) (fllog10 %fl-log10)
      (flsin %fl-sin) (flcos %fl-cos) (fltan %fl-tan) (flasin %fl-asin) (flacos %fl-acos)
      (flsinh %fl-sinh) (flcosh %fl-cosh) (fltanh %fl-tanh)
      (flasinh %fl-asinh) (flacosh %fl-acosh) (flatanh %fl-atanh)
      (flgamma %fl-tgamma) (flerf %fl-erf) (flerfc %fl-erfc))

    (define-fl (flhypot x y) (%fl-hypot x y))
    (define-fl (flexpt x y) (%fl-pow x y))

    (define-open-coded flatan
      (case-lambda
        ((x)
         (%require 'flatan (%flonum? x) "not a flonum")
         (%fl-atan x))
        ((y x)
         (%require 'flatan (%flonum? y) "not a flonum")
         (%require 'flatan (%flonum? x) "not a flonum")
         (%fl-atan2 y x))))

    (define (base? object)
      (and (%flonum? object) (> object 1.0)))

    (define (make-fllog-base base)
      (%require 'make-fllog-base (base? base) "not a flonum above 1")
      (cond ((= base 2.0) fllog2)
            ((= base 10.0) fllog10)
            (else (let ((scale (fllog base)))
                    (lambda (x) (/ (fllog x) scale))))))

    ;; Left of zero, gamma changes its sign at each integer.
    (define-fl (flloggamma x)
      (values (%fl-lgamma x)
              (cond ((= x 0.0) (flsgn x))
                    ((and (< -inf.0 x 0.0) (not (integer? x)) (odd? (%fl-floor x))) -1.0)
                    (else 1.0))))))
