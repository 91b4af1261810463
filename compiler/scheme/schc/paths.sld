;;; The compositions of `car` and `cdr`. Each has its own primitives, which fail under its name.
(define-library (schc paths)
  (import (schc syntax) (schc primitives))
  (export caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar caaadr caadar
          caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar
          cddddr)
  (begin
    (define-syntax define-path
      (syntax-rules ()
        ((_ name step ...) (define-open-coded name (lambda (pair) (compose pair step ...))))))

    (define-syntax compose
      (syntax-rules ()
        ((_ pair) pair)
        ((_ pair outer inner ...) (outer (compose pair inner ...)))))

    (define-path caar %caar-car %caar-car)
    (define-path cadr %cadr-car %cadr-cdr)
    (define-path cdar %cdar-cdr %cdar-car)
    (define-path cddr %cddr-cdr %cddr-cdr)
    (define-path caaar %caaar-car %caaar-car %caaar-car)
    (define-path caadr %caadr-car %caadr-car %caadr-cdr)
    (define-path cadar %cadar-car %cadar-cdr %cadar-car)
    (define-path caddr %caddr-car %caddr-cdr %caddr-cdr)
    (define-path cdaar %cdaar-cdr %cdaar-car %cdaar-car)
    (define-path cdadr %cdadr-cdr %cdadr-car %cdadr-cdr)
    (define-path cddar %cddar-cdr %cddar-cdr %cddar-car)
    (define-path cdddr %cdddr-cdr %cdddr-cdr %cdddr-cdr)
    (define-path caaaar %caaaar-car %caaaar-car %caaaar-car %caaaar-car)
    (define-path caaadr %caaadr-car %caaadr-car %caaadr-car %caaadr-cdr)
    (define-path caadar %caadar-car %caadar-car %caadar-cdr %caadar-car)
    (define-path caaddr %caaddr-car %caaddr-car %caaddr-cdr %caaddr-cdr)
    (define-path cadaar %cadaar-car %cadaar-cdr %cadaar-car %cadaar-car)
    (define-path cadadr %cadadr-car %cadadr-cdr %cadadr-car %cadadr-cdr)
    (define-path caddar %caddar-car %caddar-cdr %caddar-cdr %caddar-car)
    (define-path cadddr %cadddr-car %cadddr-cdr %cadddr-cdr %cadddr-cdr)
    (define-path cdaaar %cdaaar-cdr %cdaaar-car %cdaaar-car %cdaaar-car)
    (define-path cdaadr %cdaadr-cdr %cdaadr-car %cdaadr-car %cdaadr-cdr)
    (define-path cdadar %cdadar-cdr %cdadar-car %cdadar-cdr %cdadar-car)
    (define-path cdaddr %cdaddr-cdr %cdaddr-car %cdaddr-cdr %cdaddr-cdr)
    (define-path cddaar %cddaar-cdr %cddaar-cdr %cddaar-car %cddaar-car)
    (define-path cddadr %cddadr-cdr %cddadr-cdr %cddadr-car %cddadr-cdr)
    (define-path cdddar %cdddar-cdr %cdddar-cdr %cdddar-cdr %cdddar-car)
    (define-path cddddr %cddddr-cdr %cddddr-cdr %cddddr-cdr %cddddr-cdr)))
