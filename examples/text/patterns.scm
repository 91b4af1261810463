;;; Backtracking pattern matchers in continuation-passing style. The same combinators match the
;;; characters of a log, the bases of a genome and the rises and falls of a price.
;;; Input: the length of each sequence.
(import (scheme base) (scheme char) (scheme read) (scheme write))

;;; A pattern takes a vector, a position and a continuation, which it calls with each position where
;;; a match could end until one call returns a true value.

(define (one wanted?)
  (lambda (items at continue)
    (and (< at (vector-length items))
         (wanted? (vector-ref items at))
         (continue (+ at 1)))))

(define (nothing items at continue) (continue at))
(define (never items at continue) #f)

(define (fold-right combine end items)
  (if (null? items) end (combine (car items) (fold-right combine end (cdr items)))))

(define (then first second)
  (lambda (items at continue)
    (first items at (lambda (middle) (second items middle continue)))))

(define (otherwise first second)
  (lambda (items at continue)
    (or (first items at continue) (second items at continue))))

(define (all-of . patterns) (fold-right then nothing patterns))
(define (any-of . patterns) (fold-right otherwise never patterns))
(define (optional pattern) (otherwise pattern nothing))

(define (zero-or-more pattern)
  (lambda (items at continue)
    (let again ((at at))
      (or (pattern items at (lambda (next) (and (> next at) (again next))))
          (continue at)))))

(define (as-few-as-needed pattern)
  (lambda (items at continue)
    (let again ((at at))
      (or (continue at)
          (pattern items at (lambda (next) (and (> next at) (again next))))))))

(define (one-or-more pattern) (then pattern (zero-or-more pattern)))

(define (repeated least most pattern)
  (cond ((zero? most) nothing)
        ((zero? least) (optional (then pattern (repeated 0 (- most 1) pattern))))
        (else (then pattern (repeated (- least 1) (- most 1) pattern)))))

(define (not-before pattern)
  (lambda (items at continue)
    (and (not (pattern items at (lambda (end) end)))
         (continue at))))

(define (literal same? elements)
  (apply all-of (map (lambda (element) (one (lambda (item) (same? item element)))) elements)))

;; Folds over the leftmost matches that do not overlap.
(define (fold-matches step result pattern items)
  (let scan ((at 0) (result result))
    (cond ((>= at (vector-length items)) result)
          ((pattern items at (lambda (end) (and (> end at) end)))
           => (lambda (end) (scan end (step at end result))))
          (else (scan (+ at 1) result)))))

;;; Patterns of characters

(define (text string) (literal char=? (string->list string)))
(define letters (one-or-more (one char-alphabetic?)))
(define octet (repeated 1 3 (one char-numeric?)))

(define address
  (all-of octet (repeated 3 3 (then (text ".") octet)) (not-before (one char-numeric?))))

(define email
  (all-of letters (zero-or-more (then (text ".") letters))
          (text "@") letters (any-of (text ".org") (text ".com") (text ".net"))))

;;; Patterns of symbols

(define (bases . symbols) (literal eq? symbols))
(define codon (repeated 3 3 (one symbol?)))

(define gene
  (all-of (bases 'a 't 'g)
          (as-few-as-needed codon)
          (any-of (bases 't 'a 'a) (bases 't 'a 'g) (bases 't 'g 'a))))

(define tandem-repeat (repeated 3 8 (any-of (bases 'c 'a) (bases 'g 't))))

;;; Patterns of numbers

(define rise (one positive?))
(define fall (one negative?))
(define peak (all-of (repeated 2 5 rise) (zero-or-more (one zero?)) (repeated 2 5 fall)))

;;; Sequences

;; Strings together pieces picked at random, and cuts the result to size.
(define (random-sequence size pieces)
  (let ((items (make-vector size (car (vector-ref pieces 0)))))
    (let fill ((at 0) (piece '()) (seed 42))
      (cond ((= at size) items)
            ((null? piece)
             (let ((seed (modulo (* seed 48271) 2147483647)))
               (fill at (vector-ref pieces (modulo seed (vector-length pieces))) seed)))
            (else (vector-set! items at (car piece))
                  (fill (+ at 1) (cdr piece) seed))))))

(define (report name pattern items)
  (let ((count+longest (fold-matches (lambda (start end result)
                                       (cons (+ (car result) 1) (max (cdr result) (- end start))))
                                     (cons 0 0) pattern items)))
    (for-each display (list name ": " (car count+longest) ", the longest " (cdr count+longest)))
    (newline)))

(let* ((size (read))
       (journal (random-sequence size
                                 (vector-map string->list
                                             '#("mail " "from " "ada" "." "byron" "@example.org "
                                                "10.0." "255." "7 " "192.168.0.1" " at "))))
       (genome (random-sequence size '#((a) (c) (g) (t))))
       (changes (random-sequence size '#((-2) (-1) (0) (1) (2)))))
  (report "addresses" address journal)
  (report "emails" email journal)
  (report "genes" gene genome)
  (report "tandem repeats" tandem-repeat genome)
  (report "peaks" peak changes))
