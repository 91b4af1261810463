;;; SRFI 132: sorting. Every sort is a merge sort, so all are stable and O(n log n).
(define-library (srfi 132)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %fx+ %fx- %fx-shift-right)
          (only (schc errors) %check %fail) (only (schc lists) %index? %list-case %proper-length)
          (only (schc vectors) %check-range %do-range))
  (export list-sorted? vector-sorted?
          list-sort (rename list-sort list-stable-sort)
          (rename list-sort list-sort!) (rename list-sort list-stable-sort!)
          vector-sort (rename vector-sort vector-stable-sort)
          vector-sort! (rename vector-sort! vector-stable-sort!)
          list-merge list-merge! vector-merge vector-merge!
          list-delete-neighbor-dups list-delete-neighbor-dups!
          vector-delete-neighbor-dups vector-delete-neighbor-dups!
          vector-find-median vector-find-median! vector-select! vector-separate!)
  (begin
    (define (size-or-zero object)
      (if (vector? object) (vector-length object) 0))

    ;; Defines a procedure whose last two parameters are an optional range of `items`.
    (define-syntax define-ranged
      (syntax-rules ()
        ((_ (name parameter ...) (items start end) not-a-vector bad-range form ...)
         (define name
           (case-lambda
             ((parameter ...) (name parameter ... 0 (size-or-zero items)))
             ((parameter ... start) (name parameter ... start (size-or-zero items)))
             ((parameter ... start end)
              (%check (vector? items) not-a-vector)
              (%check-range start end (vector-length items) bad-range)
              form ...))))))

    (define (list-sorted? less? items)
      (%list-case items "list-sorted?: not a proper list"
        #t
        (let loop ((previous (car items)) (rest (cdr items)))
          (%list-case rest "list-sorted?: not a proper list"
            #t
            (and (not (less? (car rest) previous)) (loop (car rest) (cdr rest)))))))

    (define-ranged (vector-sorted? less? items) (items start end)
      "vector-sorted?: not a vector" "vector-sorted?: range out of bounds"
      (let loop ((index (%fx+ start 1)))
        (or (>= index end)
            (and (not (less? (vector-ref items index) (vector-ref items (%fx- index 1))))
                 (loop (%fx+ index 1))))))

    (define (list-merge less? left right)
      (let loop ((left left) (right right))
        (%list-case left "list-merge: not a proper list"
          right
          (%list-case right "list-merge: not a proper list"
            left
            (if (less? (car right) (car left))
                (cons (car right) (loop left (cdr right)))
                (cons (car left) (loop (cdr left) right)))))))

    (define (list-merge! less? left right)
      ;; `last` ends the result so far and is followed by `left` or `right`.
      (define (weave! last left right)
        (cond ((null? left) (set-cdr! last right))
              ((null? right) (set-cdr! last left))
              ((less? (car right) (car left)) (set-cdr! last right) (weave! right left (cdr right)))
              (else (set-cdr! last left) (weave! left (cdr left) right))))
      (%check (list? left) "list-merge!: not a proper list")
      (%check (list? right) "list-merge!: not a proper list")
      (cond ((null? left) right)
            ((null? right) left)
            ((less? (car right) (car left)) (weave! right left (cdr right)) right)
            (else (weave! left (cdr left) right) left)))

    ;; `target` may be `right` itself, if the output never overtakes the input.
    (define (merge-into! less? target at left left-start left-end right right-start right-end)
      (let loop ((at at) (i left-start) (j right-start))
        (cond ((>= i left-end)
               (unless (and (eq? target right) (eq? at j))
                 (vector-copy! target at right j right-end)))
              ((>= j right-end) (vector-copy! target at left i left-end))
              (else
               (let ((a (vector-ref left i))
                     (b (vector-ref right j)))
                 (cond ((less? b a) (vector-set! target at b) (loop (%fx+ at 1) i (%fx+ j 1)))
                       (else (vector-set! target at a) (loop (%fx+ at 1) (%fx+ i 1) j))))))))

    (define (insertion-sort! less? items start end)
      (%do-range (next (%fx+ start 1) end)
        (let ((item (vector-ref items next)))
          (let loop ((hole next))
            (if (and (> hole start) (less? item (vector-ref items (%fx- hole 1))))
                (begin (vector-set! items hole (vector-ref items (%fx- hole 1)))
                       (loop (%fx- hole 1)))
                (vector-set! items hole item))))))

    (define longest-insertion-sort 8)

    (define (midpoint start end)
      (%fx-shift-right (%fx+ start end) 1))

    (define (sort-range! less? items start end)
      (let ((scratch (and (> (%fx- end start) longest-insertion-sort)
                          (vector-copy items start (midpoint start end)))))
        (let sort! ((start start) (end end))
          (if (<= (%fx- end start) longest-insertion-sort)
              (insertion-sort! less? items start end)
              (let ((middle (midpoint start end)))
                (sort! start middle)
                (sort! middle end)
                (when (less? (vector-ref items middle) (vector-ref items (%fx- middle 1)))
                  (vector-copy! scratch 0 items start middle)
                  (merge-into! less? items start scratch 0 (%fx- middle start)
                               items middle end)))))))

    (define (list-sort less? items)
      (%check (list? items) "list-sort: not a proper list")
      (let ((sorted (list->vector items)))
        (sort-range! less? sorted 0 (vector-length sorted))
        (vector->list sorted)))

    (define-ranged (vector-sort! less? items) (items start end)
      "vector-sort!: not a vector" "vector-sort!: range out of bounds"
      (sort-range! less? items start end))

    (define-ranged (vector-sort less? items) (items start end)
      "vector-sort: not a vector" "vector-sort: range out of bounds"
      (let ((sorted (vector-copy items start end)))
        (sort-range! less? sorted 0 (vector-length sorted))
        sorted))

    ;; Binds each variable to the next of the `options`, or else to its default.
    (define-syntax let-options
      (syntax-rules ()
        ((_ options message () form ...)
         (begin (%check (null? options) message) form ...))
        ((_ options message ((variable default) binding ...) form ...)
         (let ((variable (if (pair? options) (car options) default))
               (rest (if (pair? options) (cdr options) '())))
           (let-options rest message (binding ...) form ...)))))

    (define (vector-merge less? left right . options)
      (%check (vector? left) "vector-merge: not a vector")
      (%check (vector? right) "vector-merge: not a vector")
      (let-options options "vector-merge: too many arguments"
          ((i 0) (left-end (vector-length left)) (j 0) (right-end (vector-length right)))
        (%check-range i left-end (vector-length left) "vector-merge: range out of bounds")
        (%check-range j right-end (vector-length right) "vector-merge: range out of bounds")
        (if (< i left-end)
            (let ((merged (make-vector (+ (- left-end i) (- right-end j)) (vector-ref left i))))
              (merge-into! less? merged 0 left i left-end right j right-end)
              merged)
            (vector-copy right j right-end))))

    (define (vector-merge! less? target left right . options)
      (%check (vector? target) "vector-merge!: not a vector")
      (%check (vector? left) "vector-merge!: not a vector")
      (%check (vector? right) "vector-merge!: not a vector")
      (let-options options "vector-merge!: too many arguments"
          ((at 0) (i 0) (left-end (vector-length left)) (j 0) (right-end (vector-length right)))
        (%check-range i left-end (vector-length left) "vector-merge!: range out of bounds")
        (%check-range j right-end (vector-length right) "vector-merge!: range out of bounds")
        (unless (and (%index? at) (<= (+ at (- left-end i) (- right-end j)) (vector-length target)))
          (%fail "vector-merge!: no room at index" at))
        (merge-into! less? target at left i left-end right j right-end)))

    (define (list-delete-neighbor-dups same? items)
      (%list-case items "list-delete-neighbor-dups: not a proper list"
        '()
        (let loop ((kept (car items)) (rest (cdr items)))
          (%list-case rest "list-delete-neighbor-dups: not a proper list"
            (list kept)
            (if (same? kept (car rest))
                (loop kept (cdr rest))
                (cons kept (loop (car rest) (cdr rest))))))))

    (define (list-delete-neighbor-dups! same? items)
      (%list-case items "list-delete-neighbor-dups!: not a proper list"
        '()
        (let loop ((kept items))
          (let ((rest (cdr kept)))
            (%list-case rest "list-delete-neighbor-dups!: not a proper list"
              items
              (cond ((same? (car kept) (car rest)) (set-cdr! kept (cdr rest)) (loop kept))
                    (else (loop rest))))))))

    (define-ranged (vector-delete-neighbor-dups! same? items) (items start end)
      "vector-delete-neighbor-dups!: not a vector"
      "vector-delete-neighbor-dups!: range out of bounds"
      (let loop ((last start) (next (%fx+ start 1)))
        (cond ((>= next end) (min end (%fx+ last 1)))
              ((same? (vector-ref items last) (vector-ref items next)) (loop last (%fx+ next 1)))
              (else (vector-set! items (%fx+ last 1) (vector-ref items next))
                    (loop (%fx+ last 1) (%fx+ next 1))))))

    (define-ranged (vector-delete-neighbor-dups same? items) (items start end)
      "vector-delete-neighbor-dups: not a vector" "vector-delete-neighbor-dups: range out of bounds"
      (let ((copy (vector-copy items start end)))
        (vector-copy copy 0 (vector-delete-neighbor-dups! same? copy))))

    (define (swap! items i j)
      (let ((item (vector-ref items i)))
        (vector-set! items i (vector-ref items j))
        (vector-set! items j item)))

    ;; Quickselect: puts at `place` what a sort would, with nothing greater before it and nothing
    ;; less after. When the pivots keep being poor it sorts what is left.
    (define (select-range! less? items place start end)
      (let narrow ((start start) (end end) (patience (* 8 (- end start))))
        (if (or (<= (- end start) longest-insertion-sort) (< patience 0))
            (sort-range! less? items start end)
            (let ((pivot (vector-ref items (midpoint start end)))
                  (patience (- patience (- end start))))
              (let split ((low start) (next start) (high end))
                (cond ((>= next high)
                       (cond ((< place low) (narrow start low patience))
                             ((>= place high) (narrow high end patience))))
                      ((less? (vector-ref items next) pivot)
                       (swap! items low next)
                       (split (%fx+ low 1) (%fx+ next 1) high))
                      ((less? pivot (vector-ref items next))
                       (swap! items next (%fx- high 1))
                       (split low next (%fx- high 1)))
                      (else (split low (%fx+ next 1) high))))))))

    (define-ranged (vector-select! less? items rank) (items start end)
      "vector-select!: not a vector" "vector-select!: range out of bounds"
      (unless (and (%index? rank) (< rank (- end start)))
        (%fail "vector-select!: index out of range" rank))
      (select-range! less? items (+ start rank) start end)
      (vector-ref items (+ start rank)))

    (define-ranged (vector-separate! less? items count) (items start end)
      "vector-separate!: not a vector" "vector-separate!: range out of bounds"
      (unless (and (%index? count) (<= count (- end start)))
        (%fail "vector-separate!: index out of range" count))
      (when (< 0 count (- end start))
        (select-range! less? items (+ start count) start end)))

    (define (average a b) (/ (+ a b) 2))

    (define (median size ranked if-empty mean)
      (let ((half (quotient size 2)))
        (cond ((zero? size) if-empty)
              ((odd? size) (ranked half))
              (else (mean (ranked (- half 1)) (ranked half))))))

    (define vector-find-median
      (case-lambda
        ((less? items if-empty) (vector-find-median less? items if-empty average))
        ((less? items if-empty mean)
         (%check (vector? items) "vector-find-median: not a vector")
         (let ((copy (vector-copy items)))
           (median (vector-length copy) (lambda (rank) (vector-select! less? copy rank))
                   if-empty mean)))))

    (define vector-find-median!
      (case-lambda
        ((less? items if-empty) (vector-find-median! less? items if-empty average))
        ((less? items if-empty mean)
         (%check (vector? items) "vector-find-median!: not a vector")
         (vector-sort! less? items)
         (median (vector-length items) (lambda (rank) (vector-ref items rank)) if-empty mean))))))
