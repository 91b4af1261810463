;;; SRFI 1: lists as sets. `same?` always gets its arguments in the order of their lists.
(define-library (schc lists sets)
  (import (scheme base) (schc lists folds) (schc lists search))
  (export lset<= lset= lset-adjoin lset-union lset-intersection lset-difference lset-xor
          lset-diff+intersection)
  (begin
    (define (flip same?)
      (lambda (a b) (same? b a)))

    (define (subset? same? small large)
      (or (eq? small large)
          (every (lambda (item) (member item large same?)) small)))

    (define (neighbours-all? related? sets)
      (or (null? sets)
          (and (every related? sets (cdr sets)) #t)))

    (define (lset<= same? . sets)
      (neighbours-all? (lambda (a b) (subset? same? a b)) sets))

    (define (lset= same? . sets)
      (neighbours-all? (lambda (a b) (and (subset? same? a b) (subset? (flip same?) b a))) sets))

    (define (adjoin-all same? set items)
      (fold (lambda (item set) (if (member item set (flip same?)) set (cons item set))) set items))

    (define (lset-adjoin same? set . items)
      (adjoin-all same? set items))

    (define (lset-union same? . sets)
      (reduce (lambda (set union)
                (if (or (null? union) (eq? set union)) set (adjoin-all same? union set)))
              '()
              sets))

    (define (lset-intersection same? set . others)
      (filter (lambda (item) (every (lambda (other) (member item other same?)) others)) set))

    (define (in-none-of same? sets)
      (lambda (item) (not (any (lambda (set) (member item set same?)) sets))))

    (define (lset-difference same? set . others)
      (filter (in-none-of same? others) set))

    (define (lset-diff+intersection same? set . others)
      (partition (in-none-of same? others) set))

    (define (lset-xor same? . sets)
      (reduce (lambda (later earlier)
                (append (lset-difference same? earlier later)
                        (lset-difference (flip same?) later earlier)))
              '()
              sets))))
