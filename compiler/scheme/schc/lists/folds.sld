;;; SRFI 1: folding, unfolding and mapping.
(define-library (schc lists folds)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %fx+)
          (only (schc lists) %list-case %cars %cdrs) (schc lists shape))
  (export count fold fold-right pair-fold pair-fold-right reduce reduce-right unfold unfold-right
          append-map append-map! map! pair-for-each filter-map)
  (begin
    (define (apply-with-last procedure arguments final)
      (apply procedure (append arguments (list final))))

    (define fold
      (case-lambda
        ((combine seed items)
         (let loop ((rest items) (result seed))
           (%list-case rest "fold: not a proper list"
             result
             (loop (cdr rest) (combine (car rest) result)))))
        ((combine seed left right)
         (let loop ((left left) (right right) (result seed))
           (%list-case left "fold: not a proper list"
             result
             (%list-case right "fold: not a proper list"
               result
               (loop (cdr left) (cdr right) (combine (car left) (car right) result))))))
        ((combine seed items . others)
         (let loop ((lists (cons items others)) (result seed))
           (let ((heads (%cars lists "fold: not a proper list")))
             (if heads (loop (%cdrs lists) (apply-with-last combine heads result)) result))))))

    (define fold-right
      (case-lambda
        ((combine seed items)
         (let loop ((rest items))
           (%list-case rest "fold-right: not a proper list"
             seed
             (combine (car rest) (loop (cdr rest))))))
        ((combine seed items . others)
         (let loop ((lists (cons items others)))
           (let ((heads (%cars lists "fold-right: not a proper list")))
             (if heads (apply-with-last combine heads (loop (%cdrs lists))) seed))))))

    ;; The tails are taken before `combine` runs, so it may relink the pairs.
    (define pair-fold
      (case-lambda
        ((combine seed items)
         (let loop ((rest items) (result seed))
           (%list-case rest "pair-fold: not a proper list"
             result
             (loop (cdr rest) (combine rest result)))))
        ((combine seed items . others)
         (let loop ((lists (cons items others)) (result seed))
           (if (%cars lists "pair-fold: not a proper list")
               (loop (%cdrs lists) (apply-with-last combine lists result))
               result)))))

    (define pair-fold-right
      (case-lambda
        ((combine seed items)
         (let loop ((rest items))
           (%list-case rest "pair-fold-right: not a proper list"
             seed
             (combine rest (loop (cdr rest))))))
        ((combine seed items . others)
         (let loop ((lists (cons items others)))
           (if (%cars lists "pair-fold-right: not a proper list")
               (apply-with-last combine lists (loop (%cdrs lists)))
               seed)))))

    (define (pair-for-each procedure . lists)
      (let loop ((lists lists))
        (when (and (pair? lists) (%cars lists "pair-for-each: not a proper list"))
          (let ((tails (%cdrs lists)))
            (apply procedure lists)
            (loop tails)))))

    (define (reduce combine identity items)
      (%list-case items "reduce: not a proper list"
        identity
        (fold combine (car items) (cdr items))))

    (define (reduce-right combine identity items)
      (%list-case items "reduce-right: not a proper list"
        identity
        (let loop ((item (car items)) (rest (cdr items)))
          (%list-case rest "reduce-right: not a proper list"
            item
            (combine item (loop (car rest) (cdr rest)))))))

    (define count
      (case-lambda
        ((counts? items)
         (let loop ((rest items) (total 0))
           (%list-case rest "count: not a proper list"
             total
             (loop (cdr rest) (if (counts? (car rest)) (%fx+ total 1) total)))))
        ((counts? items . others)
         (let loop ((lists (cons items others)) (total 0))
           (let ((heads (%cars lists "count: not a proper list")))
             (if heads
                 (loop (%cdrs lists) (if (apply counts? heads) (%fx+ total 1) total))
                 total))))))

    (define unfold
      (case-lambda
        ((stop? element next seed) (unfold stop? element next seed (lambda (seed) '())))
        ((stop? element next seed make-tail)
         (let loop ((seed seed))
           (if (stop? seed) (make-tail seed) (cons (element seed) (loop (next seed))))))))

    (define unfold-right
      (case-lambda
        ((stop? element next seed) (unfold-right stop? element next seed '()))
        ((stop? element next seed tail)
         (let loop ((seed seed) (result tail))
           (if (stop? seed)
               result
               (let ((item (element seed)))
                 (loop (next seed) (cons item result))))))))

    (define append-map
      (case-lambda
        ((procedure items)
         (%list-case items "append-map: not a proper list"
           '()
           (let loop ((rest (cdr items)) (piece (procedure (car items))))
             (%list-case rest "append-map: not a proper list"
               piece
               (append piece (loop (cdr rest) (procedure (car rest))))))))
        ((procedure items . others) (concatenate (apply map procedure items others)))))

    (define append-map!
      (case-lambda
        ((procedure items) (concatenate! (map procedure items)))
        ((procedure items . others) (concatenate! (apply map procedure items others)))))

    (define map!
      (case-lambda
        ((procedure items)
         (let loop ((rest items))
           (%list-case rest "map!: not a proper list"
             items
             (begin (set-car! rest (procedure (car rest)))
                    (loop (cdr rest))))))
        ((procedure items . others)
         (let loop ((lists (cons items others)))
           (let ((heads (%cars lists "map!: not a proper list")))
             (if heads
                 (let ((later (%cdrs lists)))
                   (set-car! (car lists) (apply procedure heads))
                   (loop later))
                 items))))))

    (define filter-map
      (case-lambda
        ((procedure items)
         (let loop ((rest items))
           (%list-case rest "filter-map: not a proper list"
             '()
             (let* ((later (cdr rest))
                    (value (procedure (car rest))))
               (if value (cons value (loop later)) (loop later))))))
        ((procedure items . others)
         (filter-map (lambda (value) value) (apply map procedure items others)))))))
