;; flags: -I ../support
(import (scheme base) (scheme file) (scheme inexact) (schc foreign) (check))

(define block (foreign-alloc 32))
(define fill! (foreign-procedure "memset" (void* int size_t) void))

;; The size of a type, what all ones read as, and how many bytes a store of zero changes.
(define (describe type)
  (fill! block 255 32)
  (let ((ones (foreign-ref type block 3)))
    (foreign-set! type block 3 0)
    (do ((offset 0 (+ offset 1))
         (zeros 0 (if (zero? (foreign-ref 'unsigned-8 block offset)) (+ zeros 1) zeros)))
        ((= offset 32) (list (foreign-sizeof type) ones zeros)))))

(define (alike . types)
  (let ((first (describe (car types))))
    (and (not (member #f (map (lambda (type) (equal? (describe type) first)) types))) first)))

(check (list (alike 'integer-8) (alike 'unsigned-8) (alike 'integer-16 'short)
             (alike 'unsigned-16 'unsigned-short) (alike 'integer-32 'int)
             (alike 'unsigned-32 'unsigned 'unsigned-int)
             (alike 'integer-64 'long 'long-long 'ssize_t 'ptrdiff_t 'iptr)
             (alike 'unsigned-64 'unsigned-long 'unsigned-long-long 'size_t 'uptr 'void*))
       ((1 -1 1) (1 255 1) (2 -1 2) (2 65535 2) (4 -1 4) (4 4294967295 4) (8 -1 8)
        (8 18446744073709551615 8)))

(define (stored type value)
  (foreign-set! type (+ block 9) -8 value)
  (list (foreign-sizeof type) (foreign-ref type block 1)))
(check (map stored '(float single-float double double-float boolean boolean char wchar_t wchar)
            '(0.1 2.0 0.1 -0.0 yes #f #\é #\λ #\a))
       ((4 0.10000000149011612) (4 2.0) (8 0.1) (8 -0.0) (4 #t) (4 #f) (1 #\é) (4 #\λ) (4 #\a)))

;; A load must not be merged with an earlier one across a store or a call.
(check (begin
         (foreign-set! 'int block 0 1)
         (let* ((a (foreign-ref 'int block 0))
                (b (begin (foreign-set! 'unsigned-8 block 1 1) (foreign-ref 'int block 0)))
                (c (begin (fill! block 0 4) (foreign-ref 'int block 0))))
           (list a b c)))
       (1 257 0))
(check (let* ((bytes (bytevector 1 2 3))
              (before (bytevector-u8-ref bytes 0)))
         ((foreign-procedure "memset" (u8* int size_t) void) bytes 9 2)
         (list before (bytevector-u8-ref bytes 0) bytes))
       (1 9 #u8(9 9 3)))

;; Only C functions change errno, though the runtime makes calls that fail too.
(define parse (foreign-procedure "strtol" (string void* int) long))
(check (begin
         ((foreign-procedure "close" (int) int) -1)
         (file-exists? "missing")
         (exp (inexact (length (make-list 1000 0))))
         (foreign-errno))
       9)
(check (begin (set-foreign-errno! 0) (file-exists? "missing") (parse "12" 0 10) (foreign-errno)) 0)
(check (list (parse "99999999999999999999" 0 10) (foreign-errno)) (9223372036854775807 34))

(check-error (foreign-ref 'string block 0) "foreign-ref: not a type in memory" string)
(check-error (foreign-sizeof "int") "foreign-sizeof: not a type in memory" "int")
(check-error (foreign-ref 'int 1.0 0) "foreign-ref: not an exact integer" 1.0)
(check-error (foreign-set! 'short block 0 65536) "foreign-set!: does not fit in 16 bits" 65536)
(check-error (foreign-set! 'double block 0 1) "foreign-set!: not an inexact real number" 1)
(check-error (foreign-alloc 0) "foreign-alloc: not a positive size" 0)
(check-error (foreign-alloc (expt 2 59)) "foreign-alloc: not enough memory" 576460752303423488)
(check-error (set-foreign-errno! (expt 2 31)) "set-foreign-errno!: not a C int" 2147483648)
(foreign-free block)
(report)
