;;; How programs print when another Scheme runs them too: with no message, record or flonum syntax.

(define (portable value)
  (cond [(pair? value) (cons (portable (car value)) (portable (cdr value)))]
        [(vector? value) (vector-map portable value)]
        [(string? value) (map char->integer (string->list value))]
        [(char? value) (list 'char (char->integer value))]
        [(or (symbol? value) (boolean? value) (null? value)) value]
        [(not (number? value)) 'opaque]
        [(exact? value) value]
        [(nan? value) 'nan]
        [(finite? value) (list 'inexact (exact value))]
        [else (list 'infinite (positive? value))]))

(define (show value) (write (portable value)) (newline))

(define (describe condition) (if (or (number? condition) (symbol? condition)) condition 'error))
