(define (inner) 'included)
