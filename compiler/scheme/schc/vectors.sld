;;; Vectors. A new vector is filled with one of its own elements, never a placeholder, so that the
;;; analysis sees only the types that it really holds.
(define-library (schc vectors)
  (import (schc syntax) (schc primitives) (schc errors) (schc lists))
  (export vector make-vector vector->list list->vector vector-fill!
          vector-copy vector-copy! vector-append vector-map vector-for-each
          %check-range %do-range %shortest %tabulate-vector)
  (begin
    (define-open-coded vector (lambda items (list->vector items)) vector)

    (define-open-coded make-vector
      (case-lambda
        ((size fill) (%make-vector size fill))
        ((size) (%make-vector size 0))))

    (define-syntax %check-range
      (syntax-rules ()
        ((_ start end size message)
         (unless (and (%index? start) (%fixnum? end) (%<= start end) (%<= end size))
           (error message start end)))))

    (define-syntax %do-range
      (syntax-rules ()
        ((_ (index start end) form ...)
         (let ((limit end))
           (let loop ((index start))
             (when (%< index limit)
               form ...
               (loop (%fx+ index 1))))))))

    ;; Lets the procedure's main clause complain of what is not a vector.
    (define (size-or-zero object)
      (if (vector? object) (vector-length object) 0))

    (define vector->list
      (case-lambda
        ((source) (vector->list source 0 (size-or-zero source)))
        ((source start) (vector->list source start (size-or-zero source)))
        ((source start end)
         (%check (vector? source) "vector->list: not a vector")
         (%check-range start end (vector-length source) "vector->list: range out of bounds")
         (let loop ((index (%fx- end 1)) (result '()))
           (if (%< index start)
               result
               (loop (%fx- index 1) (cons (vector-ref source index) result)))))))

    (define (list->vector items)
      (let ((size (%proper-length items)))
        (cond ((not size) (%fail "list->vector: not a proper list" items))
              ((pair? items)
               (let ((result (%make-vector size (car items))))
                 (let loop ((rest (cdr items)) (index 1))
                   (cond ((pair? rest)
                          (vector-set! result index (car rest))
                          (loop (cdr rest) (%fx+ index 1)))
                         (else result)))))
              (else (%vector)))))

    (define vector-fill!
      (case-lambda
        ((target fill) (vector-fill! target fill 0 (size-or-zero target)))
        ((target fill start) (vector-fill! target fill start (size-or-zero target)))
        ((target fill start end)
         (%check (vector? target) "vector-fill!: not a vector")
         (%check-range start end (vector-length target) "vector-fill!: range out of bounds")
         (%do-range (index start end) (vector-set! target index fill)))))

    (define (copy-upward! target at source start end)
      (let ((shift (%fx- at start)))
        (%do-range (index start end)
          (vector-set! target (%fx+ index shift) (vector-ref source index)))))

    (define (copy-downward! target at source start end)
      (let ((shift (%fx- at start)))
        (let loop ((index (%fx- end 1)))
          (when (%>= index start)
            (vector-set! target (%fx+ index shift) (vector-ref source index))
            (loop (%fx- index 1))))))

    (define vector-copy
      (case-lambda
        ((source) (vector-copy source 0 (size-or-zero source)))
        ((source start) (vector-copy source start (size-or-zero source)))
        ((source start end)
         (%check (vector? source) "vector-copy: not a vector")
         (%check-range start end (vector-length source) "vector-copy: range out of bounds")
         (if (%< start end)
             (let ((result (%make-vector (%fx- end start) (vector-ref source start))))
               (copy-upward! result 0 source start end)
               result)
             (%vector)))))

    (define vector-copy!
      (case-lambda
        ((target at source) (vector-copy! target at source 0 (size-or-zero source)))
        ((target at source start) (vector-copy! target at source start (size-or-zero source)))
        ((target at source start end)
         (%check (vector? target) "vector-copy!: not a vector")
         (%check (vector? source) "vector-copy!: not a vector")
         (%check-range start end (vector-length source) "vector-copy!: range out of bounds")
         (unless (and (%index? at) (%<= at (%fx- (vector-length target) (%fx- end start))))
           (%fail "vector-copy!: no room at index" at))
         (if (%<= at start)
             (copy-upward! target at source start end)
             (copy-downward! target at source start end)))))

    (define (vector-append . sources)
      (let loop ((rest sources) (at 0) (fill-source #f))
        (cond ((pair? rest)
               (let ((source (car rest)))
                 (%check (vector? source) "vector-append: not a vector")
                 (let* ((size (vector-length source))
                        (fill-source (if (%> size 0) source fill-source))
                        (result (loop (cdr rest) (%fx+ at size) fill-source)))
                   (copy-upward! result at source 0 size)
                   result)))
              (fill-source (%make-vector at (vector-ref fill-source 0)))
              (else (%vector)))))

    ;; Computes the elements on the way down and stores them on the way up. A continuation that
    ;; re-enters `element` thus gets a new vector and leaves an earlier result alone.
    (define-syntax %tabulate-vector
      (syntax-rules ()
        ((_ (index count) element)
         (let ((size count))
           (if (%> size 0)
               (let loop ((index 0))
                 (let ((value element)
                       (next (%fx+ index 1)))
                   (if (%< next size)
                       (let ((result (loop next)))
                         (vector-set! result index value)
                         result)
                       (%make-vector size value))))
               (%vector))))))

    ;; The least size among sequences that must all pass `valid?`.
    (define (%shortest first others valid? size-of message)
      (%check (valid? first) message)
      (let ((size (size-of first)))
        (if (pair? others)
            (let ((least (%shortest (car others) (cdr others) valid? size-of message)))
              (if (%< least size) least size))
            size)))

    (define (common-size left right message)
      (%check (vector? left) message)
      (%check (vector? right) message)
      (vector-length (if (%< (vector-length left) (vector-length right)) left right)))

    (define (column sources index)
      (map (lambda (source) (vector-ref source index)) sources))

    (define vector-map
      (case-lambda
        ((procedure source)
         (%check (vector? source) "vector-map: not a vector")
         (%tabulate-vector (index (vector-length source))
           (procedure (vector-ref source index))))
        ((procedure left right)
         (%tabulate-vector (index (common-size left right "vector-map: not a vector"))
           (procedure (vector-ref left index) (vector-ref right index))))
        ((procedure first . others)
         (%tabulate-vector
             (index (%shortest first others vector? vector-length "vector-map: not a vector"))
           (%apply procedure (vector-ref first index) (column others index))))))

    (define vector-for-each
      (case-lambda
        ((procedure source)
         (%check (vector? source) "vector-for-each: not a vector")
         (%do-range (index 0 (vector-length source))
           (procedure (vector-ref source index))))
        ((procedure left right)
         (%do-range (index 0 (common-size left right "vector-for-each: not a vector"))
           (procedure (vector-ref left index) (vector-ref right index))))
        ((procedure first . others)
         (%do-range (index 0 (%shortest first others vector? vector-length
                                        "vector-for-each: not a vector"))
           (%apply procedure (vector-ref first index) (column others index))))))))
