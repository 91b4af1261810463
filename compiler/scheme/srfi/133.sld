;;; SRFI 133: the vector library. As in (schc vectors), a new vector is filled with one of its own
;;; elements, so that the analysis sees only the types that it really holds.
(define-library (srfi 133)
  (import (scheme base) (scheme case-lambda) (only (schc lists) %index?) (schc arguments)
          (only (schc vectors) %do-range))
  (export make-vector vector vector-unfold vector-unfold-right vector-copy vector-reverse-copy
          vector-append vector-concatenate vector-append-subvectors
          vector? vector-empty? vector= vector-ref vector-length
          vector-fold vector-fold-right vector-map vector-map! vector-for-each vector-count
          vector-cumulate
          vector-index vector-index-right vector-skip vector-skip-right vector-binary-search
          vector-any vector-every vector-partition
          vector-set! vector-swap! vector-fill! vector-reverse! vector-copy! vector-reverse-copy!
          vector-unfold! vector-unfold-right!
          vector->list reverse-vector->list list->vector reverse-list->vector
          vector->string string->vector)
  (begin
    (define (size-of who items)
      (%require who (vector? items) "not a vector")
      (vector-length items))

    ;;; Traversal

    ;; Defines a procedure of one or more vectors, with clauses of their own for one and for two.
    ;; In the body, `size` is the least of their lengths, and `(call-at index procedure argument
    ;; ...)` calls with the arguments and then each vector's element.
    (define-syntax define-traversal
      (syntax-rules ()
        ((_ (name parameter ... first) (size call-at) body)
         (define name
           (case-lambda
             ((parameter ... first)
              (let ((size (size-of 'name first)))
                (with-call call-at index () ((vector-ref first index)) body)))
             ((parameter ... first second)
              (let ((size (min (size-of 'name first) (size-of 'name second))))
                (with-call call-at index () ((vector-ref first index) (vector-ref second index))
                  body)))
             ((parameter ... first . others)
              (let* ((sources (cons first others))
                     (size (apply min (map (lambda (source) (size-of 'name source)) sources))))
                (with-call call-at index (apply) ((column sources index)) body))))))))

    (define-syntax with-call
      (syntax-rules ()
        ((_ call-at index (before ...) (after ...) body)
         (let-syntax ((call-at (syntax-rules ()
                                 ((_ at part (... ...))
                                  (let ((index at)) (before ... part (... ...) after ...))))))
           body))))

    (define (column sources index)
      (map (lambda (source) (vector-ref source index)) sources))

    (define-traversal (vector-fold combine seed items) (size call-at)
      (do ((index 0 (+ index 1))
           (result seed (call-at index combine result)))
          ((>= index size) result)))

    (define-traversal (vector-fold-right combine seed items) (size call-at)
      (do ((index (- size 1) (- index 1))
           (result seed (call-at index combine result)))
          ((< index 0) result)))

    (define-traversal (vector-map! procedure items) (size call-at)
      (%do-range (index 0 size)
        (vector-set! items index (call-at index procedure))))

    (define-traversal (vector-count test items) (size call-at)
      (do ((index 0 (+ index 1))
           (count 0 (if (call-at index test) (+ count 1) count)))
          ((>= index size) count)))

    (define-traversal (vector-index test items) (size call-at)
      (let loop ((index 0))
        (and (< index size) (if (call-at index test) index (loop (+ index 1))))))

    (define-traversal (vector-skip test items) (size call-at)
      (let loop ((index 0))
        (and (< index size) (if (call-at index test) (loop (+ index 1)) index))))

    (define-traversal (vector-index-right test items) (size call-at)
      (let loop ((index (- size 1)))
        (and (>= index 0) (if (call-at index test) index (loop (- index 1))))))

    (define-traversal (vector-skip-right test items) (size call-at)
      (let loop ((index (- size 1)))
        (and (>= index 0) (if (call-at index test) (loop (- index 1)) index))))

    (define-traversal (vector-any test items) (size call-at)
      (and (> size 0)
           (let loop ((index 0))
             (if (< index (- size 1))
                 (or (call-at index test) (loop (+ index 1)))
                 (call-at index test)))))

    (define-traversal (vector-every test items) (size call-at)
      (or (= size 0)
          (let loop ((index 0))
            (if (< index (- size 1))
                (and (call-at index test) (loop (+ index 1)))
                (call-at index test)))))

    (define (vector-empty? items) (= (size-of 'vector-empty? items) 0))

    (define vector=
      (case-lambda
        ((same?) #t)
        ((same? items) (size-of 'vector= items) #t)
        ((same? left right)
         (and (= (size-of 'vector= left) (size-of 'vector= right))
              (not (vector-skip same? left right))))
        ((same? left right . others)
         (and (vector= same? left right) (apply vector= same? right others)))))

    (define (vector-binary-search items key compare)
      (let search ((low 0) (high (size-of 'vector-binary-search items)))
        (and (< low high)
             (let* ((middle (quotient (+ low high) 2))
                    (order (compare (vector-ref items middle) key)))
               (cond ((zero? order) middle)
                     ((negative? order) (search (+ middle 1) high))
                     (else (search low middle)))))))

    ;;; Unfolding

    ;; Stores `count` elements, from `index` on by steps of `step`, and returns the vector. If
    ;; `target` is #f, it is made when the first element is known.
    (define-syntax unfold-into
      (syntax-rules ()
        ((_ target count first step (index seed ...) (formals expression) element (next ...))
         (let loop ((result target) (left count) (index first) (seed seed) ...)
           (if (> left 0)
               (let-values ((formals expression))
                 (let ((result (or result (make-vector count element))))
                   (vector-set! result index element)
                   (loop result (- left 1) (+ index step) next ...)))
               (or result (vector)))))))

    ;; `check` runs first, and the other expressions are those of `unfold-into`.
    (define-syntax define-unfold
      (syntax-rules ()
        ((_ (name procedure parameter ...) check target count first step)
         (define name
           (case-lambda
             ((procedure parameter ...)
              check
              (unfold-into target count first step (index) ((item) (procedure index)) item ()))
             ((procedure parameter ... seed)
              check
              (unfold-into target count first step (index seed)
                           ((item next) (procedure index seed)) item (next)))
             ((procedure parameter ... . seeds)
              check
              (unfold-into target count first step (index seeds)
                           ((item . next) (apply procedure index seeds)) item (next))))))))

    (define-unfold (vector-unfold procedure size)
      (%require 'vector-unfold (%index? size) "not a valid length")
      #f size 0 1)

    (define-unfold (vector-unfold-right procedure size)
      (%require 'vector-unfold-right (%index? size) "not a valid length")
      #f size (- size 1) -1)

    (define-unfold (vector-unfold! procedure target start end)
      (%require-range 'vector-unfold! start end (size-of 'vector-unfold! target))
      target (- end start) start 1)

    (define-unfold (vector-unfold-right! procedure target start end)
      (%require-range 'vector-unfold-right! start end (size-of 'vector-unfold-right! target))
      target (- end start) (- end 1) -1)

    (define (vector-cumulate combine seed items)
      (vector-unfold (lambda (index total)
                       (let ((total (combine total (vector-ref items index))))
                         (values total total)))
                     (size-of 'vector-cumulate items)
                     seed))

    ;;; Rearranging

    (define-syntax define-on-range
      (syntax-rules ()
        ((_ head range form ...)
         (%define-ranged (vector? vector-length "not a vector") head () range () form ...))))

    (define (vector-swap! items i j)
      (%require 'vector-swap! (vector? items) "not a vector")
      (let ((at-i (vector-ref items i))
            (at-j (vector-ref items j)))
        (vector-set! items i at-j)
        (vector-set! items j at-i)))

    (define-on-range (vector-reverse! items) (items start end)
      (do ((left start (+ left 1))
           (right (- end 1) (- right 1)))
          ((>= left right))
        (vector-swap! items left right)))

    (define-on-range (vector-reverse-copy items) (items start end)
      (let ((result (vector-copy items start end)))
        (vector-reverse! result)
        result))

    (define-on-range (vector-reverse-copy! target at items) (items start end)
      (vector-copy! target at items start end)
      (vector-reverse! target at (+ at (- end start))))

    (define-on-range (reverse-vector->list items) (items start end)
      (do ((index start (+ index 1))
           (result '() (cons (vector-ref items index) result)))
          ((= index end) result)))

    (define (reverse-list->vector items)
      (%require 'reverse-list->vector (list? items) "not a proper list")
      (let ((result (list->vector items)))
        (vector-reverse! result)
        result))

    (define (vector-concatenate sources)
      (%require 'vector-concatenate (list? sources) "not a proper list")
      (apply vector-append sources))

    (define (vector-append-subvectors . arguments)
      (define subvectors
        (case-lambda
          (() '())
          ((items start end . rest) (cons (vector-copy items start end) (apply subvectors rest)))
          (rest (%reject 'vector-append-subvectors "a vector needs a start and an end" rest))))
      (vector-concatenate (apply subvectors arguments)))

    ;; Fills the result from both ends, and then turns the back part round.
    (define (vector-partition test items)
      (let ((size (size-of 'vector-partition items))
            (result (vector-copy items)))
        (let loop ((index 0) (passed 0))
          (if (= index size)
              (begin (vector-reverse! result passed size)
                     (values result passed))
              (let ((item (vector-ref items index)))
                (cond ((test item)
                       (vector-set! result passed item)
                       (loop (+ index 1) (+ passed 1)))
                      (else (vector-set! result (- size 1 (- index passed)) item)
                            (loop (+ index 1) passed))))))))))
