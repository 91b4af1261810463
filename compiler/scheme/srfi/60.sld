;;; SRFI 60: integers as bits. Most of it is SRFI 151 under other names.
(define-library (srfi 60)
  (import (scheme base) (scheme case-lambda) (srfi 151) (only (schc errors) %check))
  (export bitwise-and bitwise-ior bitwise-xor bitwise-not bitwise-if
          (rename bitwise-and logand) (rename bitwise-ior logior) (rename bitwise-xor logxor)
          (rename bitwise-not lognot) (rename bitwise-if bitwise-merge)
          (rename any-bit-set? logtest) (rename any-bit-set? any-bits-set?)
          bit-count (rename bit-count logcount) integer-length
          first-set-bit (rename first-set-bit log2-binary-factors)
          bit-set? (rename bit-set? logbit?) copy-bit
          bit-field (rename bit-field-replace copy-bit-field)
          arithmetic-shift (rename arithmetic-shift ash)
          (rename bit-field-rotate rotate-bit-field) (rename bit-field-reverse reverse-bit-field)
          integer->list list->integer booleans->integer)
  (begin
    ;; These lists start with the most significant bit, where those of SRFI 151 end with it.
    (define integer->list
      (case-lambda
        ((number) (reverse (bits->list number)))
        ((number count) (reverse (bits->list number count)))))

    (define (list->integer flags)
      (%check (list? flags) "list->integer: not a proper list")
      (list->bits (reverse flags)))

    (define (booleans->integer . flags) (list->integer flags))))
