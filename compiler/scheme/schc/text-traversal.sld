;;; Strings as sequences: mapping over them, and converting to and from vectors.
(define-library (schc text-traversal)
  (import (schc syntax) (schc primitives) (schc errors) (schc lists) (schc vectors)
          (only (schc strings) make-string))
  (export string-map string-for-each string->vector vector->string)
  (begin
    ;; Stores on the way up, for the same reason as `%tabulate-vector`.
    (define-syntax tabulate-string
      (syntax-rules ()
        ((_ (index count) element)
         (let ((size count))
           (let loop ((index 0))
             (if (%< index size)
                 (let ((character element))
                   (%check (char? character) "string-map: not a character")
                   (let ((result (loop (%fx+ index 1))))
                     (string-set! result index character)
                     result))
                 (make-string size #\space)))))))

    (define (column sources index)
      (map (lambda (source) (string-ref source index)) sources))

    (define string-map
      (case-lambda
        ((procedure source)
         (%check (string? source) "string-map: not a string")
         (tabulate-string (index (string-length source))
           (procedure (string-ref source index))))
        ((procedure first . others)
         (tabulate-string
             (index (%shortest first others string? string-length "string-map: not a string"))
           (%apply procedure (string-ref first index) (column others index))))))

    (define string-for-each
      (case-lambda
        ((procedure source)
         (%check (string? source) "string-for-each: not a string")
         (%do-range (index 0 (string-length source))
           (procedure (string-ref source index))))
        ((procedure first . others)
         (%do-range (index 0 (%shortest first others string? string-length
                                        "string-for-each: not a string"))
           (%apply procedure (string-ref first index) (column others index))))))

    (define string->vector
      (case-lambda
        ((source) (string->vector source 0))
        ((source start) (string->vector source start (and (string? source) (string-length source))))
        ((source start end)
         (%check (string? source) "string->vector: not a string")
         (%check-range start end (string-length source) "string->vector: range out of bounds")
         (let ((result (%make-vector (%fx- end start) #\space)))
           (%do-range (index start end)
             (vector-set! result (%fx- index start) (string-ref source index)))
           result))))

    (define vector->string
      (case-lambda
        ((source) (vector->string source 0))
        ((source start) (vector->string source start (and (vector? source) (vector-length source))))
        ((source start end)
         (%check (vector? source) "vector->string: not a vector")
         (%check-range start end (vector-length source) "vector->string: range out of bounds")
         (let ((result (make-string (%fx- end start) #\space)))
           (%do-range (index start end)
             (let ((character (vector-ref source index)))
               (%check (char? character) "vector->string: not a character")
               (string-set! result (%fx- index start) character)))
           result))))))
