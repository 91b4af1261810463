;; An unfinished fixed point is never used. Each round moves the procedure one place along, so an
;; analysis that stops early takes the last for a number. Guard: the work list always runs dry.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))

(define-syntax relay
  (syntax-rules ()
    ((_ (mark) last (moves ...))
     (let loop ((rounds 0))
       (cond ((procedure? last) (last rounds))
             (else moves ... (loop (+ rounds 1))))))
    ((_ (mark . marks) last (moves ...))
     (let ((next (vector 0)))
       (relay marks (vector-ref next 0) ((vector-set! next 0 last) moves ...))))))

(define first (vector (lambda (rounds) (list 'arrived rounds))))
(show (relay (* * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * * *)
             (vector-ref first 0)
             ()))
