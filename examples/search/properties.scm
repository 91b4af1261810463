;;; Property-based testing: random generators that compose, and failures that shrink.
;;; Input: the number of trials for each property.
(import (scheme base) (scheme read) (scheme write))

(define (make-random seed)
  (lambda (limit)
    (set! seed (modulo (* seed 48271) 2147483647))
    (modulo seed limit)))

(define (append-map expand items)
  (if (null? items) '() (append (expand (car items)) (append-map expand (cdr items)))))

(define (find wanted? items)
  (cond ((null? items) #f)
        ((wanted? (car items)) items)
        (else (find wanted? (cdr items)))))

;;; A domain draws a value from a source of random numbers, and lists the values just simpler.

(define-record-type domain
  (make-domain draw simpler)
  domain?
  (draw domain-draw)
  (simpler domain-simpler))

(define (draw domain random) ((domain-draw domain) random))
(define (simpler domain value) ((domain-simpler domain) value))

(define (below limit)
  (make-domain (lambda (random) (random limit))
               (lambda (n) (if (zero? n) '() (list (quotient n 2) (- n 1))))))

(define (converted domain to from)
  (make-domain (lambda (random) (to (draw domain random)))
               (lambda (value) (map to (simpler domain (from value))))))

(define (such-that domain allowed?)
  (make-domain (lambda (random)
                 (let retry ()
                   (let ((value (draw domain random)))
                     (if (allowed? value) value (retry)))))
               (lambda (value)
                 (append-map (lambda (other) (if (allowed? other) (list other) '()))
                             (simpler domain value)))))

(define (pairs left right)
  (make-domain (lambda (random)
                 (let* ((a (draw left random)) (b (draw right random)))
                   (cons a b)))
               (lambda (pair)
                 (append (map (lambda (a) (cons a (cdr pair))) (simpler left (car pair)))
                         (map (lambda (b) (cons (car pair) b)) (simpler right (cdr pair)))))))

(define (lists item longest)
  (make-domain (lambda (random)
                 (do ((left (random longest) (- left 1))
                      (items '() (cons (draw item random) items)))
                     ((zero? left) items)))
               (lambda (items)
                 (let simplify ((items items))
                   (if (null? items)
                       '()
                       (let ((first (car items)) (rest (cdr items)))
                         (append (list rest)
                                 (map (lambda (other) (cons other rest)) (simpler item first))
                                 (map (lambda (other) (cons first other)) (simplify rest)))))))))

(define letters
  (converted (below 26)
             (lambda (n) (integer->char (+ n 97)))
             (lambda (c) (- (char->integer c) 97))))
(define words (converted (lists letters 8) list->string string->list))
(define tenths
  (converted (below 1000) (lambda (n) (/ n 10.0)) (lambda (x) (exact (round (* x 10))))))

(define (shrink domain fails? value)
  (let ((found (find fails? (simpler domain value))))
    (if found (shrink domain fails? (car found)) value)))

;; Every failure is shrunk, and the last one is shown.
(define (check name domain holds? trials)
  (let ((random (make-random 2024))
        (fails? (lambda (value) (not (holds? value)))))
    (let loop ((left trials) (failures 0) (example 'none))
      (if (zero? left)
          (begin (for-each display (list name ": " failures " failures, such as "))
                 (write example)
                 (newline))
          (let ((value (draw domain random)))
            (if (fails? value)
                (loop (- left 1) (+ failures 1) (shrink domain fails? value))
                (loop (- left 1) failures example)))))))

;;; The properties

(define (insert before? item items)
  (if (or (null? items) (before? item (car items)))
      (cons item items)
      (cons (car items) (insert before? item (cdr items)))))

(define (sorted-by before? items)
  (if (null? items) '() (insert before? (car items) (sorted-by before? (cdr items)))))

(define (chain? related? items)
  (or (null? items)
      (null? (cdr items))
      (and (related? (car items) (cadr items)) (chain? related? (cdr items)))))

(define (on-both test) (lambda (pair) (test (car pair) (cdr pair))))

(define trials (read))

(check "sorting orders numbers" (lists (below 1000) 16)
       (lambda (items) (chain? <= (sorted-by < items)))
       trials)
(check "sorted numbers rise strictly" (lists (below 5000) 10)
       (lambda (items) (chain? < (sorted-by < items)))
       (quotient trials 4))
(check "sorting orders words" (lists words 6)
       (lambda (items) (chain? string<=? (sorted-by string<? items)))
       (quotient trials 2))
(check "subtraction undoes addition" (pairs tenths (such-that tenths positive?))
       (on-both (lambda (x y) (= (- (+ x y) y) x)))
       trials)
