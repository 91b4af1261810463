;;; SRFI 95: sorting lists, vectors and strings, by a key if one is given. SRFI 132 does the work.
(define-library (srfi 95)
  (import (scheme base) (scheme case-lambda) (srfi 132) (schc arguments))
  (export sorted? merge merge! sort sort!)
  (begin
    (define (elements who sequence)
      (cond ((vector? sequence) (vector->list sequence))
            ((string? sequence) (string->list sequence))
            ((list? sequence) sequence)
            (else (%reject who "not a list, vector or string" sequence))))

    ;; Pairs each item with its key, so that `key` runs once for each.
    (define (keyed key items)
      (map (lambda (item) (cons (key item) item)) items))

    (define (by-key less?)
      (lambda (a b) (less? (car a) (car b))))

    (define (list-sort-by-key less? key items)
      (map cdr (list-sort (by-key less?) (keyed key items))))

    (define sorted?
      (case-lambda
        ((sequence less?)
         (if (vector? sequence)
             (vector-sorted? less? sequence)
             (list-sorted? less? (elements 'sorted? sequence))))
        ((sequence less? key) (list-sorted? less? (map key (elements 'sorted? sequence))))))

    (define merge
      (case-lambda
        ((left right less?)
         (%require 'merge (list? left) "not a proper list")
         (%require 'merge (list? right) "not a proper list")
         (list-merge! less? (list-copy left) (list-copy right)))
        ((left right less? key)
         (map cdr (list-merge! (by-key less?) (keyed key left) (keyed key right))))))

    (define merge!
      (case-lambda
        ((left right less?) (list-merge! less? left right))
        ((left right less? key)
         (let* ((key-of (lambda (pair) (key (car pair))))
                (pairs (merge (pairs-of left) (pairs-of right) less? key-of)))
           (link! pairs)))))

    (define (pairs-of items)
      (if (null? items) '() (cons items (pairs-of (cdr items)))))

    ;; Makes one list of the pairs, in their order.
    (define (link! pairs)
      (cond ((null? pairs) '())
            (else (set-cdr! (car pairs) (link! (cdr pairs)))
                  (car pairs))))

    ;; A sequence of the same type as `model`.
    (define (like model items)
      (cond ((vector? model) (list->vector items))
            ((string? model) (list->string items))
            (else items)))

    (define sort
      (case-lambda
        ((sequence less?)
         (if (vector? sequence)
             (vector-sort less? sequence)
             (like sequence (list-sort less? (elements 'sort sequence)))))
        ((sequence less? key)
         (like sequence (list-sort-by-key less? key (elements 'sort sequence))))))

    (define (refill! sequence items)
      (cond ((vector? sequence) (vector-copy! sequence 0 (list->vector items)))
            ((string? sequence) (string-copy! sequence 0 (list->string items)))
            (else (do ((pair sequence (cdr pair)) (items items (cdr items))) ((null? items))
                    (set-car! pair (car items))))))

    (define sort!
      (case-lambda
        ((sequence less?)
         (if (vector? sequence)
             (vector-sort! less? sequence)
             (refill! sequence (list-sort less? (elements 'sort! sequence))))
         sequence)
        ((sequence less? key)
         (refill! sequence (list-sort-by-key less? key (elements 'sort! sequence)))
         sequence)))))
