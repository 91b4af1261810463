;; A search that tries both values of each unknown, through one shared procedure.

(define (for-some-answer continue)
  (or (continue #f) (continue #t)))

;; Knights tell the truth and knaves lie. Ann says that Bob is a knave, Bob says that Ann and Cy
;; are alike, and Cy says that Ann is a knight.
(define (consistent? ann bob cy)
  (and (eq? ann (not bob))
       (eq? bob (eq? ann cy))
       (eq? cy ann)))

(define (solvable? puzzle)
  (for-some-answer
   (lambda (ann)
     (for-some-answer
      (lambda (bob)
        (for-some-answer (lambda (cy) (puzzle ann bob cy))))))))

(print (solvable? consistent?))
