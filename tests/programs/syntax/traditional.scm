;; A program with no `import` sees the traditional names, unless it defines them.
(define (show . objects) (write objects) (newline))

(show true false nil (1+ 1) (1- 1) (-1+ 1) (add1 1) (atom? 'a) (atom? '(a)) (eq? (void) (void 1)))
(show (fold + 0 (iota 4)) (filter odd? '(1 2 3)) (fold-left list 0 '(1 2)) (list-head '(1 2) 1))
(show (bitwise-and 6 3) (logior 4 1) (ash 1 4) (ormap even? '(1 2)))
(show (sort '(2 3 1) <) (sort > '(2 3 1)) (sort! (vector 2 1) <))
(show (every (lambda (number) (< -1 number 3)) (list-tabulate 20 (lambda (index) (random 3))))
      (inexact? (random 2.0))
      (<= (runtime) (runtime))
      (eq? (gensym) (gensym)))

(define (complaint thunk)
  (guard (error (#t (cons (error-object-message error) (error-object-irritants error))))
    (thunk)))

(show (assert (memv 2 '(1 2)))
      (complaint (lambda () (assert (= 1 2))))
      (complaint (lambda () (assert #f "no good" 1)))
      (complaint (lambda () (random 0))))

(define depth 0)
(define (current-depth) depth)
(show (fluid-let ((depth 1)) (current-depth))
      (call/cc (lambda (escape) (fluid-let ((depth 2)) (escape depth))))
      depth)

(define-syntax lazy-cons cons-stream)
(define (integers-from first) (lazy-cons first (integers-from (+ first 1))))
(define naturals (integers-from 0))
(show (stream->list (stream-head (stream-map + naturals (stream-filter odd? naturals)) 3))
      (stream-ref naturals 10)
      (stream->list (stream-append (stream 'a) the-empty-stream naturals) 3)
      (stream-pair? naturals)
      (stream-null? (stream-cdr (cons-stream 1 '()))))

(define table (make-hash-table))
(hash-table-set! table "key" 1)
(printf "~a ~s~%" (hash-table-ref table "key") (with-output-to-string (lambda () (display 'out))))

;; Its own definitions win: a variable once it is defined, and a macro everywhere.
(show (last '(1 2)))
(define (last items) 'mine)
(define (use-macro) (receive 1))
(define-syntax receive (syntax-rules () ((_ operand) 'my-macro)))
(show (last '(1 2)) (use-macro))

;; Assigning one disturbs no library.
(set! fold #f)
(show fold (fold-left + 0 '(1 2)))

(require-extension (srfi 13) srfi-14)
(show (string-index "ab1" char-set:digit))
