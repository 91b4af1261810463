(import (scheme base) (scheme write))
(define (show . values) (write values) (newline))

(show 'abc 'ABC '+ '- '... '->x '+a '.b (symbol->string '|a b\x41;\||))
(show #t #true #f #false)
(show (map char->integer '(#\a #\space #\x #\x41 #\( #\λ #\null #\delete #\alarm)))
(show (map char->integer (string->list "\a\t\n\\\"\x3bb;\
                                        z")))
(show 1 -1/2 6/3 #xff #b-101 #e1.5 #i1/2 .5 1. 1e2 #x#e10)
(show 1152921504606846975 1152921504606846976 -1152921504606846977)
(show (eqv? 123456789012345678901234567890 123456789012345678901234567890) (eqv? 0.0 -0.0))
(show '(1 . (2 . (3))) '(1 . 2) '#(1 #(2)) #(a b) (bytevector-u8-ref #u8(1 255) 1) '[a (b)])
(show '(1 #;2 #;(3 4) #; #; 5 6 7 #| 8 #| 9 |# |# . #;x 10))
(show (map car '('a `a ,a ,@a)))
#!fold-case
(SHOW 'Hello)
#!no-fold-case
(show 'Hello)
