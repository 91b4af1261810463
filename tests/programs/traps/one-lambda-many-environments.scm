;; One lambda is not one environment. Guard: a direct or inlined call reads its free variables from
;; the closure called (`Op::Captured`), and rewrite/lexical.rs knows a capture only if all agree.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define (constantly n) (lambda () n))
(define thunks (vector (constantly 1) (constantly 2)))
(show (list ((vector-ref thunks 0)) ((vector-ref thunks 1))))

;; The only lambda that `earlier` can be is in scope at the call, but with another `n`.
(define (relay n earlier)
  (if earlier
      (list n (earlier))
      (relay (+ n 1) (lambda () n))))
(show (relay 10 #f))

(define (chain n previous)
  (if (= n 3)
      (previous '())
      (chain (+ n 1) (lambda (seen) (previous (cons n seen))))))
(show (chain 0 (lambda (seen) seen)))
