;;; SRFI 14: character sets. No set is ever changed, so the linear-update procedures are their pure
;;; twins. Members are visited in the order of their codes.
(define-library (srfi 14)
  (import (scheme base) (scheme case-lambda) (only (srfi 1) fold) (only (srfi 132) list-sort)
          (only (schc primitives) %equal-hash) (only (schc errors) %check %fail)
          (only (schc lists) %index?) (schc char-sets))
  (export char-set? char-set= char-set<= char-set-hash
          char-set-cursor char-set-ref char-set-cursor-next end-of-char-set?
          char-set-fold char-set-unfold char-set-for-each char-set-map
          char-set-copy char-set list->char-set string->char-set char-set-filter
          ucs-range->char-set ->char-set
          char-set-size char-set-count char-set->list char-set->string char-set-contains?
          char-set-every char-set-any
          char-set-adjoin char-set-delete char-set-complement char-set-union char-set-intersection
          char-set-difference char-set-xor char-set-diff+intersection
          (rename char-set-unfold char-set-unfold!) (rename list->char-set list->char-set!)
          (rename string->char-set string->char-set!) (rename char-set-filter char-set-filter!)
          (rename ucs-range->char-set ucs-range->char-set!)
          (rename char-set-adjoin char-set-adjoin!) (rename char-set-delete char-set-delete!)
          (rename char-set-complement char-set-complement!) (rename char-set-union char-set-union!)
          (rename char-set-intersection char-set-intersection!)
          (rename char-set-difference char-set-difference!) (rename char-set-xor char-set-xor!)
          (rename char-set-diff+intersection char-set-diff+intersection!)
          char-set:lower-case char-set:upper-case char-set:title-case char-set:letter
          char-set:digit char-set:letter+digit char-set:graphic char-set:printing
          char-set:whitespace char-set:iso-control char-set:punctuation char-set:symbol
          char-set:hex-digit char-set:blank char-set:ascii char-set:empty char-set:full)
  (begin
    ;;; Algebra

    (define (combine keep? first others)
      (bounds->char-set (fold (lambda (set bounds) (combine-bounds keep? bounds (bounds-of set)))
                              (bounds-of first)
                              others)))

    (define (char-set-union . sets)
      (combine (lambda (a b) (or a b)) char-set:empty sets))

    (define (char-set-intersection . sets)
      (combine (lambda (a b) (and a b)) char-set:full sets))

    (define (char-set-difference set . others)
      (combine (lambda (a b) (and a (not b))) set others))

    (define (char-set-xor . sets)
      (combine (lambda (a b) (not (eq? a b))) char-set:empty sets))

    (define (char-set-complement set) (char-set-difference char-set:full set))

    (define (char-set-diff+intersection set . others)
      (let ((rest (apply char-set-union others)))
        (values (char-set-difference set rest) (char-set-intersection set rest))))

    (define (char-set-adjoin set . chars) (list->char-set chars set))

    (define (char-set-delete set . chars) (char-set-difference set (list->char-set chars)))

    ;;; Comparison

    (define (each-to-next? related? sets)
      (or (null? sets)
          (null? (cdr sets))
          (and (related? (car sets) (cadr sets)) (each-to-next? related? (cdr sets)))))

    (define (char-set= . sets) (each-to-next? equal? (map bounds-of sets)))

    (define (char-set<= . sets)
      (each-to-next? (lambda (a b) (char-set= (char-set-difference a b) char-set:empty)) sets))

    (define char-set-hash
      (case-lambda
        ((set) (%equal-hash (bounds-of set)))
        ((set bound)
         (if (eqv? bound 0) (char-set-hash set) (modulo (char-set-hash set) bound)))))

    ;;; Iteration. A cursor is the code of a member, or #f at the end.

    (define (char-set-cursor set) (first-code-after (bounds-of set) -1))

    (define (char-set-ref set cursor)
      (%check (%index? cursor) "char-set-ref: not the cursor of a member")
      (integer->char cursor))

    (define (char-set-cursor-next set cursor)
      (%check (%index? cursor) "char-set-cursor-next: not the cursor of a member")
      (first-code-after (bounds-of set) cursor))

    (define (end-of-char-set? cursor) (not cursor))

    (define (fold-runs combine seed set)
      (let ((bounds (bounds-of set)))
        (do ((index 0 (+ index 2))
             (result seed
                     (combine (vector-ref bounds index) (vector-ref bounds (+ index 1)) result)))
            ((= index (vector-length bounds)) result))))

    (define (char-set-fold combine seed set)
      (fold-runs (lambda (start end seed)
                   (do ((code start (+ code 1))
                        (result seed (combine (integer->char code) result)))
                       ((= code end) result)))
                 seed
                 set))

    (define (char-set-for-each visit set)
      (char-set-fold (lambda (char result) (visit char) result) (if #f #f) set))

    (define (char-set-map procedure set)
      (list->char-set (char-set-fold (lambda (char chars) (cons (procedure char) chars)) '() set)))

    (define (char-set-any test set)
      (let loop ((cursor (char-set-cursor set)))
        (and cursor (or (test (integer->char cursor)) (loop (char-set-cursor-next set cursor))))))

    (define (char-set-every test set)
      (let loop ((cursor (char-set-cursor set)) (result #t))
        (if (and cursor result)
            (loop (char-set-cursor-next set cursor) (test (integer->char cursor)))
            result)))

    (define (char-set-size set)
      (fold-runs (lambda (start end size) (+ size (- end start))) 0 set))

    (define (char-set-count test set)
      (char-set-fold (lambda (char count) (if (test char) (+ count 1) count)) 0 set))

    (define (char-set->list set) (reverse (char-set-fold cons '() set)))

    (define (char-set->string set) (list->string (char-set->list set)))

    ;;; Construction

    ;; Defines a constructor that adds its members to a set, if it is given one more argument.
    (define-syntax define-with-base
      (syntax-rules ()
        ((_ (name parameter ...) members clause ...)
         (define name
           (case-lambda
             clause ...
             ((parameter ...) members)
             ((parameter ... base) (char-set-union base (name parameter ...))))))))

    ;; `code` is at most the least member so far.
    (define (prepend-code code bounds)
      (cond ((or (null? bounds) (< (+ code 1) (car bounds))) (cons code (cons (+ code 1) bounds)))
            (else (cons code (cdr bounds)))))

    (define (code-of char)
      (%check (char? char) "list->char-set: not a character")
      (char->integer char))

    (define-with-base (list->char-set chars)
      (bounds->char-set (list->vector (fold prepend-code '() (list-sort > (map code-of chars))))))

    (define-with-base (string->char-set text)
      (list->char-set (string->list text)))

    (define-with-base (char-set-filter keep? set)
      (list->char-set
       (char-set-fold (lambda (char chars) (if (keep? char) (cons char chars) chars)) '() set)))

    (define-with-base (char-set-unfold stop? char-of next seed)
      (let loop ((seed seed) (chars '()))
        (if (stop? seed)
            (list->char-set chars)
            (let ((char (char-of seed)))
              (loop (next seed) (cons char chars))))))

    ;; Every assigned code is a character, so there is never an error to signal.
    (define-with-base (ucs-range->char-set start end signal?)
      (ucs-range->char-set start end)
      ((start end)
       (unless (and (exact-integer? start) (exact-integer? end) (<= 0 start end))
         (error "ucs-range->char-set: not a valid range" start end))
       (let ((end (min end #x110000)))
         (if (< start end)
             (char-set-intersection (bounds->char-set (vector start end)))
             (char-set)))))

    (define (char-set . chars) (list->char-set chars))

    (define (char-set-copy set) (bounds->char-set (bounds-of set)))

    (define (->char-set object)
      (cond ((char-set? object) object)
            ((string? object) (string->char-set object))
            ((char? object) (char-set object))
            (else (%fail "->char-set: not a string, character or character set" object))))))
