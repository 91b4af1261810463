;; flags: -I ../support
(import (scheme base) (srfi 2) (srfi 8) (srfi 9) (srfi 26) (check))

(check (list (and-let* ()) (and-let* () 1 2)) (#t 2))
(check (list (and-let* ((x 1))) (and-let* (((+ 1 1)))) (let ((y 3)) (and-let* (y)))) (1 2 3))
(check (and-let* ((x 2) ((even? x)) x (x (+ x 1))) (define y x) (* x y)) 9)
(check (and-let* ((x #f) ((car x))) 'unreached) #f)

(check (receive (a b) (values 1 2) (list b a)) (2 1))
(check (receive (a . rest) (values 1 2 3) rest) (2 3))
(check (receive all (values) all) ())

(define-record-type point (make-point x) point? (x point-x set-point-x!))

(check (let ((p (make-point 1))) (set-point-x! p 2) (list (point? p) (point-x p))) (#t 2))

(check ((cut list)) ())
(check ((cut list 1 <> 3 <>) 2 4) (1 2 3 4))
(check ((cut list <> 2 <...>) 1 3 4) (1 2 3 4))
(check ((cut <> 1) -) -1)
(check ((cute list 1 <> <...>) 2 3) (1 2 3))

(define (make-counter)
  (let ((count 0))
    (lambda () (set! count (+ count 1)) count)))

(check (let* ((next (make-counter)) (f (cut cons (next) <>)) (a (f 'a))) (list a (f 'b)))
       ((1 . a) (2 . b)))
(check (let* ((next (make-counter)) (f (cute cons (next) <>)) (a (f 'a))) (list a (f 'b)))
       ((1 . a) (1 . b)))

(report)
