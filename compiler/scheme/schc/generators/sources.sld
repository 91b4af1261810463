;;; SRFI 158: making generators.
(define-library (schc generators sources)
  (import (scheme base) (scheme case-lambda) (only (schc lists) %list-case) (schc arguments))
  (export generator circular-generator make-iota-generator make-range-generator
          make-coroutine-generator make-for-each-generator make-unfold-generator
          list->generator vector->generator reverse-vector->generator string->generator
          bytevector->generator)
  (begin
    (define (list->generator items)
      (lambda ()
        (let ((rest items))
          (%list-case rest "list->generator: not a proper list"
            (eof-object)
            (begin (set! items (cdr rest))
                   (car rest))))))

    (define (generator . items) (list->generator items))

    (define (circular-generator first . others)
      (let ((rest '()))
        (lambda ()
          (let ((items (if (pair? rest) rest (cons first others))))
            (set! rest (cdr items))
            (car items)))))

    ;; Gives `element` for each index from `start` up to `end`.
    (define-syntax over-indices
      (syntax-rules ()
        ((_ (index start end) element)
         (let ((next start))
           (lambda ()
             (let ((index next))
               (cond ((< index end) (set! next (+ index 1)) element)
                     (else (eof-object)))))))))

    (define (as-exact-as step number)
      (if (exact? step) number (inexact number)))

    ;; Multiplies, so that the errors of an inexact step do not add up.
    (define make-iota-generator
      (case-lambda
        ((count)
         (%require 'make-iota-generator (real? count) "not a real number")
         (over-indices (index 0 count) index))
        ((count start) (make-iota-generator count start 1))
        ((count start step)
         (%require 'make-iota-generator (real? count) "not a real number")
         (over-indices (index 0 count) (+ start (* index step))))))

    (define make-range-generator
      (case-lambda
        ((start)
         (lambda ()
           (let ((number start))
             (set! start (+ number 1))
             number)))
        ((start end) (over-indices (number start end) number))
        ((start end step)
         (let ((next (as-exact-as step start)))
           (lambda ()
             (let ((number next))
               (cond ((< number end) (set! next (+ number step)) number)
                     (else (eof-object)))))))))

    (define-syntax define-over-sequence
      (syntax-rules ()
        ((_ name type (items index start end) element)
         (%define-ranged type (name items) () (items start end) ()
           (over-indices (index start end) element)))))

    (define-over-sequence vector->generator (vector? vector-length "not a vector")
      (items index start end) (vector-ref items index))

    (define-over-sequence reverse-vector->generator (vector? vector-length "not a vector")
      (items index start end) (vector-ref items (- end 1 (- index start))))

    (define-over-sequence string->generator (string? string-length "not a string")
      (text index start end) (string-ref text index))

    (define-over-sequence bytevector->generator (bytevector? bytevector-length "not a bytevector")
      (bytes index start end) (bytevector-u8-ref bytes index))

    (define (make-unfold-generator stop? item-of next seed)
      (let ((done? #f))
        (lambda ()
          (cond ((or done? (stop? seed)) (set! done? #t) (eof-object))
                (else (let ((item (item-of seed)))
                        (set! seed (next seed))
                        item))))))

    ;; `return` goes back to the latest caller of the generator, and `resume` on with the coroutine.
    (define (make-coroutine-generator coroutine)
      (define return #f)
      (define (yield item)
        (call/cc (lambda (rest)
                   (set! resume (lambda () (rest (if #f #f))))
                   (return item))))
      (define (resume)
        (coroutine yield)
        (set! resume eof-object)
        (return (eof-object)))
      (lambda ()
        (call/cc (lambda (caller)
                   (set! return caller)
                   (resume)))))

    (define (make-for-each-generator for-each collection)
      (make-coroutine-generator (lambda (yield) (for-each yield collection))))))
