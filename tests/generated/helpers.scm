;;; What the rules share, and use at many sorts. A program gets those that it reaches.

(define-record-type point (make-point x y tag) point?
  [x point-x set-point-x!] [y point-y set-point-y!] [tag point-tag set-point-tag!])

(define (identity x) x)
(define (call f x) (f x))
(define (twice f x) (f (f x)))
(define (compose f g) (lambda [x] (f (g x))))
(define (fix f) ((lambda [x] (x x)) (lambda [x] (f (lambda [y] ((x x) y))))))
(define (constantly x) (lambda ignored x))
(define (either test a b) (if test a b))
(define (iterate n f x) (if (> n 0) (iterate (- n 1) f (f x)) x))
(define (fold f seed items) (if (pair? items) (fold f (f (car items) seed) (cdr items)) seed))
(define (map-in-turn f items)
  (if (null? items) '[] (let [[head (f (car items))]] (cons head (map-in-turn f (cdr items))))))
(define (keep test items)
  (cond [(null? items) items]
        [(test (car items)) (cons (car items) (keep test (cdr items)))]
        [else (keep test (cdr items))]))
(define (first-few n items)
  (if (and (> n 0) (pair? items)) (cons (car items) (first-few (- n 1) (cdr items))) '[]))
(define (pick items n) (list-ref items (modulo n (length items))))
(define (two a b) (values a b))
(define (box x) (list x))
(define (unbox b) (car b))
(define (set-box! b x) (set-car! b x))
(define setting (make-parameter 1))

;; Leaves that are not constants.
(define ticks 0)
(define (tick) (set! ticks (modulo (+ ticks 3) 7)) ticks)
(define (flip) (< (tick) 4))

;; Keeps products from growing without end.
(define (tame n) (if (< -1e50 n 1e50) n 3))

;; What these return, no analysis knows.
(define (input text) (read (open-input-string text)))
(define (secretly-false) (pair? (input "0")))
(define hiding-place (make-vector 1 #f))
(define (hide x) (vector-set! hiding-place 0 x) (vector-ref hiding-place 0))

;; What handlers do with irritants.
(define (culprit condition) (car (error-object-irritants condition)))
(define (examine x)
  (cond [(procedure? x) 'procedure]
        [(point? x) (list (point-x x) (point-y x))]
        [(pair? x) (list (examine (car x)) (examine (cdr x)))]
        [(vector? x) (if (= (vector-length x) 0) 'empty (examine (vector-ref x 0)))]
        [(number? x) (+ x 1)]
        [else x]))
(define (examine-irritants condition)
  (if (error-object? condition) (map examine (error-object-irritants condition)) condition))
