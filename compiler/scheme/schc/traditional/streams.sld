;;; Streams as in "Structure and Interpretation of Computer Programs": the empty list, or a pair
;;; whose cdr is a promise. So a program may define any of these itself and keep the others.
(define-library (schc traditional streams)
  (import (scheme base) (scheme case-lambda) (scheme lazy) (only (schc errors) %check)
          (only (schc lists) %index?))
  (export cons-stream the-empty-stream stream-pair? stream-null? stream-car stream-cdr
          stream list->stream stream->list stream-ref stream-head stream-tail
          stream-map stream-for-each stream-filter stream-append)
  (begin
    (define-syntax cons-stream
      (syntax-rules ()
        ((_ head tail) (cons head (delay tail)))))

    (define the-empty-stream '())

    (define (stream-null? object) (null? object))

    (define (stream-pair? object)
      (and (pair? object) (promise? (cdr object))))

    (define (stream-car items)
      (%check (stream-pair? items) "stream-car: not a stream pair")
      (car items))

    (define (stream-cdr items)
      (%check (stream-pair? items) "stream-cdr: not a stream pair")
      (force (cdr items)))

    (define (list->stream items)
      (if (null? items) '() (cons-stream (car items) (list->stream (cdr items)))))

    (define (stream . items) (list->stream items))

    (define stream->list
      (case-lambda
        ((items)
         (if (null? items) '() (cons (stream-car items) (stream->list (stream-cdr items)))))
        ((items count)
         (%check (%index? count) "stream->list: not a valid length")
         (cond ((or (null? items) (= count 0)) '())
               ((= count 1) (list (stream-car items)))
               (else (cons (stream-car items) (stream->list (stream-cdr items) (- count 1))))))))

    (define (stream-tail items count)
      (%check (%index? count) "stream-tail: not a valid index")
      (if (= count 0) items (stream-tail (stream-cdr items) (- count 1))))

    (define (stream-ref items index)
      (%check (%index? index) "stream-ref: not a valid index")
      (stream-car (stream-tail items index)))

    (define (stream-head items count)
      (%check (%index? count) "stream-head: not a valid length")
      (if (= count 0)
          '()
          (cons-stream (stream-car items)
                       (if (= count 1) '() (stream-head (stream-cdr items) (- count 1))))))

    (define stream-map
      (case-lambda
        ((procedure items)
         (if (null? items)
             '()
             (cons-stream (procedure (stream-car items))
                          (stream-map procedure (stream-cdr items)))))
        ((procedure first . others)
         (let loop ((streams (cons first others)))
           (if (memq '() streams)
               '()
               (cons-stream (apply procedure (map stream-car streams))
                            (loop (map stream-cdr streams))))))))

    (define stream-for-each
      (case-lambda
        ((procedure items)
         (unless (null? items)
           (procedure (stream-car items))
           (stream-for-each procedure (stream-cdr items))))
        ((procedure first . others)
         (stream-for-each (lambda (arguments) (apply procedure arguments))
                          (apply stream-map list first others)))))

    (define (stream-filter keep? items)
      (cond ((null? items) '())
            ((keep? (stream-car items))
             (cons-stream (car items) (stream-filter keep? (stream-cdr items))))
            (else (stream-filter keep? (stream-cdr items)))))

    (define (stream-append . streams)
      (let loop ((items '()) (others streams))
        (cond ((not (null? items))
               (cons-stream (stream-car items) (loop (stream-cdr items) others)))
              ((null? others) '())
              ((null? (cdr others)) (car others))
              (else (loop (car others) (cdr others))))))))
