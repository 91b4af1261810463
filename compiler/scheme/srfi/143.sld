;;; SRFI 143: fixnums. An operand or a result that is not a fixnum is an error.
(define-library (srfi 143)
  (import (scheme base) (srfi 151) (only (schc primitives) %fixnum?) (schc arguments)
          (schc typed-arithmetic))
  (export fx-width fx-greatest fx-least (rename %fixnum? fixnum?)
          fx=? fx<? fx>? fx<=? fx>=? fxzero? fxpositive? fxnegative? fxodd? fxeven? fxmax fxmin
          fx+ fx- fxneg fx* fxquotient fxremainder fxabs fxsquare fxsqrt
          fx+/carry fx-/carry fx*/carry
          fxnot fxand fxior fxxor
          fxarithmetic-shift fxarithmetic-shift-left fxarithmetic-shift-right
          fxbit-count fxlength fxif fxbit-set? fxcopy-bit fxfirst-set-bit
          fxbit-field fxbit-field-rotate fxbit-field-reverse)
  (begin
    (define fx-width 61)
    (define fx-greatest #xfffffffffffffff)
    (define fx-least #x-1000000000000000)

    (define-syntax define-on-fixnums
      (syntax-rules ()
        ((_ definer part ...) (definer (%fixnum? "not a fixnum") part ...))))

    (define-syntax define-fx
      (syntax-rules ()
        ((_ head form ...) (define-on-fixnums define-typed head form ...))))

    (define-syntax fitting
      (syntax-rules ()
        ((_ who expression)
         (let ((result expression))
           (%require who (%fixnum? result) "the result is not a fixnum")
           result))))

    ;; For operations that may overflow.
    (define-syntax define-partial
      (syntax-rules ()
        ((_ (name operand ...) form ... result)
         (define-fx (name operand ...) form ... (fitting 'name result)))))

    (define-on-fixnums define-typed-comparison fx=? =)
    (define-on-fixnums define-typed-comparison fx<? <)
    (define-on-fixnums define-typed-comparison fx>? >)
    (define-on-fixnums define-typed-comparison fx<=? <=)
    (define-on-fixnums define-typed-comparison fx>=? >=)

    (define-fx (fxzero? i) (= i 0))
    (define-fx (fxpositive? i) (> i 0))
    (define-fx (fxnegative? i) (< i 0))
    (define-fx (fxodd? i) (odd? i))
    (define-fx (fxeven? i) (even? i))

    (define-on-fixnums define-typed-fold (fxmax i j) (if (< i j) j i) i)
    (define-on-fixnums define-typed-fold (fxmin i j) (if (< j i) j i) i)

    (define-partial (fx+ i j) (+ i j))
    (define-partial (fx- i j) (- i j))
    (define-partial (fxneg i) (- 0 i))
    (define-partial (fx* i j) (* i j))
    (define-partial (fxquotient i j) (quotient i j))
    (define-partial (fxabs i) (abs i))
    (define-partial (fxsquare i) (* i i))
    (define-fx (fxremainder i j) (remainder i j))
    (define-fx (fxsqrt i) (exact-integer-sqrt i))

    ;; The fixnum that is congruent to `total`, and the multiple of 2^fx-width that is left over.
    (define (with-carry total)
      (if (%fixnum? total)
          (values total 0)
          (let ((carry (arithmetic-shift (- total fx-least) (- fx-width))))
            (values (- total (arithmetic-shift carry fx-width)) carry))))

    (define-fx (fx+/carry i j k) (with-carry (+ i j k)))
    (define-fx (fx-/carry i j k) (with-carry (- i j k)))
    (define-fx (fx*/carry i j k) (with-carry (+ (* i j) k)))

    (define-fx (fxnot i) (bitwise-xor i -1))
    (define-on-fixnums define-typed-fold (fxand i j) (bitwise-and i j) i -1)
    (define-on-fixnums define-typed-fold (fxior i j) (bitwise-ior i j) i 0)
    (define-on-fixnums define-typed-fold (fxxor i j) (bitwise-xor i j) i 0)

    (define-syntax bit-index?
      (syntax-rules ()
        ((_ index) (and (%fixnum? index) (<= 0 index) (< index fx-width)))))

    (define-syntax shift-count?
      (syntax-rules ()
        ((_ count) (< (- fx-width) count fx-width))))

    (define-partial (fxarithmetic-shift i count)
      (%require 'fxarithmetic-shift (shift-count? count) "not a valid count")
      (arithmetic-shift i count))

    (define-partial (fxarithmetic-shift-left i count)
      (%require 'fxarithmetic-shift-left (bit-index? count) "not a valid count")
      (arithmetic-shift i count))

    (define-partial (fxarithmetic-shift-right i count)
      (%require 'fxarithmetic-shift-right (bit-index? count) "not a valid count")
      (arithmetic-shift i (- 0 count)))

    (define-fx (fxbit-count i) (bit-count i))
    (define-fx (fxlength i) (integer-length i))
    (define-fx (fxif mask i j) (bitwise-if mask i j))
    (define-fx (fxfirst-set-bit i) (first-set-bit i))

    (define-fx (fxbit-set? index i)
      (%require 'fxbit-set? (>= index 0) "not a valid index")
      (bit-set? index i))

    (define (fxcopy-bit index i set?)
      (%require 'fxcopy-bit (bit-index? index) "not a valid index")
      (%require 'fxcopy-bit (%fixnum? i) "not a fixnum")
      (fitting 'fxcopy-bit (copy-bit index i set?)))

    (define-partial (fxbit-field i start end) (bit-field i start end))
    (define-partial (fxbit-field-rotate i count start end) (bit-field-rotate i count start end))
    (define-partial (fxbit-field-reverse i start end) (bit-field-reverse i start end))))
