;; Continuations that only escape copy no stack. They must still work past watermarks, and after
;; another continuation has moved their frames to the heap.

(define (find-first wanted? tree)
  (+ 1 (call/cc
        (lambda (return)
          (let walk ((tree tree))
            (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)) 0)
                  ((and (number? tree) (wanted? tree)) (return tree))
                  (else 0)))))))

(print (find-first even? '(1 (3 (5 8)) 10)) " " (find-first even? '(1 3)))

;; Collections on the way down leave watermarks above and beneath the frame that is escaped to.
(define (dive depth bottom)
  (if (= depth 0)
      (bottom)
      (let ((kept (make-vector 40 depth)))
        (+ (dive (- depth 1) bottom) (vector-ref kept 39)))))

(define (escape-from-deep)
  (+ 1 (call/cc (lambda (return) (dive 30000 (lambda () (return 6)))))))

(print (dive 30000 (lambda () (+ (escape-from-deep) (escape-from-deep)))))

;; The saved continuation is re-entered after the escape, and then escapes again.
(define saved #f)

(define (pause)
  (call/cc (lambda (k) (set! saved k) 0)))

(define (escape-after-pause)
  (* 2 (call/cc (lambda (return) (dive 3 (lambda () (return (+ 1 (pause)))))))))

(let ((result (escape-after-pause)))
  (print result)
  (when (< result 10) (saved result)))

;; These outlive their frames, so they need a copy.
(define (returned) (car (list (call/cc (lambda (k) k)))))
(define (held-by-closure) (car (list (call/cc (lambda (k) (lambda (x) (k x)))))))

(for-each (lambda (capture)
            (let ((result (capture)))
              (dive 10 (lambda () 0))
              (if (procedure? result) (result 'again) (print result))))
          (list returned held-by-closure))
