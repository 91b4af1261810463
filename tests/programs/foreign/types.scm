;; flags: -I ../support
;; link: helpers.c
(import (scheme base) (schc foreign) (check))

;; One function under many types: the word goes in as one type and comes back as another.
(define-syntax through
  (syntax-rules ()
    ((_ in out value) ((foreign-procedure "same_word" (in) out) value))))

(check (list (through integer-8 long -128) (through integer-8 long 255)
             (through unsigned-8 long -1) (through short long 65535)
             (through unsigned-short long -32768) (through int long 4294967295)
             (through unsigned long -1))
       (-128 -1 255 -1 32768 -1 4294967295))
(check (list (through long integer-8 #x1ff) (through long unsigned-8 #x1ff)
             (through long integer-16 #x18000) (through long unsigned-16 #x18000)
             (through long int #x180000000) (through long unsigned-int #x180000000))
       (-1 255 -32768 32768 -2147483648 2147483648))
(check (map (lambda (n) (- (through long long n) n))
            (list 0 -1 (- (expt 2 60) 1) (expt 2 60) (- (expt 2 60)) (- -1 (expt 2 60))
                  (- (expt 2 63) 1) (- (expt 2 63))))
       (0 0 0 0 0 0 0 0))
(check (list (through ssize_t size_t -1) (through void* iptr 18446744073709551615)
             (through uptr void* (expt 2 60)) (through unsigned-64 integer-64 (expt 2 63)))
       (18446744073709551615 -1 1152921504606846976 -9223372036854775808))
(check (list (through boolean int #f) (through boolean int '()) (through boolean int 0.5)
             (through long boolean 2) (through long boolean (expt 2 32)))
       (0 1 1 #t #f))
(check (list (through char int #\xff) (through int char 321) (through wchar_t wchar #\λ))
       (255 #\A #\λ))
(check (list (through string string "aλ😀") (through string string #f) (through utf-8 u8* "λ")
             (through u8* string (bytevector 104 105 0 33)) (through u8* void* #f)
             (through long u8* 0))
       ("aλ😀" #f #u8(206 187) "hi" 0 #f))
(check ((foreign-procedure "halve" (float) float) 0.2) 0.10000000149011612)
(check (map (foreign-procedure "same_double" (double-float) double) '(-0.0 +inf.0 1e-320))
       (-0.0 +inf.0 1e-320))
(check ((foreign-procedure "sum_narrow" (integer-8 unsigned-8 short unsigned-short) int) 255 -1 -2 -2)
       65786)

(define weigh
  (foreign-procedure "weigh"
                     (int double long float short double integer-8 double unsigned double long
                      double int double int double short float string double u8*)
                     double))

;; Objects live across the call and across collections, in a frame that has outgoing arguments.
(define (weigh-often count)
  (let loop ((count count) (kept '()))
    (if (zero? count)
        kept
        (let* ((bytes (bytevector 0 count))
               (weight (weigh -1 2.0 3 4.0 -5 6.0 -7 8.0 9 10.0 11 12.0 -13 14.0 15 16.0 -17 18.0
                              (make-string 40 #\A) 20.0 bytes)))
          (loop (- count 1) (cons (- weight (* 21 (bytevector-u8-ref bytes 1))) kept))))))
(check (apply = 2678.0 (weigh-often 200)) #t)

(define print-to
  (foreign-procedure (__varargs_after 3) "snprintf" (u8* size_t string int double string) int))
(check (let* ((buffer (make-bytevector 32))
              (count (print-to buffer 32 "%d %.2f %s" -7 2.5 "λ")))
         (utf8->string buffer 0 count))
       "-7 2.50 λ")

;; The result points into the copy of the argument.
(define find (foreign-procedure "strchr" (string char) string))
(check (list (find "key=value" #\=) (find "key" #\=)) ("=value" #f))

;; Procedures with the names of the C functions, one of which the standard library calls too.
(define (labs n) (if (zero? n) 0 (+ (labs (- n 1)) ((foreign-procedure "labs" (long) long) (- n)))))
(define (cos x) ((foreign-procedure #f "cos" (double) double) x))
(check (list (labs 4) (map cos '(0.0))) (10 (1.0)))

(check ((foreign-procedure "descend" (long) long) 20000) 20000)

(check-error (through int int 4294967296) "same_word: does not fit in 32 bits" 4294967296)
(check-error (through unsigned-8 int -129) "same_word: does not fit in 8 bits" -129)
(check-error (through long int (expt 2 64)) "same_word: does not fit in 64 bits" 18446744073709551616)
(check-error (through long int (- -1 (expt 2 63)))
             "same_word: does not fit in 64 bits" -9223372036854775809)
(check-error (through int int 1.0) "same_word: not a small exact integer" 1.0)
(check-error (through void* int #f) "same_word: not an exact integer" #f)
(check-error (through char int #\λ) "same_word: does not fit in 8 bits" #\λ)
(check-error (through int wchar_t #xd800) "same_word: not a Unicode scalar value" #xd800)
(check-error (through string int 'a) "same_word: not a string or #f" a)
(check-error (through string int "a\x0;b") "same_word: a string for C cannot hold a null character"
             "a\x0;b")
(check-error (through u8* int "a") "same_word: not a bytevector or #f" "a")
(check-error (cos 0) "cos: not an inexact real number" 0)
(check-error (apply find '("a")) "find: expects 2 arguments, but got 1")
(report)
