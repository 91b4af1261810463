;;; SRFI 1: searching, filtering and deleting.
(define-library (schc lists search)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %fx+)
          (only (schc errors) %check) (only (schc lists) %list-case %cars %cdrs))
  (export filter remove partition find find-tail any every list-index
          take-while drop-while span break delete delete-duplicates
          alist-cons alist-copy alist-delete)
  (begin
    (define-syntax keep-where
      (syntax-rules ()
        ((_ (item items message) test)
         (let loop ((rest items))
           (%list-case rest message
             '()
             (let ((item (car rest)))
               (if test (cons item (loop (cdr rest))) (loop (cdr rest)))))))))

    (define-syntax tail-where
      (syntax-rules ()
        ((_ (item items message) test)
         (let loop ((rest items))
           (%list-case rest message
             '()
             (let ((item (car rest)))
               (if test rest (loop (cdr rest)))))))))

    (define (filter keep? items)
      (keep-where (item items "filter: not a proper list") (keep? item)))

    (define (remove drop? items)
      (keep-where (item items "remove: not a proper list") (not (drop? item))))

    (define (partition in? items)
      (let loop ((rest items) (in '()) (out '()))
        (%list-case rest "partition: not a proper list"
          (values (reverse in) (reverse out))
          (let ((item (car rest)))
            (if (in? item)
                (loop (cdr rest) (cons item in) out)
                (loop (cdr rest) in (cons item out)))))))

    (define (find wanted? items)
      (let ((tail (tail-where (item items "find: not a proper list") (wanted? item))))
        (and (pair? tail) (car tail))))

    (define (find-tail wanted? items)
      (let ((tail (tail-where (item items "find-tail: not a proper list") (wanted? item))))
        (and (pair? tail) tail)))

    (define (drop-while drop? items)
      (tail-where (item items "drop-while: not a proper list") (not (drop? item))))

    (define (take-while keep? items)
      (let loop ((rest items))
        (%list-case rest "take-while: not a proper list"
          '()
          (let ((item (car rest)))
            (if (keep? item) (cons item (loop (cdr rest))) '())))))

    (define (split-before stop? items message)
      (let loop ((rest items) (front '()))
        (if (%list-case rest message #t (stop? (car rest)))
            (values (reverse front) rest)
            (loop (cdr rest) (cons (car rest) front)))))

    (define (span keep? items)
      (split-before (lambda (item) (not (keep? item))) items "span: not a proper list"))

    (define (break stop? items)
      (split-before stop? items "break: not a proper list"))

    ;; The test of the last element is a tail call.
    (define-syntax define-quantifier
      (syntax-rules ()
        ((_ name connective message)
         (define name
           (case-lambda
             ((test items)
              (%list-case items message
                (connective)
                (let loop ((item (car items)) (rest (cdr items)))
                  (%list-case rest message
                    (test item)
                    (connective (test item) (loop (car rest) (cdr rest)))))))
             ((test left right)
              (define (both-go-on? left right)
                (%list-case left message #f (%list-case right message #f #t)))
              (if (both-go-on? left right)
                  (let loop ((left left) (right right))
                    (let ((left-rest (cdr left)) (right-rest (cdr right)))
                      (if (both-go-on? left-rest right-rest)
                          (connective (test (car left) (car right)) (loop left-rest right-rest))
                          (test (car left) (car right)))))
                  (connective)))
             ((test items . others)
              (let* ((lists (cons items others))
                     (heads (%cars lists message)))
                (if heads
                    (let loop ((heads heads) (tails (%cdrs lists)))
                      (let ((next (%cars tails message)))
                        (if next
                            (connective (apply test heads) (loop next (%cdrs tails)))
                            (apply test heads))))
                    (connective)))))))))

    (define-quantifier any or "any: not a proper list")
    (define-quantifier every and "every: not a proper list")

    (define list-index
      (case-lambda
        ((wanted? items)
         (let loop ((rest items) (index 0))
           (%list-case rest "list-index: not a proper list"
             #f
             (let ((later (cdr rest)))
               (if (wanted? (car rest)) index (loop later (%fx+ index 1)))))))
        ((wanted? items . others)
         (let loop ((lists (cons items others)) (index 0))
           (let ((heads (%cars lists "list-index: not a proper list")))
             (and heads
                  (let ((later (%cdrs lists)))
                    (if (apply wanted? heads) index (loop later (%fx+ index 1))))))))))

    (define delete
      (case-lambda
        ((key items) (delete key items equal?))
        ((key items same?)
         (keep-where (item items "delete: not a proper list") (not (same? key item))))))

    (define delete-duplicates
      (case-lambda
        ((items) (delete-duplicates items equal?))
        ((items same?)
         (let loop ((rest items) (kept '()))
           (%list-case rest "delete-duplicates: not a proper list"
             (reverse kept)
             (let ((item (car rest)))
               (loop (cdr rest)
                     (if (any (lambda (earlier) (same? earlier item)) kept)
                         kept
                         (cons item kept)))))))))

    (define (alist-cons key value entries)
      (cons (cons key value) entries))

    (define (alist-copy entries)
      (%list-case entries "alist-copy: not a proper list"
        '()
        (let ((entry (car entries)))
          (cons (if (pair? entry) (cons (car entry) (cdr entry)) entry)
                (alist-copy (cdr entries))))))

    (define alist-delete
      (case-lambda
        ((key entries) (alist-delete key entries equal?))
        ((key entries same?)
         (keep-where (entry entries "alist-delete: not a proper list")
           (begin (%check (pair? entry) "alist-delete: not a pair")
                  (not (same? key (car entry))))))))))
