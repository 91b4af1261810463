;; flags: -I ../support
(import (scheme base) (scheme char) (scheme charset) (check))

(define (set text) (string->char-set text))
(define (members . sets) (map char-set->string sets))

(check (members (set "cabba") (char-set) (list->char-set '(#\z) (set "a")) (->char-set #\q))
       ("abc" "" "az" "q"))
(check (members (char-set-union (set "ab") (set "cx") (set "b"))
                (char-set-intersection (set "abc") (set "bcd"))
                (char-set-difference (set "abcd") (set "b") (set "d"))
                (char-set-xor (set "ab") (set "bc")))
       ("abcx" "bc" "ac" "ac"))
(check (call-with-values (lambda () (char-set-diff+intersection (set "abc") (set "bz"))) members)
       ("ac" "b"))
(check (members (char-set-adjoin (set "a") #\c) (char-set-delete! (set "abc") #\b)
                (char-set-map char-upcase (set "aA"))
                (char-set-filter char-numeric? (set "a1") (set "z"))
                (char-set-unfold null? car cdr '(#\b #\a)) (ucs-range->char-set 48 51 #t (set "a")))
       ("ac" "ac" "A" "1z" "ab" "012a"))
(check (list (char-set=) (char-set= (set "ab") (set "ba") (set "aab"))
             (char-set= (set "a") (set "b")))
       (#t #t #f))
(check (list (char-set<= (set "a") (set "ab") char-set:ascii) (char-set<= (set "ab") (set "a")))
       (#t #f))
(check (= (char-set-hash (set "ab") 100) (char-set-hash (ucs-range->char-set 97 99) 100)) #t)

(check (let ((some (set "abz")))
         (do ((cursor (char-set-cursor some) (char-set-cursor-next some cursor))
              (chars '() (cons (char-set-ref some cursor) chars)))
             ((end-of-char-set? cursor) chars)))
       (#\z #\b #\a))
(check (list (char-set-any digit-value (set "5a")) (char-set-every digit-value (set "5a"))
             (char-set-count char-alphabetic? char-set:hex-digit))
       (5 #f 12))

;; No set holds a surrogate.
(check (map char-set-size (list char-set:full (char-set-complement (set "a"))
                                (ucs-range->char-set #xd7ff #xe001) char-set:iso-control))
       (1112064 1112063 2 65))
(check (map (lambda (standard)
              (char-set->string (char-set-filter (lambda (char) (char-set-contains? standard char))
                                                 (set "\t\n !$1Aa٤λǅ中"))))
            (list char-set:lower-case char-set:upper-case char-set:title-case char-set:letter
                  char-set:digit char-set:punctuation char-set:symbol char-set:blank
                  char-set:whitespace char-set:graphic))
       ("aλ" "A" "ǅ" "Aaǅλ中" "1٤" "!" "$" "\t " "\t\n " "!$1Aaǅλ٤中"))
(check (char-set-size char-set:whitespace) 25)

(check-error (char-set 1) "list->char-set: not a character" 1)
(check-error (char-set-contains? "a" #\a) "char-set-contains?: not a character set" "a")

(report)
