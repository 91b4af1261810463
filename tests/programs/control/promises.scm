;; flags: -I ../support
(import (scheme base) (scheme lazy) (check))

(check (force (delay (+ 1 2))) 3)
(check (force 7) 7)
(check (force (make-promise 7)) 7)
(check (map promise? (list (delay 1) (make-promise 1) (delay-force (delay 1)) list)) (#t #t #t #f))
(check (let ((p (delay 1))) (eq? p (make-promise p))) #t)
(check (promise? (force (delay (delay 1)))) #t)

(check (let* ((runs 0) (p (delay (begin (set! runs (+ runs 1)) #f))))
         (force p)
         (force p)
         runs)
       1)

;; Every promise of a chain shares the one evaluation.
(check (let* ((runs 0)
              (inner (delay (begin (set! runs (+ runs 1)) runs)))
              (middle (delay-force inner))
              (outer (delay-force middle))
              (other (delay-force inner)))
         (map force (list outer inner middle other)))
       (1 1 1 1))

;; The first answer stands when a promise forces itself.
(check (letrec ((first? #t)
                (p (delay (if first? (begin (set! first? #f) (force p) 'outer) 'inner))))
         (force p))
       inner)

;; A promise that was left by an exception runs again, also through the promise that adopted it.
(check (let* ((runs 0)
              (inner (delay (begin (set! runs (+ runs 1)) (if (= runs 1) (raise 'once) runs))))
              (outer (delay-force inner)))
         (guard (e (#t #f)) (force outer))
         (map force (list inner outer)))
       (2 2))

(check-error (force (delay-force 5)) "delay-force: not a promise" 5)

(report)
