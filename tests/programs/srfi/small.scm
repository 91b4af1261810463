;; flags: -I ../support
(import (scheme base) (scheme box) (srfi 28) (srfi 60) (srfi 95) (check))

;;; SRFI 111

(define cell (box 1))
(check (begin (set-box! cell 2) (list (unbox cell) (box? cell) (box? 2))) (2 #t #f))
(check (list (eqv? cell cell) (eqv? (box 1) (box 1))) (#t #f))

;;; SRFI 28

(check (format "~a and ~s~%~~" "one" "two") "one and \"two\"\n~")
(check (format "plain" 'unused) "plain")
(check-error (format "~a") "format: too few arguments" "~a")
(check-error (format "50~") "format: incomplete directive" "50~")
(check-error (format "~q" 1) "format: unknown directive" #\q)

;;; SRFI 60

(check (list (logand 12 10) (logior 12 10) (logxor 12 10) (lognot 12) (ash 3 2)) (8 14 6 -13 12))
(check (list (logtest 4 3) (any-bits-set? 4 6) (logbit? 2 4) (logcount -4)) (#f #t #t 2))
(check (list (bitwise-merge 3 1 12) (log2-binary-factors 24)) (13 3))
(check (list (copy-bit-field #b1001 -1 1 3) (rotate-bit-field #b0011 3 0 4)) (#b1111 #b1001))
(check (reverse-bit-field #b0001 0 4) #b1000)
(check (list (integer->list 6) (integer->list 1 3)) ((#t #t #f) (#f #f #t)))
(check (list (list->integer '(#t #f #f)) (booleans->integer #t #t #f)) (4 6))

;;; SRFI 95

(check (list (sort '(3 1 2) <) (sort #(3 1 2) >) (sort "cab" char<?)) ((1 2 3) #(3 2 1) "abc"))
(check (sort '((1 . b) (0 . c) (1 . a)) < car) ((0 . c) (1 . b) (1 . a)))
(check (list (sorted? '(1 1 2) <) (sorted? #(2 1) <) (sorted? "ba" > char->integer)) (#t #f #t))
(check (let ((items (list 3 1 2))) (list (eq? (sort! items <) items) items)) (#t (1 2 3)))
(check (list (sort! (vector 1 -3 2) < abs) (sort! (string #\b #\a) char<?)) (#(1 2 -3) "ab"))
(check (list (merge '(1 4) '(2 3) <) (merge '(-1 3) '(1 -2) < abs)) ((1 2 3 4) (-1 1 -2 3)))
(check (let ((left (list -1 3))) (merge! left (list 2) < abs) left) (-1 2 3))
(check (let ((calls 0))
         (sort '(5 3 4 1 2) < (lambda (number) (set! calls (+ calls 1)) number))
         calls)
       5)
(check-error (sort 5 <) "sort: not a list, vector or string" 5)

(report)
