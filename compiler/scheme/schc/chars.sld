;; Characters. ASCII is handled here, and the rest of Unicode by the runtime.
(define-library (schc chars)
  (import (schc syntax) (schc primitives) (schc comparisons))
  (export char=? char<? char>? char<=? char>=?
          char-ci=? char-ci<? char-ci>? char-ci<=? char-ci>=?
          char-alphabetic? char-numeric? char-whitespace? char-upper-case? char-lower-case?
          char-upcase char-downcase char-foldcase digit-value)
  (begin
    (define-syntax define-char-comparison
      (syntax-rules ()
        ((_ name compare code-of)
         (define-comparison (name a b) (compare (code-of a) (code-of b))))
        ((_ name compare code-of fold)
         (define-comparison (name a b) (compare (fold (code-of a)) (fold (code-of b)))))))

    (define-char-comparison char=? %= %code-for-char=?)
    (define-char-comparison char<? %< %code-for-char<?)
    (define-char-comparison char>? %> %code-for-char>?)
    (define-char-comparison char<=? %<= %code-for-char<=?)
    (define-char-comparison char>=? %>= %code-for-char>=?)
    (define-char-comparison char-ci=? %= %code-for-char-ci=? fold-code)
    (define-char-comparison char-ci<? %< %code-for-char-ci<? fold-code)
    (define-char-comparison char-ci>? %> %code-for-char-ci>? fold-code)
    (define-char-comparison char-ci<=? %<= %code-for-char-ci<=? fold-code)
    (define-char-comparison char-ci>=? %>= %code-for-char-ci>=? fold-code)

    (define (fold-code code)
      (char->integer (char-foldcase (integer->char code))))

    (define-syntax between?
      (syntax-rules ()
        ((_ code first last)
         (and (%>= code (char->integer first)) (%<= code (char->integer last))))))

    ;; The two cases of an ASCII letter differ in one bit.
    (define-syntax other-case
      (syntax-rules ()
        ((_ code) (%fx-xor code #x20))))

    (define-syntax define-by-code
      (syntax-rules ()
        ((_ (name char code) code-of on-ascii on-unicode)
         (define-open-coded name
           (lambda (char)
             (let ((code (code-of char)))
               (if (%< code #x80) on-ascii on-unicode)))))))

    (define-by-code (char-alphabetic? char code) %code-for-char-alphabetic?
      (or (between? code #\a #\z) (between? code #\A #\Z))
      (%unicode-alphabetic? char))

    (define-by-code (char-numeric? char code) %code-for-char-numeric?
      (between? code #\0 #\9)
      (%fixnum? (%unicode-digit-value char)))

    (define-by-code (char-whitespace? char code) %code-for-char-whitespace?
      (or (eq? char #\space) (between? code #\tab #\return))
      (%unicode-whitespace? char))

    (define-by-code (char-upper-case? char code) %code-for-char-upper-case?
      (between? code #\A #\Z)
      (%unicode-upper-case? char))

    (define-by-code (char-lower-case? char code) %code-for-char-lower-case?
      (between? code #\a #\z)
      (%unicode-lower-case? char))

    (define-by-code (digit-value char code) %code-for-digit-value
      (and (between? code #\0 #\9) (%fx- code (char->integer #\0)))
      (%unicode-digit-value char))

    (define-by-code (char-upcase char code) %code-for-char-upcase
      (if (between? code #\a #\z) (integer->char (other-case code)) char)
      (%unicode-upcase char))

    (define-by-code (char-downcase char code) %code-for-char-downcase
      (if (between? code #\A #\Z) (integer->char (other-case code)) char)
      (%unicode-downcase char))

    (define-by-code (char-foldcase char code) %code-for-char-foldcase
      (if (between? code #\A #\Z) (integer->char (other-case code)) char)
      (%unicode-foldcase char))))
