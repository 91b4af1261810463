(define-syntax twice (syntax-rules () ((_ form) (list form form))))
