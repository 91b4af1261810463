;; flags: -I ../support
(import (scheme base) (scheme read) (scheme write) (check))

(define (shown print object)
  (let ((port (open-output-string)))
    (print object port)
    (get-output-string port)))
(define (parsed text) (read (open-input-string text)))
(define (rewritten text) (shown write (parsed text)))
(define (read-all text)
  (let ((port (open-input-string text)))
    (let next ((datum (read port)))
      (if (eof-object? datum) '() (cons datum (next (read port)))))))

(check (shown write
              '(1 #t () "a\"\\\n\x1;λ" #\a #\space #\x1 |a b| ||))
       "(1 #t () \"a\\\"\\\\\\n\\x1;λ\" #\\a #\\space #\\x1 |a b| ||)")
(check (shown write '(#(1 #()) #u8(1 2) (a . b) 'q)) "(#(1 #()) #u8(1 2) (a . b) (quote q))")
(check (shown display '("a\"" #\b |c d| #("e"))) "(a\" b c d #(e))")
(check (map parsed '("\"a\r\nb\rc\n\rd\"" "|a\r\nb|" "\"a\\\r\n b\\r\"" "#!fold-case ẞıꭰΣ" "#e0e200000"))
       ("a\nb\nc\n\nd" |a\nb| "ab\r" ssıᎠσ 0))
(define-record-type <point> (make-point) point?)
(check (shown write (list (make-point) (eof-object) (open-input-string "")))
       "(#<point> #<eof> #<input port>)")

(define shared (let ((tail (list 1))) (list tail (cons 0 tail))))
(check (map (lambda (print) (shown print shared)) (list write write-simple write-shared))
       ("((1) (0 1))" "((1) (0 1))" "(#0=(1) (0 . #0#))"))
(check (map rewritten
            '("#7=(a b . #7#)" "(x . #1=(#1#))" "#1=#(#2=(#1# . #2#))" "#0='#0#" "#0=(#1=#0# #1#)"))
       ("#0=(a b . #0#)" "(x . #0=(#0#))" "#0=#(#1=(#0# . #1#))" "#0=(quote #0#)" "#0=(#0# #0#)"))
(check (shown display (parsed "#0=(\"a\" . #0#)")) "#0=(a . #0#)")

(check (read-all "a -1 +2 1.5 -.5e1 1/2 - ... 1+ -x aλ a'b 12345678901234567890 x\"s\"y|z|")
       (a -1 2 1.5 -5.0 1/2 - ... |1+| -x aλ |a'b| 12345678901234567890 x "s" y z))
(check (read-all "[a . [b]] #(1) #u8(2) `(,a ,@b) #\\( #true")
       ((a b) #(1) #u8(2) (quasiquote ((unquote a) (unquote-splicing b))) #\( #t))
(check (read-all "; one\r#| #| |# |# (a #;b . #;#;c d e) #;f ; end") ((a . e)))
(check (read-all "A #!fold-case A |A| #!no-fold-case A ") (A a A A))
(check (let* ((port (open-input-string "(a)b c")) (first (read port)) (second (read port)))
         (list first second (read-char port)))
       ((a) b #\space))

(define (read-fault text) (guard (e ((read-error? e) (error-object-message e))) (parsed text)))
(check (map read-fault
            '("(a" ")" "(a]" "(. a)" "(a .)" "(a . b c)" "#(a . b)" "#u8(256)" "#1#" "#1=#1#"
              "\"a"))
       ("read: the input ends inside a datum"
        "read: a closing parenthesis closes nothing"
        "read: a parenthesis is closed by one of another shape"
        "read: a dot is out of place"
        "read: a datum is missing before a closing parenthesis"
        "read: more than one datum follows a dot"
        "read: a dot is out of place"
        "read: a bytevector holds only bytes"
        "read: the label #1# is not defined"
        "read: a label stands only for itself"
        "read: this string is never closed"))

(report)
