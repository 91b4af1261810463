;; flags: -I ../support
(import (scheme base) (check))

(check (map number->string (list 0 -12 (expt -10 21) -1/2 +i 1-i -2/3i 1.5-0.0i +nan.0+inf.0i))
       ("0" "-12" "-1000000000000000000000" "-1/2" "+i" "1-i" "-2/3i" "1.5-0.0i" "+nan.0+inf.0i"))
(check (map number->string '(-0.0 100.0 0.1 0.001 1e-4 1e21 5e-324 -inf.0))
       ("-0.0" "100.0" "0.1" "0.001" "1.0e-4" "1.0e21" "5.0e-324" "-inf.0"))
(check (map number->string (list 0 -35 (- (expt 2 60))) '(2 36 16)) ("0" "-z" "-1000000000000000"))
(check (map number->string (list 255 -5/8 (expt 2 64) 35 -2.5 0.0625 0.0) '(16 2 16 36 2 8 2))
       ("ff" "-101/1000" "10000000000000000" "z" "-10.1" "0.04" "0.0"))
(check (map string->number
            '("12" "-0" "+5" "-.5" "1." "1e2" "#xff" "#e1.5" "6/4" "1+i" "9223372036854775807"))
       (12 0 5 -0.5 1.0 100.0 255 3/2 3/2 1+i 9223372036854775807))
(check (map string->number '("" "-" "." "1 " "1.2.3" "1/0" "inf" "λ")) (#f #f #f #f #f #f #f #f))
(check (list (string->number "ff" 16) (string->number "#d10" 2) (string->number "2" 2)) (255 10 #f))

(define (reads-back? radix)
  (let ((numbers (list 0.1 (/ 1.0 3) -1e100 3e-310 (expt 3 200) (/ (expt 5 40) 7) 0.5-2.25i)))
    (equal? numbers (map (lambda (z) (string->number (number->string z radix) radix)) numbers))))
(check (map reads-back? '(2 3 8 10 16)) (#t #t #t #t #t))

(check-error (number->string 1 37) "number->string: not a radix from 2 to 36" 37)
(check-error (number->string 'a) "number->string: not a number" a)

;; What a string holds is never a reason to raise.
(check (map string->number '("#e1e200000" "#e1e-999999999999" "#e0e200000" "#e1+1e200000i" "#e+inf.0"))
       (#f #f 0 #f #f))

(report)
