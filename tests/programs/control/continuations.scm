;; flags: -I ../support
(import (scheme base) (check))

(define trail '())
(define (note! event) (set! trail (cons event trail)))

(define-syntax traced
  (syntax-rules ()
    ((_ form ...) (begin (set! trail '()) form ... (reverse trail)))))

(define (wind name thunk)
  (dynamic-wind (lambda () (note! (list 'in name))) thunk (lambda () (note! (list 'out name)))))

(check (apply + '()) 0)
(check (apply + 1 2 '(3 4)) 10)
(check (apply apply list '(1 2 (3))) (1 2 3))
(check (apply + (make-list 1000 1)) 1000)
(check-values (values))
(check-values (apply values '(1 2 3)) 1 2 3)
(check (map values '(1 2)) (1 2))
(check (call-with-values * -) -1)
(check (apply call-with-values (list (lambda () (values 1 2)) cons)) (1 . 2))

(check (+ 1 (call/cc (lambda (k) (+ 10 (k 2))))) 3)
(check (call/cc procedure?) #t)
(check (eq? call/cc call-with-current-continuation) #t)
(check-values (call/cc (lambda (k) (k))))
(check-values (call/cc (lambda (k) (k 1 2 3))) 1 2 3)
(check ((call/cc call/cc) (lambda (k) 'bounced)) bounced)

;; Re-entry keeps assignments, and restores the operands already evaluated.
(check (let ((count 0) (again #f))
         (let ((result (list 'fixed (call/cc (lambda (k) (set! again k) 0)))))
           (set! count (+ count 1))
           (if (< count 4) (again (* count 10)) (cons count result))))
       (4 fixed 30))

(check (let ((again #f) (sums '()))
         (define (descend n)
           (if (zero? n) (call/cc (lambda (k) (set! again k) 0)) (+ n (descend (- n 1)))))
         (let ((sum (descend 200)))
           (set! sums (cons sum sums))
           (if (< (length sums) 3) (again (length sums)) sums)))
       (20102 20101 20100))

(check-values (dynamic-wind list (lambda () (values 1 2)) list) 1 2)
(check (traced (wind 'a (lambda () (note! 'body)))) ((in a) body (out a)))
(check (traced (call/cc (lambda (k) (wind 'a (lambda () (wind 'b (lambda () (k 1 2))))))))
       ((in a) (in b) (out b) (out a)))
(check (traced (wind 'a (lambda () (call/cc (lambda (k) (k 0))) (note! 'after))))
       ((in a) after (out a)))

;; Between siblings, the common parent is neither left nor entered.
(check (traced (wind 'parent
                     (lambda ()
                       (let ((k (wind 'a (lambda () (wind 'b (lambda () (call/cc values)))))))
                         (when k (wind 'c (lambda () (k #f))))))))
       ((in parent) (in a) (in b) (out b) (out a) (in c) (out c) (in a) (in b) (out b) (out a)
        (out parent)))

;; An after thunk that escapes is not run again.
(check (traced (note! (call/cc
                       (lambda (k)
                         (wind 'a (lambda ()
                                    (dynamic-wind list
                                                  (lambda () (k 'first))
                                                  (lambda () (note! 'after) (k 'second)))))))))
       ((in a) after (out a) second))

(define (make-generator produce)
  (define return #f)
  (define (resume ignored)
    (produce (lambda (value) (call/cc (lambda (k) (set! resume k) (return value)))))
    (return 'done))
  (lambda () (call/cc (lambda (k) (set! return k) (resume #f)))))

(check (let ((letters (make-generator (lambda (yield) (for-each yield '(a b c)))))
             (digits (make-generator (lambda (yield) (vector-for-each yield #(1 2))))))
         (let loop ((items '()))
           (let* ((letter (letters)) (digit (digits)))
             (if (eq? digit 'done) (cons letter items) (loop (cons (cons letter digit) items))))))
       (c (b . 2) (a . 1)))

(check (traced (let ((next (make-generator (lambda (yield) (wind 'g (lambda () (yield 1)))))))
                 (note! (next))
                 (note! (next))))
       ((in g) (out g) 1 (in g) (out g) done))

(define width (make-parameter 10))
(define doubled (make-parameter 1 (lambda (n) (* n 2))))

(check (list (width) (doubled)) (10 2))
(check (parameterize () 1 2) 2)
(check (parameterize ((width 1) (doubled (width))) (list (width) (doubled))) (1 20))
(check (begin (parameterize ((doubled 5) (doubled 6)) #f) (doubled)) 2)
(check (parameterize ((width 1)) (define inner (parameterize ((width 2)) (width)))
         (list inner (width)))
       (2 1))
(check-values (parameterize ((width 1)) (values (width) 2)) 1 2)
(check (let ((inside (call/cc (lambda (k) (parameterize ((width 3)) (k (width)))))))
         (list inside (width)))
       (3 10))
(check (traced (let ((k (parameterize ((doubled 4))
                          (let ((k (call/cc values))) (note! (doubled)) k))))
                 (note! (doubled))
                 (when k (k #f))))
       (8 2 8 2))

(check-error (parameterize ((5 1)) 0) "parameterize: not a parameter" 5)
(check (begin (parameterize ((doubled 1)) (doubled 4) (width (doubled))) (list (width) (doubled)))
       (8 2))
(check-error (make-parameter 1 2) "make-parameter: not a procedure" 2)

(report)
