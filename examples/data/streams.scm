;;; Lazy streams, put to work on primes, smooth numbers, words and a converging series.
;;; Input: how far to go along each stream.
(import (scheme base) (scheme read) (scheme write))

;;; A stream is endless: a first element and a memoised thunk for the rest.

(define (memoise thunk)
  (let ((value #f))
    (lambda ()
      (when thunk
        (set! value (thunk))
        (set! thunk #f))
      value)))

(define-syntax stream-cons
  (syntax-rules ()
    ((_ first rest) (cons first (memoise (lambda () rest))))))

(define (head stream) (car stream))
(define (tail stream) ((cdr stream)))

(define (iterate next value)
  (stream-cons value (iterate next (next value))))

(define (stream-map convert stream)
  (stream-cons (convert (head stream)) (stream-map convert (tail stream))))

(define (stream-filter keep? stream)
  (if (keep? (head stream))
      (stream-cons (head stream) (stream-filter keep? (tail stream)))
      (stream-filter keep? (tail stream))))

(define (zip-with join left right)
  (stream-cons (join (head left) (head right)) (zip-with join (tail left) (tail right))))

(define (scan step value stream)
  (stream-cons value (scan step (step value (head stream)) (tail stream))))

;; Of two ascending streams. An element that is in both appears once.
(define (union less? left right)
  (let ((a (head left)) (b (head right)))
    (cond ((less? a b) (stream-cons a (union less? (tail left) right)))
          ((less? b a) (stream-cons b (union less? left (tail right))))
          (else (stream-cons a (union less? (tail left) (tail right)))))))

(define (stream-find wanted? stream)
  (if (wanted? (head stream)) (head stream) (stream-find wanted? (tail stream))))

(define (stream-fold step value count stream)
  (if (zero? count)
      value
      (stream-fold step (step value (head stream)) (- count 1) (tail stream))))

(define (stream-ref stream index)
  (if (zero? index) (head stream) (stream-ref (tail stream) (- index 1))))

(define (counting-from start step)
  (iterate (lambda (n) (+ n step)) start))

;;; Each prime is tested against the earlier elements of its own stream.

(define (make-primes)
  (define (prime? n)
    (> (square (stream-find (lambda (p) (or (> (square p) n) (zero? (remainder n p)))) primes))
       n))
  (define primes (stream-cons 2 (stream-filter prime? (counting-from 3 2))))
  primes)

(define (widest-prime-gap count)
  (let ((primes (make-primes)))
    (stream-fold max 0 count (zip-with - (tail primes) primes))))

;;; The numbers that have no prime factors but the given ones, in order.

(define (smooth-numbers factors)
  (if (null? (cdr factors))
      (iterate (lambda (n) (* n (car factors))) 1)
      (letrec* ((others (smooth-numbers (cdr factors)))
                (all (stream-cons 1 (union < (tail others)
                                           (stream-map (lambda (n) (* n (car factors))) all)))))
        all)))

;;; The words over two letters, as lists, in the order of a binary counter.

(define (next-word word)
  (cond ((null? word) '(a))
        ((eq? (car word) 'a) (cons 'b (cdr word)))
        (else (cons 'a (next-word (cdr word))))))

(define (palindrome-letters count)
  (stream-fold + 0 count
               (stream-map (lambda (word) (if (equal? word (reverse word)) (length word) 0))
                           (iterate next-word '()))))

;;; Leibniz's series for pi, and the means of its neighbouring sums, which converge faster.

(define (pi-estimates)
  (let ((sums (scan + 0.0 (zip-with / (iterate - 4.0) (counting-from 1.0 2.0)))))
    (zip-with (lambda (a b) (/ (+ a b) 2.0)) sums (tail sums))))

(define (fibonacci-residues modulus)
  (letrec ((all (stream-cons 0 (stream-cons 1 (zip-with (lambda (a b) (modulo (+ a b) modulus))
                                                        all
                                                        (tail all))))))
    all))

(define (show label value)
  (display label)
  (display value)
  (newline))

(let ((count (read)))
  (show "widest prime gap: " (widest-prime-gap (quotient count 25)))
  (show "smooth number: " (stream-ref (smooth-numbers '(2 3 5 7 11 13 17 19)) (quotient count 2)))
  (show "letters in palindromes: " (palindrome-letters (quotient count 2)))
  (show "pi in billionths: " (exact (round (* 1e9 (stream-ref (pi-estimates) count)))))
  (show "fibonacci residue: " (stream-ref (fibonacci-residues 1000003) count)))
