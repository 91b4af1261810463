(define (mean items)
  (/ 10 (length items)))

(print (mean 5))
