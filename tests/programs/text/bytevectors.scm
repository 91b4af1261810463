;; flags: -I ../support
(import (scheme base) (check))

(define (changed change)
  (let ((target (bytevector 0 1 2 3 4)))
    (change target)
    target))

(check (list (bytevector) (make-bytevector 2) (make-bytevector 9 255))
       (#u8() #u8(0 0) #u8(255 255 255 255 255 255 255 255 255)))
(check (list (bytevector-length #u8(1 2)) (bytevector-u8-ref #u8(1 200) 1)) (2 200))
(check (list (bytevector-copy #u8(1 2 3)) (bytevector-copy #u8(1 2 3) 2)
             (bytevector-copy #u8(1 2 3) 1 1)) (#u8(1 2 3) #u8(3) #u8()))
(check (list (bytevector-append) (bytevector-append #u8(1) #u8() #u8(2 3))) (#u8() #u8(1 2 3)))
(check (changed (lambda (b) (bytevector-u8-set! b 4 255))) #u8(0 1 2 3 255))
(check (changed (lambda (b) (bytevector-copy! b 1 b 0 4))) #u8(0 0 1 2 3))
(check (changed (lambda (b) (bytevector-copy! b 0 b 2))) #u8(2 3 4 3 4))
(check (list (string->utf8 "aλ😀") (string->utf8 "aλb" 1 2))
       (#u8(97 206 187 240 159 152 128) #u8(206 187)))
(check (list (utf8->string #u8(97 206 187)) (utf8->string #u8(97 206 187) 1)) ("aλ" "λ"))
(check (utf8->string #u8(255 97 226 130)) "\xfffd;a\xfffd;")

(check-error (bytevector 1 256) "bytevector: not a byte" 256)
(check-error (make-bytevector 1 -1) "make-bytevector: not a byte" -1)
(check-error (bytevector-append #u8() "a") "bytevector-append: not a bytevector" "a")
(check-error (bytevector-copy #u8(1) 0 2) "bytevector-copy: not an index from 0 to 1" 2)
(check-error (bytevector-copy! (bytevector 1) 2 #u8()) "bytevector-copy!: not an index from 0 to 1"
             2)

(report)
