;; The string procedures that take optional or any number of operands.
(define-library (schc strings)
  (import (schc syntax) (schc primitives) (schc comparisons) (schc ranges))
  (export make-string string string-append string->list string-copy string-copy! string-fill!
          string=? string<? string>? string<=? string>=?
          string-ci=? string-ci<? string-ci>? string-ci<=? string-ci>=?)
  (begin
    (define-open-coded make-string
      (case-lambda
        ((length) (%make-string length #\space))
        ((length fill) (%make-string length fill))))

    (define-open-coded string
      (case-lambda
        ((char) (%char->string char))
        (chars (%chars->string chars))))

    (define-open-coded string-append
      (case-lambda
        ((a b) (%append-two-strings a b))
        ((a b c) (%append-three-strings a b c))
        (strings (%append-strings strings))))

    (define-with-range (string-copy string) %string-copy)
    (define-with-range (string-copy! target at source) %string-copy!)
    (define-with-range (string-fill! string fill) %string-fill!)

    ;; In Scheme, so that the analysis knows the elements for characters.
    (define-syntax list-range
      (syntax-rules ()
        ((_ string start end) (chars-between string start (%string->list-end string start end)))))

    (define (chars-between string start end)
      (let next ((end end) (chars '()))
        (if (%> end start)
            (let ((last (%fx- end 1)))
              (next last (cons (string-ref string last) chars)))
            chars)))

    (define-with-range (string->list string) list-range)

    (define-comparison (string=? a b) (%string=? a b))
    (define-comparison (string<? a b) (%< (%order-for-string<? a b) 0))
    (define-comparison (string>? a b) (%> (%order-for-string>? a b) 0))
    (define-comparison (string<=? a b) (%<= (%order-for-string<=? a b) 0))
    (define-comparison (string>=? a b) (%>= (%order-for-string>=? a b) 0))
    (define-comparison (string-ci=? a b) (%= (%order-for-string-ci=? a b) 0))
    (define-comparison (string-ci<? a b) (%< (%order-for-string-ci<? a b) 0))
    (define-comparison (string-ci>? a b) (%> (%order-for-string-ci>? a b) 0))
    (define-comparison (string-ci<=? a b) (%<= (%order-for-string-ci<=? a b) 0))
    (define-comparison (string-ci>=? a b) (%>= (%order-for-string-ci>=? a b) 0))))
