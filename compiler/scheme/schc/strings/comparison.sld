;;; SRFI 13: prefixes, suffixes, order and hashing.
(define-library (schc strings comparison)
  (import (scheme base) (scheme char) (only (schc primitives) %string-hash)
          (schc strings arguments))
  (export string-prefix-length string-prefix-length-ci string-suffix-length string-suffix-length-ci
          string-prefix? string-prefix-ci? string-suffix? string-suffix-ci?
          string-compare string-compare-ci
          string= string<> string< string> string<= string>=
          string-ci= string-ci<> string-ci< string-ci> string-ci<= string-ci>=
          string-hash string-hash-ci as-is without-case)
  (begin
    ;; The two things that a character is compared by.
    (define (as-is char) char)
    (define (without-case char) (char-downcase (char-upcase char)))

    (define (prefix-length key a a-start a-end b b-start b-end)
      (let ((most (min (- a-end a-start) (- b-end b-start))))
        (let loop ((count 0))
          (if (and (< count most)
                   (char=? (key (string-ref a (+ a-start count)))
                           (key (string-ref b (+ b-start count)))))
              (loop (+ count 1))
              count))))

    (define (suffix-length key a a-start a-end b b-start b-end)
      (let ((most (min (- a-end a-start) (- b-end b-start))))
        (let loop ((count 0))
          (if (and (< count most)
                   (char=? (key (string-ref a (- a-end count 1)))
                           (key (string-ref b (- b-end count 1)))))
              (loop (+ count 1))
              count))))

    (define-syntax define-affix
      (syntax-rules ()
        ((_ length-name test-name common-length key)
         (begin
           (define-on-two-ranges (length-name a b) (a-start a-end b-start b-end)
             (common-length key a a-start a-end b b-start b-end))
           (define-on-two-ranges (test-name a b) (a-start a-end b-start b-end)
             (= (common-length key a a-start a-end b b-start b-end) (- a-end a-start)))))))

    (define-affix string-prefix-length string-prefix? prefix-length as-is)
    (define-affix string-suffix-length string-suffix? suffix-length as-is)
    (define-affix string-prefix-length-ci string-prefix-ci? prefix-length without-case)
    (define-affix string-suffix-length-ci string-suffix-ci? suffix-length without-case)

    ;; -1, 0 or 1, and the index in `a` of the first difference.
    (define (order key a a-start a-end b b-start b-end)
      (let* ((count (prefix-length key a a-start a-end b b-start b-end))
             (i (+ a-start count))
             (j (+ b-start count)))
        (values (cond ((= i a-end) (if (= j b-end) 0 -1))
                      ((= j b-end) 1)
                      ((char<? (key (string-ref a i)) (key (string-ref b j))) -1)
                      (else 1))
                i)))

    (define-syntax define-three-way
      (syntax-rules ()
        ((_ name key)
         (define-on-two-ranges (name a b if-less if-same if-greater) (a-start a-end b-start b-end)
           (let-values (((sign index) (order key a a-start a-end b b-start b-end)))
             (cond ((< sign 0) (if-less index))
                   ((= sign 0) (if-same index))
                   (else (if-greater index))))))))

    (define-three-way string-compare as-is)
    (define-three-way string-compare-ci without-case)

    (define-syntax define-relations
      (syntax-rules ()
        ((_ key (name related?) ...)
         (begin
           (define-on-two-ranges (name a b) (a-start a-end b-start b-end)
             (let-values (((sign index) (order key a a-start a-end b b-start b-end)))
               (related? sign 0)))
           ...))))

    (define (differ? a b) (not (= a b)))

    (define-relations as-is
      (string= =) (string<> differ?) (string< <) (string> >) (string<= <=) (string>= >=))

    (define-relations without-case
      (string-ci= =) (string-ci<> differ?) (string-ci< <) (string-ci> >)
      (string-ci<= <=) (string-ci>= >=))

    (define (bounded-hash text bound)
      (if (eqv? bound 0) (%string-hash text) (modulo (%string-hash text) bound)))

    (define-on-range (string-hash text) ((bound 0)) (text start end)
      (bounded-hash (if (= (- end start) (string-length text)) text (substring text start end))
                    bound))

    (define-on-range (string-hash-ci text) ((bound 0)) (text start end)
      (bounded-hash (string-map without-case (substring text start end)) bound))))
