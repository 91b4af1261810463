;; A vector loses its checks, or its place on the heap, only if every one that can arrive is long
;; enough and nothing can write to it.
;; Guards: back/represent/lengths.rs takes the least length; rewrite/clean/fresh.rs counts a read
;; that can fail as a way out.
(import (scheme base) (scheme write))

(define (show value) (write value) (newline))
(define (attempt thunk) (show (guard (error (#t (error-object-irritants error))) (thunk))))

(define (third items) (vector-ref items 2))
(define shelves (vector (vector 1 2 3) (make-vector 2 0) (make-vector 5 7)))
(vector-for-each (lambda (items) (attempt (lambda () (third items)))) shelves)

(define board (make-vector 9 0))
(define (corner) (vector-ref board 8))
(attempt corner)
(set! board (vector-copy board 1))
(attempt corner)

(define (third-of-either items)
  (if (vector? items) (vector-ref items 2) (string-ref items 2)))
(for-each (lambda (items) (attempt (lambda () (third-of-either items))))
          (list (vector 1 2 3) "ab"))

;; The handler writes to the irritant and goes back to before the first read.
(define (read-twice)
  (let ((point (vector 1 2)) (again #f))
    (with-exception-handler
     (lambda (error)
       (vector-set! (cadr (error-object-irritants error)) 0 'changed)
       (again #f))
     (lambda ()
       (let ((is-first (call/cc (lambda (k) (set! again k) #t))))
         (show (vector-ref point 0))
         (when is-first (vector-ref point 2)))))))
(read-twice)

;; A large vector starts old, so its young elements are found only if their writes are noted.
(define large (make-vector 100000 #f))
(define young (make-vector 100000 (list 'young)))
(vector-set! large 99999 (list 'late))
(do ((i 0 (+ i 1))) ((= i 20)) (vector-set! large i (make-vector 40000 i)))
(show (list (vector-ref large 99999) (vector-ref young 99999)))
