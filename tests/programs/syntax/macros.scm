(import (scheme base) (scheme write))
(define (show . values) (write values) (newline))

;; What a macro binds captures nothing of the user's, and the other way round.
(define-syntax swap!
  (syntax-rules () ((_ a b) (let ((saved a)) (set! a b) (set! b saved)))))
(let ((saved 1) (let 2))
  (swap! saved let)
  (show saved let))
(let ((x 'outer))
  (let-syntax ((get (syntax-rules () ((_) x))))
    (let ((x 'inner))
      (show (get) x))))
(let ((else #f) (=> #f))
  (show (cond (else 1) (#t => 2))))

;; Literals match by binding.
(define-syntax which
  (syntax-rules (in) ((_ in) 'literal) ((_ 1) 'one) ((_ "s") 'string) ((_ _) 'other)))
(show (which in) (let ((in 0)) (which in)) (which 1) (which 1.0) (which "s"))

;; Ellipses.
(define-syntax shapes
  (syntax-rules ()
    ((_ #(a ... z)) '(z a ...))
    ((_ (a b ...) ...) '((a ...) (b ... ...) ((b ... a) ...)))
    ((_ a ... y z . rest) '((a ...) y z rest))))
(show (shapes #(1 2 3)) (shapes (1 2 3) (4) (5 6)) (shapes 1 2 3 4 . 5) (shapes 1 2))
(define-syntax table
  (syntax-rules () ((_ (row ...) (column ...)) '((row column ...) ...))))
(show (table (a b) (1 2 3)))
(define-syntax listing
  (syntax-rules etc () ((_ a etc) '((a ...) etc))))
(show (listing 1 2))

;; Macros that define macros and variables.
(define-syntax define-collector
  (syntax-rules ()
    ((_ name first)
     (define-syntax name
       (syntax-rules () ((_ rest (... ...)) (list first rest (... ...))))))))
(define-collector from-zero 0)
(show (from-zero 1 2))
(define-syntax define-counter
  (syntax-rules ()
    ((_ next! start) (begin (define count start)
                            (define (next!) (set! count (+ count 1)) count)))))
(define count 'mine)
(define-counter next-a! 0)
(define-counter next-b! 10)
(let ()
  (define-counter next-c! 20)
  (define count 'local)
  (let* ((a (next-a!)) (b (next-b!)) (c (next-c!)))
    (show a b c count)))
(show count)

;; Each step of a recursive macro makes a distinct temporary.
(define-syntax gather
  (syntax-rules ()
    ((_ () (name value) ...) (let ((name value) ...) (list name ...)))
    ((_ (first rest ...) pair ...) (gather (rest ...) pair ... (temporary first)))))
(show (gather (1 2 3)))

;; Scope.
(letrec-syntax ((even (syntax-rules () ((_) #t) ((_ a b ...) (odd b ...))))
                (odd (syntax-rules () ((_) #f) ((_ a b ...) (even b ...)))))
  (show (even a b) (even a b c)))
(let ((f (lambda () 'procedure)))
  (let-syntax ((f (syntax-rules () ((_) 'macro)))
               (g (syntax-rules () ((_) (f)))))
    (show (f) (g))))
(let ()
  (define-syntax call-later (syntax-rules () ((_) (later))))
  (define (sooner) (call-later))
  (define (later) 'later)
  (show (sooner)))
(let ((define list))
  (show (define 1 2)))
