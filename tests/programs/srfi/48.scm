;; flags: -I ../support
(import (scheme base) (srfi 48) (check))

(check (format "~a ~S ~c~_~t~~~%" "x" "y" #\z) "x \"y\" z \t~\n")
(check (format #f "~d ~x ~o ~b" 255 255 8 5) "255 ff 10 101")
(check (format "<~?|~k>" "~a-~a" '(1 2) "~%" '()) "<1-2|\n>")
(check (format "~&a~&~&b~a~&" "\n") "\na\nb\n")
(check (let ((shared (list 1))) (format "~w" (list shared shared))) "(#0=(1) #0#)")
(check (let ((port (open-output-string)))
         (format port "~a" 1)
         (parameterize ((current-output-port port)) (format #t "~a" 2))
         (get-output-string port))
       "12")

(check (format "~F|~5F|~5F|~2F" 1/2 12 "ab" 1234) "1/2|   12|   ab|1234")
(check (format "~6,2F|~1,0F|~1,3F|~1,1F" 2/3 2.5 -0.0004 9.96) "  0.67|2.|-0.000|10.0")
(check (format "~1,2F|~1,1F|~7,1F" 1.234e30 1-2.25i +inf.0) "1.23e30|1.0-2.2i| +inf.0")

(check (format "~y" '(a (b "c"))) "(a (b \"c\"))\n")
(check (let ((word (make-string 40 #\x)))
         (string=? (format "~y" (list 'head word (vector word word)))
                   (format "(head ~s~%  #(~s~%    ~s))~%" word word word)))
       #t)
(check (let ((ring (list 1))) (set-cdr! ring ring) (format "~y" ring)) "#0=(1 . #0#)\n")
(check (substring (format "~h") 0 7) "(format")

(check-error (format "~a") "format: too few arguments" "~a")
(check-error (format "~a" 1 2) "format: too many arguments" "~a")
(check-error (format "~8,2") "format: incomplete directive" "~8,2")
(check-error (format "~8a" 1) "format: unknown directive" #\a)
(check-error (format "~d" 'one) "format: not a number" one)
(check-error (format 1 "text") "format: not a port, boolean or string" 1)

(report)
