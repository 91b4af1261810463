;; flags: -I ../support
;; no-stress
(import (scheme base) (check))

(define (count-down n) (if (zero? n) '() (cons n (count-down (- n 1)))))
(define (sum items) (if (null? items) 0 (+ (car items) (sum (cdr items)))))

(check (sum (count-down 5000000)) 12500002500000)

(define long (count-down 1000000))

(check (length (append long long)) 2000000)
(check (sum (map - long (list-copy long))) 0)
(check (vector-ref (vector-map list (list->vector long)) 999999) (1))
(check (apply + long) 500000500000)

;; Nested through the car, and alive through the collections that the garbage causes.
(define nested (do ((n 0 (+ n 1)) (tree '() (list tree n))) ((= n 1000000) tree)))

(check (do ((n 0 (+ n 1)) (total 0 (+ total (length (reverse long))))) ((= n 10) total)) 10000000)
(check (do ((tree nested (car tree)) (total 0 (+ total (cadr tree)))) ((null? tree) total))
       499999500000)

;; A continuation a million frames deep, entered twice.
(check (let ((again #f) (depths '()))
         (define (descend n)
           (if (zero? n) (call/cc (lambda (k) (set! again k) 0)) (+ 1 (descend (- n 1)))))
         (let ((depth (descend 1000000)))
           (set! depths (cons depth depths))
           (if (null? (cdr depths)) (again 1) depths)))
       (1000001 1000000))

(report)
