;;; SRFI 158: generators that draw on other generators.
(define-library (schc generators operations)
  (import (scheme base) (scheme case-lambda) (only (schc errors) %check)
          (only (schc lists) %index?))
  (export gcons* gappend gflatten ggroup gmerge gmap gcombine gfilter gremove gstate-filter
          gtake gdrop gtake-while gdrop-while gdelete gdelete-neighbor-dups gindex gselect)
  (begin
    ;; Binds the next item of `source` for the forms, or gives the end-of-file object.
    (define-syntax with-next
      (syntax-rules ()
        ((_ (item source) form ...)
         (let ((item (source)))
           (if (eof-object? item) item (let () form ...))))))

    ;; A generator of lists that have an item from each source.
    (define (zip sources)
      (lambda ()
        (let loop ((rest sources) (items '()))
          (if (null? rest)
              (reverse items)
              (with-next (item (car rest)) (loop (cdr rest) (cons item items)))))))

    (define gmap
      (case-lambda
        ((procedure source) (lambda () (with-next (item source) (procedure item))))
        ((procedure left right)
         (lambda () (with-next (a left) (with-next (b right) (procedure a b)))))
        ((procedure first . others)
         (gmap (lambda (items) (apply procedure items)) (zip (cons first others))))))

    (define gcombine
      (case-lambda
        ((procedure seed source)
         (lambda ()
           (with-next (item source)
             (let-values (((result next) (procedure item seed)))
               (set! seed next)
               result))))
        ((procedure seed first . others)
         (gcombine (lambda (items seed) (apply procedure (append items (list seed))))
                   seed
                   (zip (cons first others))))))

    (define (gfilter keep? source)
      (lambda ()
        (let loop ()
          (with-next (item source) (if (keep? item) item (loop))))))

    (define (gremove drop? source)
      (lambda ()
        (let loop ()
          (with-next (item source) (if (drop? item) (loop) item)))))

    (define (gstate-filter procedure state source)
      (gfilter (lambda (item)
                 (let-values (((keep? next) (procedure item state)))
                   (set! state next)
                   keep?))
               source))

    (define gdelete
      (case-lambda
        ((unwanted source) (gdelete unwanted source equal?))
        ((unwanted source same?) (gremove (lambda (item) (same? unwanted item)) source))))

    ;; Until there is an item, the previous one is the end-of-file object, which no item can be.
    (define gdelete-neighbor-dups
      (case-lambda
        ((source) (gdelete-neighbor-dups source equal?))
        ((source same?)
         (let ((kept (eof-object)))
           (gfilter (lambda (item)
                      (let ((previous kept))
                        (and (or (eof-object? previous) (not (same? previous item)))
                             (begin (set! kept item) #t))))
                    source)))))

    (define (gselect source flags)
      (lambda ()
        (let loop ()
          (with-next (item source) (with-next (keep? flags) (if keep? item (loop)))))))

    (define (gindex source indices)
      (let ((position 0))
        (lambda ()
          (with-next (index indices)
            (unless (and (%index? index) (>= index position))
              (error "gindex: not an increasing index" index))
            (let loop ()
              (with-next (item source)
                (set! position (+ position 1))
                (if (> position index) item (loop))))))))

    (define gtake
      (case-lambda
        ((source count)
         (%check (%index? count) "gtake: not a valid length")
         (lambda ()
           (cond ((> count 0) (set! count (- count 1)) (source))
                 (else (eof-object)))))
        ((source count padding)
         (gtake (lambda () (let ((item (source))) (if (eof-object? item) padding item))) count))))

    (define (gdrop source count)
      (%check (%index? count) "gdrop: not a valid length")
      (lambda ()
        (let loop ()
          (with-next (item source)
            (cond ((> count 0) (set! count (- count 1)) (loop))
                  (else item))))))

    (define (gtake-while keep? source)
      (let ((taking? #t))
        (lambda ()
          (if taking?
              (with-next (item source)
                (cond ((keep? item) item)
                      (else (set! taking? #f) (eof-object))))
              (eof-object)))))

    (define (gdrop-while drop? source)
      (let ((dropping? #t))
        (lambda ()
          (let loop ()
            (with-next (item source)
              (cond ((and dropping? (drop? item)) (loop))
                    (else (set! dropping? #f) item)))))))

    (define (gcons* first . others)
      (if (null? others)
          first
          (let ((items (cons first others)))
            (lambda ()
              (let ((item (car items)))
                (cond ((null? (cdr items)) (item))
                      (else (set! items (cdr items)) item)))))))

    (define (gappend . sources)
      (lambda ()
        (let loop ()
          (if (null? sources)
              (eof-object)
              (let ((item ((car sources))))
                (cond ((eof-object? item) (set! sources (cdr sources)) (loop))
                      (else item)))))))

    (define (gflatten source)
      (let ((pending '()))
        (lambda ()
          (let loop ((items pending))
            (cond ((null? items) (with-next (items source) (loop items)))
                  (else (set! pending (cdr items))
                        (car items)))))))

    (define (group-size? object)
      (and (%index? object) (> object 0)))

    (define ggroup
      (case-lambda
        ((source size)
         (%check (group-size? size) "ggroup: not a valid length")
         (lambda ()
           (with-next (first source)
             (let loop ((items (list first)) (count 1))
               (let ((item (if (< count size) (source) (eof-object))))
                 (if (eof-object? item) (reverse items) (loop (cons item items) (+ count 1))))))))
        ((source size padding)
         (gmap (lambda (items) (append items (make-list (- size (length items)) padding)))
               (ggroup source size)))))

    ;; Each side is asked for an item only when the one before has been passed on.
    (define (merge-two less? left right)
      (let ((a (eof-object)) (b (eof-object)) (needs-a? #t) (needs-b? #t))
        (lambda ()
          (when needs-a? (set! a (left)) (set! needs-a? #f))
          (when needs-b? (set! b (right)) (set! needs-b? #f))
          (cond ((eof-object? b) (set! needs-a? (not (eof-object? a))) a)
                ((or (eof-object? a) (less? b a)) (set! needs-b? #t) b)
                (else (set! needs-a? #t) a)))))

    ;; Merges neighbours in rounds, so an item goes through a logarithmic number of comparisons.
    (define gmerge
      (case-lambda
        ((less? source) source)
        ((less? left right) (merge-two less? left right))
        ((less? first . others)
         (apply gmerge less?
                (let in-pairs ((sources (cons first others)))
                  (if (or (null? sources) (null? (cdr sources)))
                      sources
                      (cons (merge-two less? (car sources) (cadr sources))
                            (in-pairs (cddr sources)))))))))))
