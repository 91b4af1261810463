;;; SRFI 158: generators and accumulators. This file has what consumes items.
(define-library (srfi 158)
  (import (scheme base) (scheme case-lambda) (only (schc lists) %index?) (schc arguments)
          (schc generators sources) (schc generators operations))
  (export generator circular-generator make-iota-generator make-range-generator
          make-coroutine-generator list->generator vector->generator reverse-vector->generator
          string->generator bytevector->generator make-for-each-generator make-unfold-generator
          gcons* gappend gflatten ggroup gmerge gmap gcombine gfilter gremove gstate-filter
          gtake gdrop gtake-while gdrop-while gdelete gdelete-neighbor-dups gindex gselect
          generator->list generator->reverse-list generator->vector generator->vector!
          generator->string generator-fold generator-for-each generator-map->list generator-find
          generator-count generator-any generator-every generator-unfold
          make-accumulator count-accumulator list-accumulator reverse-list-accumulator
          vector-accumulator reverse-vector-accumulator vector-accumulator! string-accumulator
          bytevector-accumulator bytevector-accumulator! sum-accumulator product-accumulator)
  (begin
    (define generator-fold
      (case-lambda
        ((combine seed source)
         (let loop ((result seed))
           (let ((item (source)))
             (if (eof-object? item) result (loop (combine item result))))))
        ((combine seed first . others)
         (generator-fold (lambda (items result) (apply combine (append items (list result))))
                         seed
                         (apply gmap list first others)))))

    (define generator-for-each
      (case-lambda
        ((visit source)
         (generator-fold (lambda (item result) (visit item) result) (if #f #f) source))
        ((visit first . others)
         (generator-for-each (lambda (items) (apply visit items)) (apply gmap list first others)))))

    (define generator-map->list
      (case-lambda
        ((procedure source)
         (reverse (generator-fold (lambda (item items) (cons (procedure item) items)) '() source)))
        ((procedure first . others)
         (generator-map->list (lambda (items) (apply procedure items))
                              (apply gmap list first others)))))

    (define (generator-count test source)
      (generator-fold (lambda (item count) (if (test item) (+ count 1) count)) 0 source))

    (define (generator-any test source)
      (let loop ()
        (let ((item (source)))
          (and (not (eof-object? item)) (or (test item) (loop))))))

    (define (generator-every test source)
      (let loop ((result #t))
        (let ((item (source)))
          (if (eof-object? item)
              result
              (let ((result (test item)))
                (and result (loop result)))))))

    (define (generator-find test source)
      (let loop ()
        (let ((item (source)))
          (cond ((eof-object? item) #f)
                ((test item) item)
                (else (loop))))))

    (define (generator-unfold source unfold . arguments)
      (apply unfold eof-object? values (lambda (item) (source)) (source) arguments))

    ;; `finish` gets the items with the latest first.
    (define-syntax define-collector
      (syntax-rules ()
        ((_ name finish)
         (define name
           (case-lambda
             ((source) (finish (generator-fold cons '() source)))
             ((source count)
              (%require 'name (%index? count) "not a valid length")
              (name (gtake source count))))))))

    (define (reversed->vector items) (list->vector (reverse items)))

    (define (reversed->string chars) (list->string (reverse chars)))

    (define-collector generator->reverse-list values)
    (define-collector generator->list reverse)
    (define-collector generator->vector reversed->vector)
    (define-collector generator->string reversed->string)

    (define (generator->vector! target at source)
      (%require 'generator->vector! (vector? target) "not a vector")
      (%require-range 'generator->vector! at at (vector-length target))
      (generator-fold (lambda (item count) (vector-set! target (+ at count) item) (+ count 1))
                      0
                      (gtake source (- (vector-length target) at))))

    ;;; Accumulators

    (define (make-accumulator combine state finish)
      (lambda (item)
        (if (eof-object? item) (finish state) (set! state (combine item state)))))

    (define (count-accumulator) (make-accumulator (lambda (item count) (+ count 1)) 0 values))
    (define (sum-accumulator) (make-accumulator + 0 values))
    (define (product-accumulator) (make-accumulator * 1 values))
    (define (list-accumulator) (make-accumulator cons '() reverse))
    (define (reverse-list-accumulator) (make-accumulator cons '() values))
    (define (vector-accumulator) (make-accumulator cons '() reversed->vector))
    (define (reverse-vector-accumulator) (make-accumulator cons '() list->vector))
    (define (string-accumulator) (make-accumulator cons '() reversed->string))

    (define (bytevector-accumulator)
      (make-accumulator cons '() (lambda (bytes) (apply bytevector (reverse bytes)))))

    (define (storing-accumulator store! target at)
      (make-accumulator (lambda (item index) (store! target index item) (+ index 1))
                        at
                        (lambda (index) target)))

    (define (vector-accumulator! target at) (storing-accumulator vector-set! target at))

    (define (bytevector-accumulator! target at)
      (storing-accumulator bytevector-u8-set! target at))))
