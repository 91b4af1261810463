;; flags: -I ../support
(import (scheme base) (check))

(define (sample)
  (list 1 (/ 3 2.0) (expt 2 70) (/ 1 3) (string #\a) (bytevector 1) (vector 'a (list) (vector))))
(define-record-type point (make-point) point?)

;; The comparisons give booleans, so that the checks do not rest on what they test.
(check (equal? (sample) (sample)) #t)
(check (map equal? '(1 "a" "a" #u8(1) #(1) #(1 2) (1 2) (1 . 2) #(1) 0.0 "" ((a) b))
            '(1.0 "b" "ab" #u8(2) #(1 2) #(1 3) (1) (1 . 3) (1) -0.0 #u8() ((a) c)))
       (#f #f #f #f #f #f #f #f #f #f #f #f))
(check (equal? (make-point) (make-point)) #f)

(define (ring . items)
  (set-cdr! (list-tail items (- (length items) 1)) items)
  items)
(check (equal? (ring 1 2) (ring 1 2 1 2 1 2)) #t)
(check (equal? (ring 1 2) (ring 1 2 1)) #f)
(check (equal? (ring 1) (append (make-list 5000 1) (ring 1 2))) #f)

(define (knot last)
  (let ((vector (make-vector 3 last)))
    (vector-set! vector 0 vector)
    (vector-set! vector 1 (cons vector vector))
    vector))
(check (list (equal? (knot 1) (knot 1)) (equal? (knot 1) (knot 2))) (#t #f))

;; As a tree this has 2^200 leaves.
(define (doubled leaf)
  (do ((depth 0 (+ depth 1)) (tree leaf (cons tree tree))) ((= depth 200) tree)))
(check (list (equal? (doubled 'a) (doubled 'a))
             (equal? (cons (doubled 'a) 1) (cons (doubled 'a) 2))) (#t #f))

(report)
