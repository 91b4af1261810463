(define (area) (* side side))
(display "before")
(define result (area))
(define side 2)
