;;; The records of evaluated code, whose types the compiler cannot know.
(define-library (schc eval records)
  (import (scheme base) (only (srfi 1) iota))
  (export make-record-type make-record record-predicate record-accessor record-modifier field-index)
  (begin
    (define-record-type record-type (make-record-type name) record-type? (name record-type-name))

    (define-record-type record
      (make-record type fields)
      record?
      (type type-of)
      (fields record-fields))

    (define (has-type? object type)
      (and (record? object) (eq? (type-of object) type)))

    (define (record-predicate type)
      (lambda (object) (has-type? object type)))

    (define (checked-fields object type operation)
      (if (has-type? object type)
          (record-fields object)
          (error (string-append (symbol->string operation) ": not a record of type "
                                (without-brackets (symbol->string (record-type-name type))))
                 object)))

    (define (without-brackets name)
      (let ((last (- (string-length name) 1)))
        (if (and (> last 0) (char=? (string-ref name 0) #\<) (char=? (string-ref name last) #\>))
            (substring name 1 last)
            name)))

    (define (record-accessor type name index)
      (lambda (object) (vector-ref (checked-fields object type name) index)))

    (define (record-modifier type name index)
      (lambda (object value) (vector-set! (checked-fields object type name) index value)))

    ;; `select` takes all the fields and returns one. That tells apart fields that are spelt alike.
    (define (field-index fields select)
      (apply select (iota (length fields))))))
