;;; SRFI 13: taking strings apart and putting them together. Every result is a new string.
(define-library (schc strings shape)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %append-strings)
          (only (schc lists) %index?) (schc arguments) (schc strings arguments))
  (export string-null? substring/shared string-take string-drop string-take-right string-drop-right
          string-pad string-pad-right string-reverse string-reverse! reverse-list->string
          string-concatenate string-concatenate-reverse string-join string-replace
          xsubstring string-xcopy!)
  (begin
    (define (string-null? text)
      (%require 'string-null? (string? text) "not a string")
      (= (string-length text) 0))

    (define-on-range (substring/shared text) () (text start end)
      (substring text start end))

    (define (at-most? count size)
      (and (%index? count) (<= count size)))

    (define-syntax define-cut
      (syntax-rules ()
        ((_ (name count size) start end)
         (define (name text count)
           (%require 'name (string? text) "not a string")
           (let ((size (string-length text)))
             (%require 'name (at-most? count size) "not a valid length")
             (substring text start end))))))

    (define-cut (string-take count size) 0 count)
    (define-cut (string-drop count size) count size)
    (define-cut (string-take-right count size) (- size count) size)
    (define-cut (string-drop-right count size) 0 (- size count))

    (define-on-range (string-pad text width) ((fill #\space)) (text start end)
      (%require 'string-pad (%index? width) "not a valid length")
      (let ((result (make-string width fill))
            (kept (min width (- end start))))
        (string-copy! result (- width kept) text (- end kept) end)
        result))

    (define-on-range (string-pad-right text width) ((fill #\space)) (text start end)
      (%require 'string-pad-right (%index? width) "not a valid length")
      (let ((result (make-string width fill)))
        (string-copy! result 0 text start (min end (+ start width)))
        result))

    (define-on-range (string-reverse! text) () (text start end)
      (do ((left start (+ left 1))
           (right (- end 1) (- right 1)))
          ((>= left right))
        (let ((char (string-ref text left)))
          (string-set! text left (string-ref text right))
          (string-set! text right char))))

    (define-on-range (string-reverse text) () (text start end)
      (let ((result (substring text start end)))
        (string-reverse! result)
        result))

    (define (reverse-list->string chars)
      (let ((result (list->string chars)))
        (string-reverse! result)
        result))

    (define (string-concatenate texts)
      (%require 'string-concatenate (list? texts) "not a proper list")
      (%append-strings texts))

    (define string-concatenate-reverse
      (case-lambda
        ((texts) (string-concatenate (reverse texts)))
        ((texts final) (string-concatenate-reverse (cons final texts)))
        ((texts final end) (string-concatenate-reverse texts (string-take final end)))))

    (define (each-after delimiter texts)
      (if (null? texts) '() (cons delimiter (cons (car texts) (each-after delimiter (cdr texts))))))

    (define string-join
      (case-lambda
        ((texts) (string-join texts " " 'infix))
        ((texts delimiter) (string-join texts delimiter 'infix))
        ((texts delimiter grammar)
         (%require 'string-join (list? texts) "not a proper list")
         (%require 'string-join (string? delimiter) "not a string")
         (let ((pieces (each-after delimiter texts)))
           (string-concatenate
            (case grammar
              ((prefix) pieces)
              ((suffix) (if (null? pieces) '() (append (cdr pieces) (list delimiter))))
              ((infix) (if (null? pieces) '() (cdr pieces)))
              ((strict-infix)
               (%require 'string-join (pair? texts) "nothing to join")
               (cdr pieces))
              (else (%reject 'string-join "not a grammar" grammar))))))))

    (define-on-range (string-replace text insertion from to) () (insertion start end)
      (%require 'string-replace (string? text) "not a string")
      (%require-range 'string-replace from to (string-length text))
      (string-append (substring text 0 from) (substring insertion start end) (string-copy text to)))

    (define-on-range (xsubstring text from) ((to #f)) (text start end)
      (%require 'xsubstring (exact-integer? from) "not an exact integer")
      (let ((to (or to (+ from (- end start)))))
        (unless (and (exact-integer? to) (if (= start end) (= from to) (<= from to)))
          (error "xsubstring: not a valid range" from to))
        (let ((result (make-string (- to from))))
          (do ((index from (+ index 1))) ((= index to) result)
            (string-set! result (- index from)
                         (string-ref text (+ start (modulo index (- end start)))))))))

    (define-on-range (string-xcopy! target at text from) ((to #f)) (text start end)
      (string-copy! target at (xsubstring text from to start end)))))
