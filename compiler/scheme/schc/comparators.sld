;;; SRFI 128: comparators, and those that are made of others.
(define-library (schc comparators)
  (import (scheme base) (scheme case-lambda) (only (schc errors) %check %fail)
          (only (schc primitives) %fixnum? %fx+ %fx* %fx-and))
  (export make-comparator comparator? comparator-ordered? comparator-hashable?
          comparator-type-test-predicate comparator-equality-predicate
          comparator-ordering-predicate comparator-hash-function
          comparator-test-type comparator-check-type comparator-hash =? <? >? <=? >=?
          make-pair-comparator make-list-comparator make-vector-comparator
          hash-limit mix-hashes sequences-equal? sequence-less? sequence-hash)
  (begin
    (define-record-type comparator
      (new-comparator type-test equality ordering hash ordered? hashable?)
      comparator?
      (type-test comparator-type-test-predicate)
      (equality comparator-equality-predicate)
      (ordering comparator-ordering-predicate)
      (hash comparator-hash-function)
      (ordered? comparator-ordered?)
      (hashable? comparator-hashable?))

    (define (no-ordering a b) (error "the comparator has no ordering" a b))

    (define (no-hash object) (%fail "the comparator has no hash function" object))

    ;; As in SRFI 114, #t as the type test accepts anything, and #t as the equality
    ;; derives it from the ordering.
    (define (make-comparator type-test equality ordering hash)
      (let ((type-test (if (eq? type-test #t) (lambda (object) #t) type-test))
            (equality (if (eq? equality #t)
                          (lambda (a b) (not (or (ordering a b) (ordering b a))))
                          equality))
            (less? (or ordering no-ordering))
            (hash-of (or hash no-hash)))
        (%check (procedure? type-test) "make-comparator: not a procedure")
        (%check (procedure? equality) "make-comparator: not a procedure")
        (%check (procedure? less?) "make-comparator: not a procedure")
        (%check (procedure? hash-of) "make-comparator: not a procedure")
        (new-comparator type-test equality less? hash-of (and ordering #t) (and hash #t))))

    (define (comparator-test-type comparator object)
      ((comparator-type-test-predicate comparator) object))

    (define (comparator-check-type comparator object)
      (or (and (comparator-test-type comparator object) #t)
          (%fail "comparator-check-type: not of the comparator's type" object)))

    (define (comparator-hash comparator object)
      ((comparator-hash-function comparator) object))

    (define-syntax define-relation
      (syntax-rules ()
        ((_ (name comparator a b) test)
         (define name
           (case-lambda
             ((comparator a b) test)
             ((comparator a b . rest)
              (let loop ((a a) (b b) (rest rest))
                (and test (or (null? rest) (loop b (car rest) (cdr rest)))))))))))

    (define-relation (=? comparator a b) ((comparator-equality-predicate comparator) a b))
    (define-relation (<? comparator a b) ((comparator-ordering-predicate comparator) a b))
    (define-relation (>? comparator a b) (<? comparator b a))
    (define-relation (<=? comparator a b) (or (=? comparator a b) (<? comparator a b)))
    (define-relation (>=? comparator a b) (or (=? comparator a b) (<? comparator b a)))

    (define hash-limit #x100000000000000)

    (define (mix-hashes so-far next)
      (let ((next (if (%fixnum? next) next (modulo next hash-limit))))
        (%fx-and (%fx+ (%fx* so-far 1099511628211) next) #xffffffffffffff)))

    (define (make-pair-comparator cars cdrs)
      (make-comparator
       (lambda (object)
         (and (pair? object)
              (comparator-test-type cars (car object))
              (comparator-test-type cdrs (cdr object))))
       (lambda (a b) (and (=? cars (car a) (car b)) (=? cdrs (cdr a) (cdr b))))
       (and (comparator-ordered? cars)
            (comparator-ordered? cdrs)
            (lambda (a b)
              (if (=? cars (car a) (car b)) (<? cdrs (cdr a) (cdr b)) (<? cars (car a) (car b)))))
       (and (comparator-hashable? cars)
            (comparator-hashable? cdrs)
            (lambda (pair)
              (mix-hashes (mix-hashes 1 (comparator-hash cars (car pair)))
                          (comparator-hash cdrs (cdr pair)))))))

    (define (make-list-comparator elements type-test empty? head tail)
      (define (all-of-type? items)
        (or (empty? items)
            (and (comparator-test-type elements (head items)) (all-of-type? (tail items)))))
      (define (same? a b)
        (cond ((empty? a) (empty? b))
              ((empty? b) #f)
              (else (and (=? elements (head a) (head b)) (same? (tail a) (tail b))))))
      (define (less? a b)
        (cond ((empty? b) #f)
              ((empty? a) #t)
              ((=? elements (head a) (head b)) (less? (tail a) (tail b)))
              (else (<? elements (head a) (head b)))))
      (define (hash items)
        (do ((items items (tail items))
             (result 1 (mix-hashes result (comparator-hash elements (head items)))))
            ((empty? items) result)))
      (make-comparator (lambda (object) (and (type-test object) (all-of-type? object)))
                       same?
                       (and (comparator-ordered? elements) less?)
                       (and (comparator-hashable? elements) hash)))

    ;;; Sequences with a length and indices. The shorter one is the lesser.

    ;; The first index at which two sequences of one length differ, or #f.
    (define (mismatch same? size-of ref a b)
      (let ((size (size-of a)))
        (let loop ((index 0))
          (and (< index size) (if (same? (ref a index) (ref b index)) (loop (+ index 1)) index)))))

    (define (sequences-equal? same? size-of ref a b)
      (and (= (size-of a) (size-of b)) (not (mismatch same? size-of ref a b))))

    (define (sequence-less? same? less? size-of ref a b)
      (if (= (size-of a) (size-of b))
          (let ((index (mismatch same? size-of ref a b)))
            (and index (less? (ref a index) (ref b index))))
          (< (size-of a) (size-of b))))

    (define (sequence-hash hash size-of ref items)
      (let ((size (size-of items)))
        (do ((index 0 (+ index 1))
             (result 1 (mix-hashes result (hash (ref items index)))))
            ((= index size) result))))

    (define (make-vector-comparator elements type-test size-of ref)
      (let ((same? (comparator-equality-predicate elements))
            (less? (comparator-ordering-predicate elements))
            (hash (comparator-hash-function elements)))
        (make-comparator
         (lambda (object)
           (and (type-test object)
                (let loop ((index 0))
                  (or (= index (size-of object))
                      (and (comparator-test-type elements (ref object index))
                           (loop (+ index 1)))))))
         (lambda (a b) (sequences-equal? same? size-of ref a b))
         (and (comparator-ordered? elements)
              (lambda (a b) (sequence-less? same? less? size-of ref a b)))
         (and (comparator-hashable? elements)
              (lambda (items) (sequence-hash hash size-of ref items))))))))
