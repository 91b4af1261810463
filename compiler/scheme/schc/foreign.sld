;;; Calls of C functions, and C's memory. Unlike the other (schc ...) libraries, this is for programs.
(define-library (schc foreign)
  (import (schc core) (schc primitives) (schc errors))
  (export foreign-procedure foreign-alloc foreign-free foreign-ref foreign-set! foreign-sizeof
          foreign-errno set-foreign-errno!)
  (begin
    ;; Becomes (use size load store operand ...) for the type that the symbol `type` names.
    (define-syntax with-type
      (syntax-rules ()
        ((_ type complaint (use operand ...))
         (case type
           ((integer-8) (use 1 %load-integer-8 %store-integer-8! operand ...))
           ((unsigned-8) (use 1 %load-unsigned-8 %store-unsigned-8! operand ...))
           ((integer-16 short) (use 2 %load-integer-16 %store-integer-16! operand ...))
           ((unsigned-16 unsigned-short) (use 2 %load-unsigned-16 %store-unsigned-16! operand ...))
           ((integer-32 int) (use 4 %load-integer-32 %store-integer-32! operand ...))
           ((unsigned-32 unsigned unsigned-int)
            (use 4 %load-unsigned-32 %store-unsigned-32! operand ...))
           ((integer-64 long long-long ssize_t ptrdiff_t iptr)
            (use 8 %load-integer-64 %store-integer-64! operand ...))
           ((unsigned-64 unsigned-long unsigned-long-long size_t uptr void*)
            (use 8 %load-unsigned-64 %store-unsigned-64! operand ...))
           ((float single-float) (use 4 %load-float %store-float! operand ...))
           ((double double-float) (use 8 %load-double %store-double! operand ...))
           ((boolean) (use 4 %load-boolean %store-boolean! operand ...))
           ((char) (use 1 %load-char %store-char! operand ...))
           ((wchar_t wchar) (use 4 %load-wchar_t %store-wchar_t! operand ...))
           (else (error complaint type))))))

    (define-syntax its-size
      (syntax-rules ()
        ((_ size load store) size)))

    (define-syntax load-it
      (syntax-rules ()
        ((_ size load store address offset) (load address offset))))

    (define-syntax store-it
      (syntax-rules ()
        ((_ size load store address offset value) (store address offset value))))

    ;; These are open-coded, so that a quoted type leaves one instruction and no dispatch.
    (define-open-coded foreign-sizeof
      (lambda (type)
        (with-type type "foreign-sizeof: not a type in memory" (its-size))))

    (define-open-coded foreign-ref
      (lambda (type address offset)
        (with-type type "foreign-ref: not a type in memory" (load-it address offset))))

    (define-open-coded foreign-set!
      (lambda (type address offset value)
        (with-type type "foreign-set!: not a type in memory" (store-it address offset value))))))
