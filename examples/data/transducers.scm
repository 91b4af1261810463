;;; Transducers: stages of a pipeline that know neither their source nor their destination.
;;; Input: the length of the ranges to process.
(import (scheme base) (scheme char) (scheme read) (scheme write))

;;; A reducer takes a result so far and an item. A transducer turns one reducer into another.

(define (mapping convert)
  (lambda (next)
    (lambda (result item) (next result (convert item)))))

(define (filtering keep?)
  (lambda (next)
    (lambda (result item) (if (keep? item) (next result item) result))))

;; `expand` gives a source for each item.
(define (flattening expand)
  (lambda (next)
    (lambda (result item) ((expand item) next result))))

(define (dropping count)
  (lambda (next)
    (let ((left count))
      (lambda (result item)
        (if (positive? left)
            (begin (set! left (- left 1)) result)
            (next result item))))))

(define (without-repeats same?)
  (lambda (next)
    (let ((started? #f) (previous #f))
      (lambda (result item)
        (let ((repeat? (and started? (same? previous item))))
          (set! started? #t)
          (set! previous item)
          (if repeat? result (next result item)))))))

(define (scanning step initial)
  (lambda (next)
    (let ((state initial))
      (lambda (result item)
        (set! state (step state item))
        (next result state)))))

(define (pipeline stage . stages)
  (if (null? stages)
      stage
      (let ((rest (apply pipeline stages)))
        (lambda (next) (stage (rest next))))))

;;; A source takes a reducer and a first result, and feeds the reducer every item.

(define (range from to)
  (lambda (reducer result)
    (do ((n from (+ n 1))
         (result result (reducer result n)))
        ((>= n to) result))))

(define (items-of items)
  (lambda (reducer result)
    (let loop ((items items) (result result))
      (if (null? items) result (loop (cdr items) (reducer result (car items)))))))

(define (indexed size ref)
  (lambda (sequence)
    (lambda (reducer result)
      ((range 0 (size sequence))
       (lambda (result index) (reducer result (ref sequence index)))
       result))))

(define elements-of (indexed vector-length vector-ref))
(define characters-of (indexed string-length string-ref))

(define (transduce source transducer reducer initial)
  (source (transducer reducer) initial))

(define (tally count item) (+ count 1))

(define (into-list source transducer)
  (reverse (transduce source transducer (lambda (items item) (cons item items)) '())))

;;; Queries

(define-record-type sale
  (make-sale region quantity price)
  sale?
  (region sale-region)
  (quantity sale-quantity)
  (price sale-price))

(define (nth-sale n)
  (make-sale (vector-ref '#(north south east west) (modulo (* n 7) 4))
             (+ 1 (modulo (* n 13) 9))
             (/ (inexact (+ 100 (modulo (* n 37) 900))) 4.0)))

(define sales (list->vector (into-list (range 0 1000) (mapping nth-sale))))

(define verse "The Owl and the Pussy-cat went to sea, in a beautiful pea-green boat. ")

(define (vowel? char) (memv char '(#\a #\e #\i #\o #\u)))

(define (odd-squares size)
  (transduce (range 0 size)
             (pipeline (filtering odd?) (mapping square) (mapping (lambda (n) (modulo n 1009))))
             + 0))

(define (revenue size region)
  (transduce (range 0 (quotient size 1000))
             (pipeline (flattening (lambda (day) (elements-of sales)))
                       (filtering (lambda (sale) (eq? (sale-region sale) region)))
                       (mapping (lambda (sale) (* (sale-quantity sale) (sale-price sale)))))
             + 0.0))

(define (vowel-changes size)
  (transduce (range 0 (quotient size 100))
             (pipeline (flattening (lambda (line) (characters-of verse)))
                       (mapping char-downcase)
                       (filtering vowel?)
                       (without-repeats char=?))
             tally 0))

(define (highest-balance size)
  (let ((movements (into-list (range 0 500) (mapping (lambda (n) (- (modulo (* n n) 101) 50))))))
    (transduce (range 0 (quotient size 500))
               (pipeline (flattening (lambda (month) (items-of movements)))
                         (scanning + 0)
                         (dropping 10)
                         (mapping abs)
                         (without-repeats =))
               max 0)))

(define (show label value)
  (display label)
  (display value)
  (newline))

(let ((size (read)))
  (show "odd squares: " (odd-squares size))
  (show "revenue in the east: " (exact (round (revenue size 'east))))
  (show "vowel changes: " (vowel-changes size))
  (show "highest balance: " (highest-balance size)))
