(define unit 'metre)
