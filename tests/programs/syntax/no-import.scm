;; A program without imports may redefine anything, and the libraries do not notice.
(define (show . values) (write values) (newline))

(define standard-length length)
(define (length x) (if (string? x) (string-length x) (standard-length x)))
(show (length "abc") (length '(1 2)))

(define (first-of x) (car x))
(set! car cdr)
(show (first-of '(1 2)) (cadr '(1 2)) (map + '(1) '(2)))

(define (append . ignored) 'mine)
(show `(,@'(1) 2) (append '(1)))

(define version 1)
(define (get-version) version)
(show (get-version))
(define version 2)
(show (get-version))

(define-syntax edition (syntax-rules () ((_) 'first)))
(define (old-edition) (edition))
(define-syntax edition (syntax-rules () ((_) 'second)))
(show (old-edition) (edition))

(define (call-unless) (unless 1))
(define (unless x) (list 'procedure x))
(show (call-unless))
