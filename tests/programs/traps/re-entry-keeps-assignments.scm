;; Re-entering a continuation does not undo a `set!`. Guard: rewrite/cells.rs leaves a variable in
;; the heap if it is live across a call that may capture.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define again #f)
(define rounds 0)
(define (mark) (call/cc (lambda (k) (set! again k))))

(define (count)
  (let ((total 0) (pair (cons 0.5 '())))
    (mark)
    (set! total (+ total 1))
    (set-car! pair (* 2 (car pair)))
    (set! rounds (+ rounds 1))
    (when (< rounds 3) (again #f))
    (list total (car pair))))
(show (count))
