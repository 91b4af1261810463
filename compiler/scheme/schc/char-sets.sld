;;; The structure behind SRFI 14, and its standard sets. No set is ever changed.
(define-library (schc char-sets)
  (import (scheme base) (scheme char) (only (schc primitives) %unicode-category)
          (only (schc errors) %check))
  (export char-set? char-set-contains? bounds-of bounds->char-set combine-bounds first-code-after
          char-set:lower-case char-set:upper-case char-set:title-case char-set:letter
          char-set:digit char-set:letter+digit char-set:graphic char-set:printing
          char-set:whitespace char-set:iso-control char-set:punctuation char-set:symbol
          char-set:hex-digit char-set:blank char-set:ascii char-set:empty char-set:full)
  (begin
    ;; `bounds` is an ascending vector of codes, at which runs of members start and end in turn. A
    ;; set that Unicode defines has a `test`, and finds its bounds only when they are asked for.
    (define-record-type char-set
      (make-char-set bounds test)
      char-set?
      (bounds known-bounds set-known-bounds!)
      (test char-set-test))

    (define (bounds->char-set bounds) (make-char-set bounds #f))

    (define (satisfying test) (make-char-set #f test))

    (define (bounds-of set)
      (%check (char-set? set) "not a character set")
      (or (known-bounds set)
          (let ((bounds (scan (char-set-test set))))
            (set-known-bounds! set bounds)
            bounds)))

    (define first-surrogate #xd800)
    (define past-surrogates #xe000)

    ;; Planes 4 to 13 are empty, and those after 14 are for private use, so no test holds there.
    (define (next-assignable code)
      (case code
        ((#xd7ff) past-surrogates)
        ((#x3ffff) #xe0000)
        ((#xeffff) #f)
        (else (+ code 1))))

    ;; The code before each gap is unassigned, so every run has ended by then.
    (define (scan test)
      (let loop ((code 0) (inside? #f) (bounds '()))
        (cond ((not code) (list->vector (reverse bounds)))
              ((eq? (test (integer->char code)) inside?)
               (loop (next-assignable code) inside? bounds))
              (else (loop (next-assignable code) (not inside?) (cons code bounds))))))

    ;; How many bounds are at most `code`. That is odd for a member.
    (define (rank bounds code)
      (let search ((low 0) (high (vector-length bounds)))
        (if (< low high)
            (let ((middle (quotient (+ low high) 2)))
              (if (<= (vector-ref bounds middle) code)
                  (search (+ middle 1) high)
                  (search low middle)))
            low)))

    (define (char-set-contains? set char)
      (%check (char-set? set) "char-set-contains?: not a character set")
      (%check (char? char) "char-set-contains?: not a character")
      (let ((test (char-set-test set)))
        (if test (test char) (odd? (rank (known-bounds set) (char->integer char))))))

    ;; The least code of a member that is above `code`, or #f.
    (define (first-code-after bounds code)
      (let ((position (rank bounds (+ code 1))))
        (cond ((odd? position) (+ code 1))
              ((< position (vector-length bounds)) (vector-ref bounds position))
              (else #f))))

    ;; The bounds of the codes for which `keep?` holds, given whether they are in `left` and in
    ;; `right`. It must give booleans, and #f for what is in neither.
    (define (combine-bounds keep? left right)
      (define beyond #x110001)
      (define (bound-at bounds index)
        (if (< index (vector-length bounds)) (vector-ref bounds index) beyond))
      (let loop ((i 0) (j 0) (inside? #f) (result '()))
        (let ((code (min (bound-at left i) (bound-at right j))))
          (if (= code beyond)
              (list->vector (reverse result))
              (let* ((i (if (= code (bound-at left i)) (+ i 1) i))
                     (j (if (= code (bound-at right j)) (+ j 1) j))
                     (kept? (keep? (odd? i) (odd? j))))
                (loop i j kept? (if (eq? kept? inside?) result (cons code result))))))))

    ;; The runtime's `category` explains the letters.
    (define-syntax in-categories
      (syntax-rules ()
        ((_ char category ...) (case (%unicode-category char) ((category ...) #t) (else #f)))))

    (define-syntax of-categories
      (syntax-rules ()
        ((_ category ...) (satisfying (lambda (char) (in-categories char category ...))))))

    (define (graphic? char)
      (if (char<? char #\delete)
          (char>? char #\space)
          (not (in-categories char #\s #\Z #\C))))

    (define char-set:lower-case (of-categories #\l))
    (define char-set:upper-case (of-categories #\u))
    (define char-set:title-case (of-categories #\t))
    (define char-set:letter (of-categories #\l #\u #\t #\L))
    (define char-set:digit (of-categories #\d))
    (define char-set:letter+digit (of-categories #\l #\u #\t #\L #\d))
    (define char-set:punctuation (of-categories #\P))
    (define char-set:symbol (of-categories #\S))
    (define char-set:graphic (satisfying graphic?))
    (define char-set:whitespace (satisfying char-whitespace?))

    (define char-set:printing
      (satisfying (lambda (char) (or (graphic? char) (char-whitespace? char)))))

    (define char-set:blank
      (satisfying (lambda (char) (or (char=? char #\tab) (in-categories char #\s)))))

    (define char-set:iso-control (bounds->char-set (vector #x00 #x20 #x7f #xa0)))
    (define char-set:hex-digit (bounds->char-set (vector #x30 #x3a #x41 #x47 #x61 #x67)))
    (define char-set:ascii (bounds->char-set (vector #x00 #x80)))
    (define char-set:empty (bounds->char-set (vector)))
    (define char-set:full (bounds->char-set (vector 0 first-surrogate past-surrogates #x110000)))))
