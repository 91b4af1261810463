;;; Lists. What builds a list recurses instead of mutating, so continuations may re-enter it.
;;; A traversal that calls out or recurses reports an improper list by its tail: holding on to the
;;; head would keep the whole list alive. For the same reason it takes a pair's cdr before it calls
;;; out with the car, which may be the head of a long stream.
(define-library (schc lists)
  (import (schc syntax) (schc primitives) (schc errors) (only (schc equality) equal?))
  (export list list? length make-list append reverse list-tail list-ref list-set! list-copy
          memq memv member assq assv assoc map for-each
          %index? %list-case %proper-length %cars %cdrs)
  (begin
    (define-open-coded list (lambda items items) list)

    (define-syntax %index?
      (syntax-rules ()
        ((_ variable) (and (%fixnum? variable) (%>= variable 0)))))

    (define-syntax %list-case
      (syntax-rules ()
        ((_ variable message if-empty if-pair)
         (cond ((pair? variable) if-pair)
               ((null? variable) if-empty)
               (else (%fail message variable))))))

    ;; #f for a dotted or circular list. Brent's method finds a cycle with no second traversal.
    (define-syntax %proper-length
      (syntax-rules ()
        ((_ items)
         (let loop ((rest items) (count 0) (mark #f) (next-mark 64))
           (cond ((not (pair? rest)) (and (null? rest) count))
                 ((eq? rest mark) #f)
                 ((eq? count next-mark) (loop (cdr rest) (%fx+ count 1) rest (%fx+ count count)))
                 (else (loop (cdr rest) (%fx+ count 1) mark next-mark)))))))

    (define (list? object)
      (and (%proper-length object) #t))

    (define (length items)
      (or (%proper-length items) (%fail "length: not a proper list" items)))

    (define make-list
      (case-lambda
        ((count) (make-list count (%unspecified)))
        ((count fill)
         (%check (%index? count) "make-list: not a valid length")
         (let loop ((count count) (result '()))
           (if (eq? count 0) result (loop (%fx- count 1) (cons fill result)))))))

    (define (append-two front back)
      (%list-case front "append: not a proper list"
        back
        (cons (car front) (append-two (cdr front) back))))

    (define append
      (case-lambda
        ((front back) (append-two front back))
        ((front middle back) (append-two front (append-two middle back)))
        (() '())
        ((first . rest)
         (let loop ((first first) (rest rest))
           (if (pair? rest) (append-two first (loop (car rest) (cdr rest))) first)))))

    (define (reverse items)
      (let loop ((rest items) (result '()))
        (%list-case rest "reverse: not a proper list"
          result
          (loop (cdr rest) (cons (car rest) result)))))

    (define (list-copy items)
      (if (pair? items) (cons (car items) (list-copy (cdr items))) items))

    (define (list-tail items index)
      (%check (%index? index) "list-tail: index out of range")
      (let loop ((rest items) (count index))
        (cond ((eq? count 0) rest)
              ((pair? rest) (loop (cdr rest) (%fx- count 1)))
              (else (%fail "list-tail: index out of range" index)))))

    (define (pair-at items index message)
      (%check (%index? index) message)
      (let loop ((rest items) (count index))
        (cond ((not (pair? rest)) (%fail message index))
              ((eq? count 0) rest)
              (else (loop (cdr rest) (%fx- count 1))))))

    (define (list-ref items index)
      (car (pair-at items index "list-ref: index out of range")))

    (define (list-set! items index value)
      (set-car! (pair-at items index "list-set!: index out of range") value))

    (define-syntax search-members
      (syntax-rules ()
        ((_ same? key items improper)
         (let loop ((rest items))
           (%list-case rest improper
             #f
             (if (same? key (car rest)) rest (loop (cdr rest))))))))

    (define-syntax search-entries
      (syntax-rules ()
        ((_ same? key entries improper not-an-entry)
         (let loop ((rest entries))
           (%list-case rest improper
             #f
             (let ((entry (car rest)))
               (cond ((not (pair? entry)) (%fail not-an-entry entry))
                     ((same? key (car entry)) entry)
                     (else (loop (cdr rest))))))))))

    (define (memq key items)
      (search-members eq? key items "memq: not a proper list"))

    (define (memv key items)
      (search-members eqv? key items "memv: not a proper list"))

    (define member
      (case-lambda
        ((key items)
         (if (%immediate? key)
             (search-members eq? key items "member: not a proper list")
             (search-members equal? key items "member: not a proper list")))
        ((key items same?) (search-members same? key items "member: not a proper list"))))

    (define (assq key entries)
      (search-entries eq? key entries "assq: not a proper list" "assq: not a pair"))

    (define (assv key entries)
      (search-entries eqv? key entries "assv: not a proper list" "assv: not a pair"))

    (define assoc
      (case-lambda
        ((key entries)
         (if (%immediate? key)
             (search-entries eq? key entries "assoc: not a proper list" "assoc: not a pair")
             (search-entries equal? key entries "assoc: not a proper list" "assoc: not a pair")))
        ((key entries same?)
         (search-entries same? key entries "assoc: not a proper list" "assoc: not a pair"))))

    ;; The first element of each list, or #f if one has run out.
    (define (%cars lists message)
      (if (pair? lists)
          (let ((items (car lists))
                (others (%cars (cdr lists) message)))
            (%list-case items message #f (and others (cons (car items) others))))
          '()))

    (define (%cdrs lists)
      (if (pair? lists) (cons (cdr (car lists)) (%cdrs (cdr lists))) '()))

    ;; Fails unless both are lists, of which one has run out.
    (define (check-ends left right message)
      (unless (or (null? left) (pair? left)) (%fail message left))
      (unless (or (null? right) (pair? right)) (%fail message right)))

    (define map
      (case-lambda
        ((procedure items)
         (let loop ((rest items))
           (%list-case rest "map: not a proper list"
             '()
             (let ((later (cdr rest)))
               (cons (procedure (car rest)) (loop later))))))
        ((procedure left right)
         (let loop ((left left) (right right))
           (cond ((and (pair? left) (pair? right))
                  (let ((later-left (cdr left)) (later-right (cdr right)))
                    (cons (procedure (car left) (car right)) (loop later-left later-right))))
                 (else (check-ends left right "map: not a proper list") '()))))
        ((procedure first . others)
         (let loop ((lists (cons first others)))
           (let ((arguments (%cars lists "map: not a proper list")))
             (if arguments
                 (let ((later (%cdrs lists)))
                   (cons (%apply procedure arguments) (loop later)))
                 '()))))))

    (define for-each
      (case-lambda
        ((procedure items)
         (let loop ((rest items))
           (%list-case rest "for-each: not a proper list"
             (%unspecified)
             (let ((later (cdr rest)))
               (procedure (car rest))
               (loop later)))))
        ((procedure left right)
         (let loop ((left left) (right right))
           (cond ((and (pair? left) (pair? right))
                  (let ((later-left (cdr left)) (later-right (cdr right)))
                    (procedure (car left) (car right))
                    (loop later-left later-right)))
                 (else (check-ends left right "for-each: not a proper list")))))
        ((procedure first . others)
         (let loop ((lists (cons first others)))
           (let ((arguments (%cars lists "for-each: not a proper list")))
             (when arguments
               (let ((later (%cdrs lists)))
                 (%apply procedure arguments)
                 (loop later))))))))))
