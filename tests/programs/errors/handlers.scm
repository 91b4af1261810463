;; flags: -I ../support
(import (scheme base) (scheme file) (scheme read) (check))

(define trail '())
(define (note! event) (set! trail (cons event trail)))

(define-syntax traced
  (syntax-rules ()
    ((_ form ...) (begin (set! trail '()) form ... (reverse trail)))))

(define-syntax caught
  (syntax-rules ()
    ((_ form) (guard (object (#t object)) form))))

(check (caught (raise 42)) 42)
(check (caught (raise #f)) #f)
(check (caught (for-each raise '(first second))) first)
(check-error (error "plain") "plain")
(check-error (error "some" 1 '(2) "3") "some" 1 (2) "3")
(check-error (error "many" 1 2 3 4 5 6) "many" 1 2 3 4 5 6)
(check-error (apply error '("applied" 1 2)) "applied" 1 2)
(check-error (car 5) "car: not a pair" 5)
(check-error (with-exception-handler 1 list) "with-exception-handler: not a procedure" 1)

(define (kinds object)
  (list (error-object? object) (file-error? object) (read-error? object)))

(check (kinds 'symbol) (#f #f #f))
(check (kinds (caught (error "general"))) (#t #f #f))
(check (kinds (caught (vector-ref (vector) 0))) (#t #f #f))
(check (kinds (caught (open-input-file "no such file"))) (#t #t #f))
(check (kinds (caught (read (open-input-string "(1 2")))) (#t #f #t))

(check (with-exception-handler (lambda (n) (* n 2)) (lambda () (+ 1 (raise-continuable 20)))) 41)
(check-values (with-exception-handler (lambda (n) (values n n)) (lambda () (raise-continuable 1)))
              1 1)

;; A handler runs under the handler that was outside it, and is back in force after it returns.
(check (with-exception-handler
        (lambda (object) (list 'outer object))
        (lambda ()
          (with-exception-handler
           (lambda (object) (raise-continuable (list 'inner object)))
           (lambda () (let ((first (raise-continuable 1))) (list first (raise-continuable 2)))))))
       ((outer (inner 1)) (outer (inner 2))))

(check-error (with-exception-handler list (lambda () (raise 'fatal)))
             "handler returned from a non-continuable exception" fatal)
(check-error (with-exception-handler list (lambda () (car 1)))
             "handler returned from a non-continuable exception" "car: not a pair" 1)

;; Escaping removes a handler, and re-entering puts it back.
(check (caught (begin (call/cc (lambda (k) (with-exception-handler list (lambda () (k 0)))))
                      (raise-continuable 'outside)))
       outside)
(check (traced (let ((k (with-exception-handler
                         note!
                         (lambda () (let ((k (call/cc values))) (raise-continuable 'inside) k)))))
                 (when k (k #f))))
       (inside inside))

(check (guard (e (#f 'no)) (define x 1) (+ x 1)) 2)
(check-values (guard (e (#f 'no)) (values 1 2)) 1 2)
(check-values (guard (e (else (values e e))) (raise 3)) 3 3)
(check (guard (e ((assq 'a e) => cdr) ((assq 'b e))) (raise '((a . 1)))) 1)
(check (guard (e ((assq 'a e) => cdr) ((assq 'b e))) (raise '((b . 2)))) (b . 2))
(check (guard (e ((symbol? e) 'outer)) (guard (e ((number? e) 'inner)) (raise 'x))) outer)
(check (caught (guard (e (else (raise (+ e 1)))) (raise 1))) 2)
(check (caught (guard (e ((raise 'in-test) 0)) (raise 1))) in-test)

;; A guard that declines resumes in the extent of the raise, and can return to it.
(check (traced (with-exception-handler
                (lambda (object) (note! 'handler) 'resumed)
                (lambda ()
                  (guard (e ((begin (note! 'test) #f) 0))
                    (dynamic-wind (lambda () (note! 'in))
                                  (lambda () (note! (raise-continuable 0)))
                                  (lambda () (note! 'out)))))))
       (in out test in handler resumed out))

;; An after thunk has the handlers of its `dynamic-wind`, not those of the escape.
(check (caught (call/cc (lambda (k)
                          (dynamic-wind list
                                        (lambda () (guard (e (#t 'inner)) (k 0)))
                                        (lambda () (raise 'from-after))))))
       from-after)

(define place (make-parameter 'guard))

(check (guard (e (#t (place))) (parameterize ((place 'raise)) (raise 0))) guard)
(check (with-exception-handler (lambda (e) (place))
                               (lambda () (parameterize ((place 'raise)) (raise-continuable 0))))
       raise)

(report)
