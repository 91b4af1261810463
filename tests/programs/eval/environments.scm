;; flags: -I ../support
;; env: SCHC_STACK_LIMIT=2M
(import (scheme base) (scheme eval) (scheme file) (scheme load) (scheme repl) (scheme write)
        (only (scheme r5rs) null-environment scheme-report-environment) (check))

(define base (environment '(scheme base)))

(check (eval '(list (p:char-upcase #\a) (first '(1)) (list 1))
             (environment '(prefix (only (scheme char) char-upcase) p:)
                          '(rename (except (scheme base) cdr) (car first) (list pair) (pair? list))
                          '(only (scheme base) list)))
       (#\A 1 (1)))
(check (eval '(exact->inexact (force (delay 1/2))) (scheme-report-environment 5)) 0.5)
(check ((eval '(lambda (f x) (let* ((y x)) (f y y))) (null-environment 5)) + 10) 20)
(check-values (eval '(values 1 2) base) 1 2)
(check-error (eval 'car (null-environment 5)) "unbound variable" car)
(check-error (eval 'base base) "unbound variable" base)
(check-error (eval '(define x 1) base) "eval: the environment is immutable, so it cannot define" x)
(check-error (eval '(set! car 1) base) "eval: this environment cannot assign the variable" car)
(check (guard (e (#t (error-object-message e))) (environment (list 'scheme 'time)))
       "eval: not a standard library that the program names")
(check-error (environment '(only (scheme base) sin))
             "eval: the import set does not have this name" sin)
(check-error (eval 1 'base) "eval: not an environment" base)
(check-error (scheme-report-environment 7) "scheme-report-environment: not version 5" 7)

;; Values that cross over, of the kinds that the compiler would otherwise unbox or call directly.
(define-record-type cell (make-cell content) cell? (content content set-content!))
(define numbers (make-vector 2 1.5))
(define cell-of-flonum (make-cell 2.5))
(define (twice x) (if (number? x) (* 2.0 x) (list x x)))
((eval '(lambda (v c store! f) (vector-set! v 0 (f 'a)) (store! c (f (vector-ref v 1)))) base)
 numbers cell-of-flonum set-content! twice)
(check (list (vector-ref numbers 0) (content cell-of-flonum) (twice 4.0)) ((a a) 3.0 8.0))
(check (eq? (eval (list 'quote numbers) base) numbers) #t)
(check (eval (list twice 1) base) 2.0)
(check (call/cc (lambda (k) ((eval '(lambda (k) (+ 1 (k 'escaped))) base) k))) escaped)
(check (guard (e (#t e)) (eval '(raise 'through) base)) through)
(check (let ((out (open-output-string)))
         (parameterize ((current-output-port out)) (eval '(write-string "here") base))
         (get-output-string out))
       "here")

;; The stack has room for far fewer frames than this loop has steps.
(check (eval '(let loop ((n 100000))
                (cond ((= n 0) 'done)
                      (else (case 1
                              ((1) (and #t (or #f (when #t (let* () (apply loop (list (- n 1))))))))))))
             base)
       done)

(define (write-file name . forms)
  (call-with-output-file name (lambda (port) (for-each (lambda (form) (write form port)) forms)))
  name)

(write-file "part.scm" '(DEFINE Included 'YES))
(write-file "second.scm"
            '(define-syntax double (syntax-rules () ((_ x) (* 2 x))))
            '(include-ci "part.scm"))
(load (write-file "first.scm" '(import (scheme base)) '(load "second") '(define answer (double 21))))
(check (eval '(list answer included) (interaction-environment)) (42 yes))
(check (guard (e (#t (file-error? e))) (load (string #\?))) #t)
(report)
