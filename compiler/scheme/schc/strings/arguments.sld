;;; SRFI 13: the ranges and criteria that its procedures take.
(define-library (schc strings arguments)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %fixnum?)
          (only (schc char-sets) char-set? char-set-contains?) (schc arguments))
  (export define-on-range define-on-two-ranges meets?
          substring-spec-ok? check-substring-spec string-parse-start+end
          string-parse-final-start+end let-string-start+end)
  (begin
    (define-syntax define-on-range
      (syntax-rules ()
        ((_ head (optional ...) range form ...)
         (%define-ranged (string? string-length "not a string") head (optional ...) range ()
           form ...))))

    ;; Defines a procedure whose last four parameters are optional ranges of its first two.
    (define-syntax define-on-two-ranges
      (syntax-rules ()
        ((_ (name a b parameter ...) (a-start a-end b-start b-end) form ...)
         (%define-ranged (string? string-length "not a string") (name a b parameter ...)
           ((a-start 0) (a-end (length-of 'name a))) (b b-start b-end) ()
           (%require 'name (string? a) "not a string")
           (%require-range 'name a-start a-end (string-length a))
           form ...))))

    (define (length-of who text)
      (%require who (string? text) "not a string")
      (string-length text))

    (define-syntax meets?
      (syntax-rules ()
        ((_ who criterion expression)
         (let ((char expression))
           (cond ((procedure? criterion) (criterion char))
                 ((char? criterion) (char=? criterion char))
                 ((char-set? criterion) (char-set-contains? criterion char))
                 (else (%reject who "not a character, character set or procedure" criterion)))))))

    (define (substring-spec-ok? text start end)
      (and (string? text) (%fixnum? start) (%fixnum? end) (<= 0 start end (string-length text))))

    (define (check-substring-spec client text start end)
      (unless (substring-spec-ok? text start end)
        (error "not a valid substring" client text start end)))

    (define (string-parse-start+end client text arguments)
      (let* ((start (if (pair? arguments) (car arguments) 0))
             (rest (if (pair? arguments) (cdr arguments) '()))
             (end (if (pair? rest) (car rest) (length-of 'string-parse-start+end text))))
        (check-substring-spec client text start end)
        (values (if (pair? rest) (cdr rest) '()) start end)))

    (define (string-parse-final-start+end client text arguments)
      (let-values (((rest start end) (string-parse-start+end client text arguments)))
        (unless (null? rest) (error "too many arguments" client rest))
        (values start end)))

    (define-syntax let-string-start+end
      (syntax-rules ()
        ((_ (start end) client text arguments form ...)
         (let-values (((start end) (string-parse-final-start+end client text arguments)))
           form ...))
        ((_ (start end rest) client text arguments form ...)
         (let-values (((rest start end) (string-parse-start+end client text arguments)))
           form ...))))))
