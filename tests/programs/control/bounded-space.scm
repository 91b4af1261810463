;; no-stress
;; env: SCHC_HEAP_LIMIT=64M
;; env: SCHC_STACK_LIMIT=2M
;; Each of these would need more than the heap if it kept what it has passed.
(import (scheme base) (scheme lazy) (scheme write))

(define steps 3000000)

(define (show value)
  (write value)
  (newline))

(define (count-down n)
  (if (zero? n) (delay 'done) (delay-force (count-down (- n 1)))))

(define held (count-down steps))

(show (force held))

(define (from n) (delay (cons n (from (+ n 1)))))

(define (stream-filter keep? stream)
  (delay-force (let ((pair (force stream)))
                 (if (keep? (car pair))
                     (delay (cons (car pair) (stream-filter keep? (cdr pair))))
                     (stream-filter keep? (cdr pair))))))

(define (stream-ref stream index)
  (let ((pair (force stream)))
    (if (zero? index) (car pair) (stream-ref (cdr pair) (- index 1)))))

(show (stream-ref (from 0) steps))
(show (stream-ref (stream-filter (lambda (n) (= n steps)) (from 0)) 0))

;; The head is in scope throughout, but dead.
(show (let ((head (from 0)))
        (+ 1 (stream-ref head steps))))

;; A generator keeps only its latest continuation.
(define next
  (letrec ((return #f)
           (resume (lambda (ignored)
                     (do ((n 1 (+ n 1))) (#f)
                       (call/cc (lambda (k) (set! resume k) (return n)))))))
    (lambda () (call/cc (lambda (k) (set! return k) (resume #f))))))

(show (let loop () (let ((n (next))) (if (< n steps) (loop) n))))
