;;; SRFI 128: comparators. This file has the standard hash functions and the default comparator.
(define-library (srfi 128)
  (import (scheme base) (scheme char) (scheme complex) (scheme inexact) (only (srfi 1) fold)
          (only (srfi 69) string-hash string-ci-hash)
          (only (schc primitives) %equal-hash %string-hash %serial-number %fixnum? %immediate?)
          (only (schc errors) %check) (schc comparators))
  (export comparator? comparator-ordered? comparator-hashable?
          make-comparator make-pair-comparator make-list-comparator make-vector-comparator
          make-eq-comparator make-eqv-comparator make-equal-comparator
          boolean-hash char-hash char-ci-hash string-hash string-ci-hash symbol-hash number-hash
          hash-bound hash-salt
          make-default-comparator default-hash comparator-register-default!
          comparator-type-test-predicate comparator-equality-predicate
          comparator-ordering-predicate comparator-hash-function
          comparator-test-type comparator-check-type comparator-hash
          =? <? >? <=? >=? comparator-if<=>
          comparator-max comparator-min comparator-max-in-list comparator-min-in-list
          default-comparator boolean-comparator real-comparator char-comparator char-ci-comparator
          string-comparator string-ci-comparator pair-comparator list-comparator vector-comparator
          eq-comparator eqv-comparator equal-comparator)
  (begin
    ;;; Hash functions

    (define-syntax hash-bound
      (syntax-rules ()
        ((_) hash-limit)))

    ;; Fixed, so that every run of a program is the same.
    (define-syntax hash-salt
      (syntax-rules ()
        ((_) 2654435761)))

    (define (boolean-hash flag)
      (%check (boolean? flag) "boolean-hash: not a boolean")
      (if flag 1 0))

    (define (char-hash char)
      (%check (char? char) "char-hash: not a character")
      (char->integer char))

    (define (char-ci-hash char)
      (%check (char? char) "char-ci-hash: not a character")
      (char->integer (char-foldcase char)))

    (define (symbol-hash symbol)
      (%check (symbol? symbol) "symbol-hash: not a symbol")
      (%equal-hash symbol))

    ;; Numbers that are `=` hash alike, whatever their exactness.
    (define (number-hash number)
      (%check (number? number) "number-hash: not a number")
      (cond ((%fixnum? number) (mix-hashes 0 number))
            ((not (real? number))
             (if (zero? (imag-part number))
                 (number-hash (real-part number))
                 (mix-hashes (number-hash (real-part number)) (number-hash (imag-part number)))))
            ((and (inexact? number) (finite? number)) (number-hash (exact number)))
            (else (%equal-hash number))))

    ;;; The default comparator

    (define registered '())

    (define (comparator-register-default! comparator)
      (%check (comparator? comparator) "comparator-register-default!: not a comparator")
      (set! registered (cons comparator registered)))

    ;; The tail of `registered` that starts with the object's comparator, or else the empty list.
    (define (registration object)
      (let loop ((rest registered))
        (if (or (null? rest) (comparator-test-type (car rest) object)) rest (loop (cdr rest)))))

    ;; Objects of different types are in the order of their ranks.
    (define (rank object)
      (cond ((null? object) 0)
            ((pair? object) 1)
            ((boolean? object) 2)
            ((char? object) 3)
            ((string? object) 4)
            ((symbol? object) 5)
            ((number? object) 6)
            ((vector? object) 7)
            ((bytevector? object) 8)
            (else (+ unknown-rank (length (registration object))))))

    (define unknown-rank 9)

    (define (default=? a b)
      (cond ((eq? a b) #t)
            ((string? a) (and (string? b) (string=? a b)))
            ((number? a) (and (number? b) (= a b)))
            ((%immediate? a) #f)
            ((pair? a) (and (pair? b) (default=? (car a) (car b)) (default=? (cdr a) (cdr b))))
            ((vector? a)
             (and (vector? b) (sequences-equal? default=? vector-length vector-ref a b)))
            ((bytevector? a) (equal? a b))
            (else (let ((found (registration a)))
                    (and (pair? found) (eq? found (registration b)) (=? (car found) a b))))))

    (define (number<? a b)
      (if (= (real-part a) (real-part b))
          (< (imag-part a) (imag-part b))
          (< (real-part a) (real-part b))))

    (define (default<? a b)
      (cond ((and (real? a) (real? b)) (< a b))
            ((not (= (rank a) (rank b))) (< (rank a) (rank b)))
            ((string? a) (string<? a b))
            ((symbol? a) (string<? (symbol->string a) (symbol->string b)))
            ((char? a) (char<? a b))
            ((boolean? a) (and (not a) b))
            ((number? a) (number<? a b))
            ((null? a) #f)
            ((pair? a)
             (if (default=? (car a) (car b))
                 (default<? (cdr a) (cdr b))
                 (default<? (car a) (car b))))
            ((vector? a) (sequence-less? default=? default<? vector-length vector-ref a b))
            ((bytevector? a) (sequence-less? = < bytevector-length bytevector-u8-ref a b))
            ((pair? (registration a)) (<? (car (registration a)) a b))
            (else (< (identity-number a) (identity-number b)))))

    (define (identity-number object)
      (if (%immediate? object) (- -1 (%equal-hash object)) (%serial-number object)))

    (define (default-hash object)
      (cond ((string? object) (%string-hash object))
            ((or (pair? object) (vector? object)) (structure-hash object))
            (else (atom-hash object))))

    (define (atom-hash object)
      (cond ((number? object) (number-hash object))
            ((char? object) (char-hash object))
            ((boolean? object) (boolean-hash object))
            ((or (%immediate? object) (bytevector? object)) (%equal-hash object))
            ((pair? (registration object)) (comparator-hash (car (registration object)) object))
            (else (%equal-hash object))))

    ;; A structure may be circular, so only this many of its parts are read.
    (define most-parts-hashed 4096)

    (define (structure-hash object)
      (let-values (((hash parts-left) (mix-parts object 1 most-parts-hashed)))
        hash))

    (define (mix-parts object hash budget)
      (cond ((= budget 0) (values hash 0))
            ((pair? object)
             (let-values (((hash budget) (mix-parts (car object) (mix-hashes hash 1) (- budget 1))))
               (mix-parts (cdr object) hash budget)))
            ((vector? object)
             (let loop ((index 0) (hash (mix-hashes hash 2)) (budget (- budget 1)))
               (if (and (< index (vector-length object)) (> budget 0))
                   (let-values (((hash budget) (mix-parts (vector-ref object index) hash budget)))
                     (loop (+ index 1) hash budget))
                   (values hash budget))))
            (else (values (mix-hashes hash (default-hash object)) (- budget 1)))))

    (define (anything? object) #t)

    (define (make-default-comparator) (make-comparator anything? default=? default<? default-hash))
    (define (make-eq-comparator) (make-comparator anything? eq? default<? default-hash))
    (define (make-eqv-comparator) (make-comparator anything? eqv? default<? default-hash))
    (define (make-equal-comparator) (make-comparator anything? equal? default<? default-hash))

    (define-syntax comparator-if<=>
      (syntax-rules ()
        ((_ a b if-less if-same if-greater)
         (comparator-if<=> (make-default-comparator) a b if-less if-same if-greater))
        ((_ comparator a b if-less if-same if-greater)
         (let ((order comparator) (left a) (right b))
           (cond ((<? order left right) if-less)
                 ((=? order left right) if-same)
                 (else if-greater))))))

    ;;; The additions of SRFI 162, which belong in this library

    (define (comparator-max comparator first . others)
      (fold (lambda (item most) (if (<? comparator most item) item most)) first others))

    (define (comparator-min comparator first . others)
      (fold (lambda (item least) (if (<? comparator item least) item least)) first others))

    (define (comparator-max-in-list comparator items)
      (%check (pair? items) "comparator-max-in-list: not a pair")
      (apply comparator-max comparator items))

    (define (comparator-min-in-list comparator items)
      (%check (pair? items) "comparator-min-in-list: not a pair")
      (apply comparator-min comparator items))

    (define default-comparator (make-default-comparator))
    (define eq-comparator (make-eq-comparator))
    (define eqv-comparator (make-eqv-comparator))
    (define equal-comparator (make-equal-comparator))
    (define boolean-comparator (make-comparator boolean? boolean=? default<? boolean-hash))
    (define real-comparator (make-comparator real? = < number-hash))
    (define char-comparator (make-comparator char? char=? char<? char-hash))
    (define char-ci-comparator (make-comparator char? char-ci=? char-ci<? char-ci-hash))
    (define string-comparator (make-comparator string? string=? string<? string-hash))
    (define string-ci-comparator (make-comparator string? string-ci=? string-ci<? string-ci-hash))
    (define pair-comparator (make-pair-comparator default-comparator default-comparator))
    (define list-comparator (make-list-comparator default-comparator list? null? car cdr))

    (define vector-comparator
      (make-vector-comparator default-comparator vector? vector-length vector-ref))))
