;;; Reads a text of 200,000 words from a string port, splits its lines into words, counts them in a
;;; hash table and ranks them.
;;; Input: the number of rounds.
(import (scheme base) (scheme char) (scheme read) (scheme write) (srfi 69) (srfi 132))

;;; The text

(define seed 7)

(define (random-below limit)
  (set! seed (modulo (+ (* seed 1103515245) 12345) 2147483648))
  (modulo (quotient seed 256) limit))

;; Drawing twice makes the low numbers the common words.
(define (random-word)
  (let ((n (random-below (+ 1 (random-below 30000)))))
    (string-append (if (even? n) "Wo" "ra") (number->string n 36))))

(define text
  (let ((port (open-output-string)))
    (do ((i 1 (+ i 1)))
        ((> i 200000) (get-output-string port))
      (write-string (random-word) port)
      (write-string (if (zero? (modulo i 9)) ".\n" " ") port))))

;;; Counting

(define (split-words line)
  (let loop ((chars (string->list line)) (letters '()) (words '()))
    (define (end-word)
      (if (null? letters)
          words
          (cons (list->string (reverse letters)) words)))
    (cond ((null? chars) (reverse (end-word)))
          ((or (char-alphabetic? (car chars)) (char-numeric? (car chars)))
           (loop (cdr chars) (cons (car chars) letters) words))
          (else (loop (cdr chars) '() (end-word))))))

;; An entry is a word and its count.
(define (ranks-higher? a b)
  (or (> (cdr a) (cdr b))
      (and (= (cdr a) (cdr b)) (string<? (car a) (car b)))))

(define (rank-words)
  (let ((counts (make-hash-table string=? string-hash))
        (port (open-input-string text)))
    (define (count! word)
      (hash-table-update!/default counts (string-downcase word) (lambda (n) (+ n 1)) 0))
    (do ((line (read-line port) (read-line port)))
        ((eof-object? line))
      (for-each count! (split-words line)))
    (list-sort ranks-higher? (hash-table->alist counts))))

(do ((rounds (read) (- rounds 1))
     (ranking #f (rank-words)))
    ((= rounds 0)
     (write (list (length ranking) (car ranking)))
     (newline)))
