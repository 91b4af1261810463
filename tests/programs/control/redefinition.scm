;; flags: -I ../support
;; A definition that is re-entered assigns the variable that it assigned before.
(import (scheme base) (check))

(define again #f)
(define (mark value) (call/cc (lambda (k) (set! again k) value)))

(define getters '())
(define (keep! getter) (set! getters (cons getter getters)))

;; Returns from the last `mark` once more, and gives what the getters of both rounds see.
(define (after-second-round value)
  (if (null? (cdr getters))
      (again value)
      (let ((seen (map (lambda (get) (get)) getters)))
        (set! getters '())
        seen)))

(check (letrec ((x (mark 0)))
         (keep! (lambda () x))
         (after-second-round 1))
       (1 1))

;; Later definitions run again too, with procedures and assigned variables among them.
(check (let ()
         (define x (mark 1.5))
         (define y (list x))
         (define count 0)
         (define (get) (set! count (+ count 1)) (cons count y))
         (keep! get)
         (after-second-round "s"))
       ((1 "s") (2 "s")))

(check (let ((next 0))
         (mark #f)
         (define x (begin (set! next (+ next 1)) next))
         (keep! (lambda () x))
         (after-second-round #f))
       (2 2))

(check (let ()
         (define-values (a b) (apply values (car (map mark '((1 2))))))
         (keep! (lambda () (list a b)))
         (after-second-round '(3 4)))
       ((3 4) (3 4)))

;; The continuation leaves inside a closure, and is never stored.
(check (letrec* ((x (call/cc (lambda (k) (lambda (value) (k value))))))
         (keep! (lambda () x))
         (if (procedure? x) (x 'new) (after-second-round #f)))
       (new new))

;; An older continuation sees the new value, whatever it knew of the old one.
(check (let ((back #f))
         (letrec ((x (mark 1.5)))
           (if (number? x)
               (let ((double (* x 2.0)))
                 (call/cc (lambda (k) (set! back k) (again "s")))
                 (list double x))
               (back #f))))
       (3.0 "s"))

;; `let` makes a new variable each time.
(check (let ((x (mark 0)))
         (keep! (lambda () x))
         (after-second-round 1))
       (1 0))

;; Only `letrec` assigns the earlier variables again.
(define-syntax first-after-re-entry
  (syntax-rules ()
    ((_ binder)
     (binder ((x (list 'initial)) (y (mark #f)))
       (unless y
         (set! x (list 'assigned))
         (again #t))
       (car x)))))
(check (first-after-re-entry letrec) initial)
(check (first-after-re-entry letrec*) assigned)

;; The first time through, `letrec` is `letrec*`.
(check (letrec ((x 1) (y (mark (begin (set! x (+ x 1)) x)))) (list x y)) (2 2))

(report)
