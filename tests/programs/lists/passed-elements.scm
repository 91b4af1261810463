;; no-stress
;; env: SCHC_HEAP_LIMIT=4M
;; A traversal does not keep an element alive while its procedure runs. Here each is the head of a
;; chain that grows far past the heap's limit.
(import (scheme base) (scheme write) (srfi 1))

(define (walk node steps)
  (cond ((= steps 0) (car node))
        (else (set-cdr! node (cons (+ (car node) 1) #f))
              (walk (cdr node) (- steps 1)))))

(define (far node) (walk node 1500000))
(define (far-second a node) (far node))
(define (far-third a b node) (far node))
(define (chains) (list (cons 0 #f) (cons 1 #f)))

(define-syntax show-each
  (syntax-rules ()
    ((_ form ...) (begin (begin (write form) (newline)) ...))))

(for-each far (chains))
(for-each far-second '(a b) (chains))
(for-each far-third '(a b) '(a b) (chains))

(show-each (map far (chains))
           (map far-second '(a b) (chains))
           (map far-third '(a b) '(a b) (chains))
           (map! far-second (list 'a 'b) (chains))
           (filter-map far (chains))
           (append-map (lambda (node) (list (far node))) (chains))
           (fold (lambda (node sum) (+ sum (far node))) 0 (chains))
           (fold-right (lambda (node sum) (+ sum (far node))) 0 (chains))
           (count far (chains))
           (every far (chains))
           (list-index far (chains))
           (list-index far-second '(a b) (chains))
           (list= far-second '(a b) (chains)))
