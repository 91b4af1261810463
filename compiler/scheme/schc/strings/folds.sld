;;; SRFI 13: folding, unfolding and mapping, which includes changing case.
(define-library (schc strings folds)
  (import (rename (scheme base) (string-map map-strings) (string-for-each for-each-in-strings))
          (scheme case-lambda) (except (scheme char) string-upcase string-downcase)
          (only (schc primitives) %unicode-category) (only (schc lists) %index?) (schc arguments)
          (schc strings arguments) (only (schc strings shape) reverse-list->string))
  (export string-fold string-fold-right string-unfold string-unfold-right string-tabulate
          string-map string-map! string-for-each string-for-each-index
          string-upcase string-upcase! string-downcase string-downcase!
          string-titlecase string-titlecase!)
  (begin
    (define-on-range (string-fold combine seed text) () (text start end)
      (do ((index start (+ index 1))
           (result seed (combine (string-ref text index) result)))
          ((= index end) result)))

    (define-on-range (string-fold-right combine seed text) () (text start end)
      (do ((index (- end 1) (- index 1))
           (result seed (combine (string-ref text index) result)))
          ((< index start) result)))

    ;; `assemble` gets the base, the characters with the latest first, and the final string.
    (define-syntax define-unfold
      (syntax-rules ()
        ((_ name assemble)
         (define name
           (case-lambda
             ((stop? char-of next seed) (name stop? char-of next seed ""))
             ((stop? char-of next seed base) (name stop? char-of next seed base (lambda (seed) "")))
             ((stop? char-of next seed base make-final)
              (let loop ((seed seed) (chars '()))
                (if (stop? seed)
                    (assemble base chars (make-final seed))
                    (let ((char (char-of seed)))
                      (%require 'name (char? char) "not a character")
                      (loop (next seed) (cons char chars)))))))))))

    (define-unfold string-unfold
      (lambda (base chars final) (string-append base (reverse-list->string chars) final)))

    (define-unfold string-unfold-right
      (lambda (base chars final) (string-append final (list->string chars) base)))

    (define (string-tabulate char-of size)
      (%require 'string-tabulate (%index? size) "not a valid length")
      (let ((result (make-string size)))
        (do ((index 0 (+ index 1))) ((= index size) result)
          (string-set! result index (char-of index)))))

    (define-on-range (string-for-each-index visit text) () (text start end)
      (do ((index start (+ index 1))) ((= index end))
        (visit index)))

    (define-on-range (string-map! procedure text) () (text start end)
      (do ((index start (+ index 1))) ((= index end))
        (string-set! text index (procedure (string-ref text index)))))

    ;; After the string these take a range, as in the SRFI, or more strings, as in R7RS. So it does
    ;; no harm to import them over those of (scheme base).
    (define-syntax define-for-both-standards
      (syntax-rules ()
        ((_ name on-strings)
         (define name
           (case-lambda
             ((procedure text) (on-strings procedure text))
             ((procedure text next . rest)
              (if (string? next)
                  (apply on-strings procedure text next rest)
                  (let-string-start+end (start end) 'name text (cons next rest)
                    (on-strings procedure (substring text start end))))))))))

    (define-for-both-standards string-map map-strings)
    (define-for-both-standards string-for-each for-each-in-strings)

    (define-on-range (string-upcase! text) () (text start end)
      (string-map! char-upcase text start end))

    (define-on-range (string-downcase! text) () (text start end)
      (string-map! char-downcase text start end))

    (define (cased? char)
      (or (char-lower-case? char) (char-upper-case? char) (char=? (%unicode-category char) #\t)))

    ;; Upper case, except for the Latin digraphs such as Dz, and for Georgian, which has no titles.
    (define (char-titlecase char)
      (case char
        ((#\x1c4 #\x1c5 #\x1c6) #\x1c5)
        ((#\x1c7 #\x1c8 #\x1c9) #\x1c8)
        ((#\x1ca #\x1cb #\x1cc) #\x1cb)
        ((#\x1f1 #\x1f2 #\x1f3) #\x1f2)
        (else (if (char<=? #\x10d0 char #\x10ff) char (char-upcase char)))))

    (define-on-range (string-titlecase! text) () (text start end)
      (let loop ((index start) (in-word? #f))
        (when (< index end)
          (let ((char (string-ref text index)))
            (string-set! text index (if in-word? (char-downcase char) (char-titlecase char)))
            (loop (+ index 1) (cased? char))))))

    (define-syntax define-on-copy
      (syntax-rules ()
        ((_ name change!)
         (define-on-range (name text) () (text start end)
           (let ((result (substring text start end)))
             (change! result)
             result)))))

    (define-on-copy string-upcase string-upcase!)
    (define-on-copy string-downcase string-downcase!)
    (define-on-copy string-titlecase string-titlecase!)))
