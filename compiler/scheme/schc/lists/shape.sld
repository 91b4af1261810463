;;; SRFI 1: making lists, classifying them, taking them apart and joining them.
(define-library (schc lists shape)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %fx+ %fx-)
          (only (schc errors) %fail %check)
          (only (schc lists) %index? %list-case %proper-length))
  (export xcons cons* list-tabulate circular-list iota
          proper-list? circular-list? dotted-list? not-pair? null-list? list=
          first second third fourth fifth sixth seventh eighth ninth tenth car+cdr
          take drop take-right drop-right take! drop-right! split-at split-at! last last-pair
          length+ concatenate append! concatenate! reverse! append-reverse append-reverse!
          zip unzip1 unzip2 unzip3 unzip4 unzip5)
  (begin
    (define (xcons tail head) (cons head tail))

    (define cons*
      (case-lambda
        ((a b) (cons a b))
        ((a b c) (cons a (cons b c)))
        ((item . others)
         (let loop ((item item) (others others))
           (if (pair? others) (cons item (loop (car others) (cdr others))) item)))))

    (define (list-tabulate count element)
      (%check (%index? count) "list-tabulate: not a valid length")
      (let loop ((index (%fx- count 1)) (result '()))
        (if (< index 0) result (loop (%fx- index 1) (cons (element index) result)))))

    (define (circular-list . items)
      (when (pair? items) (set-cdr! (last-pair items) items))
      items)

    (define iota
      (case-lambda
        ((count) (iota count 0 1))
        ((count start) (iota count start 1))
        ((count start step)
         (%check (%index? count) "iota: not a valid length")
         (list-tabulate count (lambda (index) (+ start (* index step)))))))

    (define (proper-list? object) (list? object))

    ;; What follows the last pair. For a circular list it is a pair of the cycle.
    (define (terminator items)
      (let loop ((slow items) (fast items))
        (cond ((not (pair? fast)) fast)
              ((not (pair? (cdr fast))) (cdr fast))
              ((eq? (cdr slow) (cddr fast)) fast)
              (else (loop (cdr slow) (cddr fast))))))

    (define (circular-list? object) (pair? (terminator object)))

    (define (dotted-list? object)
      (let ((end (terminator object)))
        (not (or (null? end) (pair? end)))))

    (define (not-pair? object) (not (pair? object)))

    (define (null-list? items)
      (%list-case items "null-list?: not a list" #t #f))

    (define (list= same? . lists)
      (define (agree? left right)
        (if (null-list? left)
            (null-list? right)
            (and (not (null-list? right))
                 (let ((later-left (cdr left)) (later-right (cdr right)))
                   (and (same? (car left) (car right)) (agree? later-left later-right))))))
      (define (equal-lists? left right)
        (or (eq? left right) (agree? left right)))
      (let loop ((lists lists))
        (cond ((or (null? lists) (null? (cdr lists))) #t)
              ((null? (cddr lists)) (equal-lists? (car lists) (cadr lists)))
              (else (let ((later (cdr lists)))
                      (and (equal-lists? (car lists) (car later)) (loop later)))))))

    ;; One `skip` for each element to pass over.
    (define-syntax element-after
      (syntax-rules ()
        ((_ () rest items message)
         (if (pair? rest) (car rest) (%fail message items)))
        ((_ (skip skips ...) rest items message)
         (let ((next (if (pair? rest) (cdr rest) (%fail message items))))
           (element-after (skips ...) next items message)))))

    (define-syntax define-ordinal
      (syntax-rules ()
        ((_ name skips message)
         (define (name items) (element-after skips items items message)))))

    (define-ordinal first () "first: list too short")
    (define-ordinal second (1) "second: list too short")
    (define-ordinal third (1 2) "third: list too short")
    (define-ordinal fourth (1 2 3) "fourth: list too short")
    (define-ordinal fifth (1 2 3 4) "fifth: list too short")
    (define-ordinal sixth (1 2 3 4 5) "sixth: list too short")
    (define-ordinal seventh (1 2 3 4 5 6) "seventh: list too short")
    (define-ordinal eighth (1 2 3 4 5 6 7) "eighth: list too short")
    (define-ordinal ninth (1 2 3 4 5 6 7 8) "ninth: list too short")
    (define-ordinal tenth (1 2 3 4 5 6 7 8 9) "tenth: list too short")

    (define (car+cdr pair)
      (%check (pair? pair) "car+cdr: not a pair")
      (values (car pair) (cdr pair)))

    (define (prefix items count message)
      (%check (%index? count) message)
      (let loop ((rest items) (wanted count))
        (cond ((eq? wanted 0) '())
              ((pair? rest) (cons (car rest) (loop (cdr rest) (%fx- wanted 1))))
              (else (%fail message count)))))

    (define (suffix items count message)
      (%check (%index? count) message)
      (let loop ((rest items) (wanted count))
        (cond ((eq? wanted 0) rest)
              ((pair? rest) (loop (cdr rest) (%fx- wanted 1)))
              (else (%fail message count)))))

    (define (take items count) (prefix items count "take: index out of range"))

    (define (drop items count) (suffix items count "drop: index out of range"))

    (define (split-at items count)
      (values (prefix items count "split-at: index out of range") (drop items count)))

    (define (take-right items count)
      (let loop ((rest items) (scout (suffix items count "take-right: index out of range")))
        (if (pair? scout) (loop (cdr rest) (cdr scout)) rest)))

    (define (drop-right items count)
      (let loop ((rest items) (scout (suffix items count "drop-right: index out of range")))
        (if (pair? scout) (cons (car rest) (loop (cdr rest) (cdr scout))) '())))

    ;; `count` is known to be in range.
    (define (cut-after! items count)
      (cond ((eq? count 0) '())
            (else (set-cdr! (list-tail items (%fx- count 1)) '())
                  items)))

    (define (take! items count)
      (suffix items count "take!: index out of range")
      (cut-after! items count))

    (define (split-at! items count)
      (let ((back (suffix items count "split-at!: index out of range")))
        (values (cut-after! items count) back)))

    (define (drop-right! items count)
      (let loop ((kept 0) (scout (suffix items count "drop-right!: index out of range")))
        (if (pair? scout) (loop (%fx+ kept 1) (cdr scout)) (cut-after! items kept))))

    (define (last-pair items)
      (%check (pair? items) "last-pair: not a pair")
      (let loop ((pair items))
        (let ((next (cdr pair)))
          (if (pair? next) (loop next) pair))))

    (define (last items)
      (%check (pair? items) "last: not a pair")
      (car (last-pair items)))

    (define (length+ items)
      (or (%proper-length items)
          (if (circular-list? items) #f (%fail "length+: not a proper or circular list" items))))

    (define (join-all join lists message)
      (%list-case lists message
        '()
        (let loop ((front (car lists)) (rest (cdr lists)))
          (%list-case rest message front (join front (loop (car rest) (cdr rest)))))))

    (define (concatenate lists)
      (join-all (lambda (front back) (append front back)) lists "concatenate: not a proper list"))

    (define (link! front back)
      (%list-case front "append!: not a proper list"
        back
        (begin (set-cdr! (last-pair front) back) front)))

    (define (concatenate! lists)
      (join-all link! lists "concatenate!: not a proper list"))

    (define append!
      (case-lambda
        ((front back) (link! front back))
        (lists (concatenate! lists))))

    (define (append-reverse items tail)
      (%list-case items "append-reverse: not a proper list"
        tail
        (append-reverse (cdr items) (cons (car items) tail))))

    (define (relink-backward! items tail message)
      (%list-case items message
        tail
        (let ((rest (cdr items)))
          (set-cdr! items tail)
          (relink-backward! rest items message))))

    (define (append-reverse! items tail)
      (relink-backward! items tail "append-reverse!: not a proper list"))

    (define (reverse! items)
      (relink-backward! items '() "reverse!: not a proper list"))

    (define zip
      (case-lambda
        ((left right) (map (lambda (a b) (list a b)) left right))
        ((items . others) (apply map list items others))))

    (define (unzip1 rows) (map first rows))
    (define (unzip2 rows) (values (map first rows) (map second rows)))
    (define (unzip3 rows) (values (map first rows) (map second rows) (map third rows)))

    (define (unzip4 rows)
      (values (map first rows) (map second rows) (map third rows) (map fourth rows)))

    (define (unzip5 rows)
      (values (map first rows) (map second rows) (map third rows) (map fourth rows)
              (map fifth rows)))))
