;;; SRFI 151: bitwise operations on exact integers in two's complement.
(define-library (srfi 151)
  (import (scheme base) (scheme case-lambda) (only (schc syntax) define-open-coded)
          (only (schc primitives) %bitwise-and %bitwise-ior %bitwise-xor %arithmetic-shift
                %bit-count %integer-length)
          (only (schc errors) %check) (only (schc lists) %index?))
  (export bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-eqv bitwise-nand bitwise-nor
          bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2
          arithmetic-shift (rename %bit-count bit-count) (rename %integer-length integer-length)
          bitwise-if bit-set? copy-bit bit-swap any-bit-set? every-bit-set? first-set-bit
          bit-field bit-field-any? bit-field-every? bit-field-clear bit-field-set
          bit-field-replace bit-field-replace-same bit-field-rotate bit-field-reverse
          bits->list list->bits bits->vector vector->bits bits
          bitwise-fold bitwise-for-each bitwise-unfold make-bitwise-generator)
  (begin
    (define (bitwise-not number)
      (%check (exact-integer? number) "bitwise-not: not an exact integer")
      (%bitwise-xor number -1))

    (define (fold-operands combine result operands)
      (if (pair? operands)
          (fold-operands combine (combine result (car operands)) (cdr operands))
          result))

    (define-syntax define-associative
      (syntax-rules ()
        ((_ name identity operation)
         (define-open-coded name
           (case-lambda
             ((a b) (operation a b))
             (operands (fold-operands (lambda (a b) (name a b)) identity operands)))
           fold-left))))

    (define-associative bitwise-and -1 %bitwise-and)
    (define-associative bitwise-ior 0 %bitwise-ior)
    (define-associative bitwise-xor 0 %bitwise-xor)

    (define (bitwise-eqv . operands)
      (fold-operands (lambda (a b) (bitwise-not (bitwise-xor a b))) -1 operands))

    (define (bitwise-nand a b) (bitwise-not (bitwise-and a b)))
    (define (bitwise-nor a b) (bitwise-not (bitwise-ior a b)))
    (define (bitwise-andc1 a b) (bitwise-and (bitwise-not a) b))
    (define (bitwise-andc2 a b) (bitwise-and a (bitwise-not b)))
    (define (bitwise-orc1 a b) (bitwise-ior (bitwise-not a) b))
    (define (bitwise-orc2 a b) (bitwise-ior a (bitwise-not b)))

    (define-open-coded arithmetic-shift (lambda (number count) (%arithmetic-shift number count)))

    (define (bitwise-if mask ones zeros)
      (bitwise-xor zeros (bitwise-and mask (bitwise-xor ones zeros))))

    (define (bit-set? index number)
      (%check (%index? index) "bit-set?: not a valid index")
      (eq? (bitwise-and (arithmetic-shift number (- index)) 1) 1))

    (define (copy-bit index number set?)
      (%check (%index? index) "copy-bit: not a valid index")
      (let ((bit (arithmetic-shift 1 index)))
        (if set? (bitwise-ior number bit) (bitwise-andc2 number bit))))

    (define (bit-swap i j number)
      (copy-bit i (copy-bit j number (bit-set? i number)) (bit-set? j number)))

    (define (any-bit-set? mask number) (not (eq? (bitwise-and mask number) 0)))

    (define (every-bit-set? mask number) (= (bitwise-and mask number) mask))

    (define (first-set-bit number)
      (%check (exact-integer? number) "first-set-bit: not an exact integer")
      (if (eq? number 0) -1 (%integer-length (bitwise-andc2 (- number 1) number))))

    (define (low-ones count)
      (- (arithmetic-shift 1 count) 1))

    (define (field-mask start end message)
      (unless (and (%index? start) (%index? end) (<= start end)) (error message start end))
      (arithmetic-shift (low-ones (- end start)) start))

    (define (extract number start end message)
      (arithmetic-shift (bitwise-and number (field-mask start end message)) (- start)))

    (define (bit-field number start end)
      (extract number start end "bit-field: not a valid range"))

    (define (bit-field-any? number start end)
      (any-bit-set? (field-mask start end "bit-field-any?: not a valid range") number))

    (define (bit-field-every? number start end)
      (every-bit-set? (field-mask start end "bit-field-every?: not a valid range") number))

    (define (bit-field-clear number start end)
      (bitwise-andc2 number (field-mask start end "bit-field-clear: not a valid range")))

    (define (bit-field-set number start end)
      (bitwise-ior number (field-mask start end "bit-field-set: not a valid range")))

    (define (bit-field-replace target source start end)
      (bitwise-if (field-mask start end "bit-field-replace: not a valid range")
                  (arithmetic-shift source start)
                  target))

    (define (bit-field-replace-same target source start end)
      (bitwise-if (field-mask start end "bit-field-replace-same: not a valid range") source target))

    (define (bit-field-rotate number count start end)
      (let ((field (extract number start end "bit-field-rotate: not a valid range"))
            (width (- end start)))
        (if (zero? width)
            number
            (let ((count (modulo count width)))
              (bit-field-replace number
                                 (bitwise-ior (arithmetic-shift field count)
                                              (arithmetic-shift field (- count width)))
                                 start end)))))

    (define (bit-field-reverse number start end)
      (let loop ((field (extract number start end "bit-field-reverse: not a valid range"))
                 (width (- end start))
                 (reversed 0))
        (if (zero? width)
            (bit-field-replace number reversed start end)
            (loop (arithmetic-shift field -1)
                  (- width 1)
                  (+ reversed reversed (bitwise-and field 1))))))

    (define bits->list
      (case-lambda
        ((number) (bits->list number (%integer-length number)))
        ((number count)
         (%check (%index? count) "bits->list: not a valid length")
         (let loop ((index (- count 1)) (result '()))
           (if (< index 0) result (loop (- index 1) (cons (bit-set? index number) result)))))))

    (define (list->bits flags)
      (%check (list? flags) "list->bits: not a proper list")
      (fold-operands (lambda (number set?) (+ number number (if set? 1 0))) 0 (reverse flags)))

    (define bits->vector
      (case-lambda
        ((number) (list->vector (bits->list number)))
        ((number count) (list->vector (bits->list number count)))))

    (define (vector->bits flags)
      (%check (vector? flags) "vector->bits: not a vector")
      (list->bits (vector->list flags)))

    (define (bits . flags) (list->bits flags))

    (define (bitwise-fold combine seed number)
      (let ((count (%integer-length number)))
        (let loop ((index 0) (result seed))
          (if (< index count) (loop (+ index 1) (combine (bit-set? index number) result)) result))))

    (define (bitwise-for-each visit number)
      (bitwise-fold (lambda (set? result) (visit set?) result) (if #f #f) number))

    (define (bitwise-unfold stop? set? next seed)
      (let loop ((seed seed) (bit 1) (number 0))
        (if (stop? seed)
            number
            (let ((number (if (set? seed) (+ number bit) number)))
              (loop (next seed) (+ bit bit) number)))))

    (define (make-bitwise-generator number)
      (%check (exact-integer? number) "make-bitwise-generator: not an exact integer")
      (lambda ()
        (let ((set? (odd? number)))
          (set! number (arithmetic-shift number -1))
          set?)))))
