;;; Codecs: one description of a datum's shape gives both its encoder and its decoder.
;;; Input: how many times to send each message and read it back.
(import (scheme base) (scheme read) (scheme write))

;;; A codec writes a value through `put`, a byte at a time, and reads one from `get`.

(define-record-type codec
  (make-codec writer reader)
  codec?
  (writer codec-writer)
  (reader codec-reader))

(define (encode! codec value put) ((codec-writer codec) value put))
(define (decode codec get) ((codec-reader codec) get))

;; Seven bits to a byte, least first. The top bit says that more follow.
(define natural
  (make-codec (lambda (number put)
                (let loop ((rest number))
                  (cond ((< rest 128) (put rest))
                        (else (put (+ 128 (remainder rest 128)))
                              (loop (quotient rest 128))))))
              (lambda (get)
                (let loop ((sum 0) (weight 1))
                  (let ((byte (get)))
                    (if (< byte 128)
                        (+ sum (* byte weight))
                        (loop (+ sum (* (- byte 128) weight)) (* weight 128))))))))

(define (via codec to from)
  (make-codec (lambda (value put) (encode! codec (to value) put))
              (lambda (get) (from (decode codec get)))))

(define (both join first-of first second-of second)
  (make-codec (lambda (value put)
                (encode! first (first-of value) put)
                (encode! second (second-of value) put))
              (lambda (get)
                (let* ((a (decode first get)) (b (decode second get)))
                  (join a b)))))

(define (either first? first second)
  (make-codec (lambda (value put)
                (cond ((first? value) (put 0) (encode! first value put))
                      (else (put 1) (encode! second value put))))
              (lambda (get)
                (if (zero? (get)) (decode first get) (decode second get)))))

(define (constant value)
  (make-codec (lambda (ignored put) #f) (lambda (get) value)))

(define (list-of item)
  (make-codec (lambda (items put)
                (encode! natural (length items) put)
                (for-each (lambda (value) (encode! item value put)) items))
              (lambda (get)
                (let loop ((left (decode natural get)) (items '()))
                  (if (zero? left)
                      (reverse items)
                      (loop (- left 1) (cons (decode item get) items)))))))

;; `describe` gets the codec that it is describing.
(define (recursive describe)
  (letrec* ((self (make-codec (lambda (value put) (encode! body value put))
                              (lambda (get) (decode body get))))
            (body (describe self)))
    self))

(define integer
  (via natural
       (lambda (n) (if (negative? n) (- -1 (* 2 n)) (* 2 n)))
       (lambda (n) (if (odd? n) (quotient (- -1 n) 2) (quotient n 2)))))

(define quarters
  (via integer (lambda (x) (exact (round (* x 4.0)))) (lambda (n) (/ (inexact n) 4.0))))

(define text (via (list-of (via natural char->integer integer->char)) string->list list->string))
(define (pair-of first second) (both cons car first cdr second))
(define (optional codec) (either not (constant #f) codec))

;;; Messages

(define (tabulate count item)
  (do ((index (- count 1) (- index 1))
       (items '() (cons (item index) items)))
      ((negative? index) items)))

(define track (list-of (pair-of quarters quarters)))
(define a-track (tabulate 40 (lambda (i) (cons (+ 5.0 (* i 1.25)) (- 300.0 (* i i 0.5))))))

(define stock (list-of (pair-of text (optional natural))))
(define a-stock
  (tabulate 12 (lambda (i)
                 (cons (string-append "part-" (number->string (* i 37)))
                       (and (odd? i) (* i i 100))))))

(define tree (recursive (lambda (tree) (either pair? (pair-of tree tree) integer))))
(define a-tree
  (let grow ((depth 5) (label 1))
    (if (zero? depth)
        label
        (cons (grow (- depth 1) (* label -3)) (grow (- depth 1) (+ label 7))))))

(define buffer (make-bytevector 4096))

;; Returns the value as read back, and the number of bytes that it took.
(define (round-trip codec value)
  (let ((written 0) (taken 0))
    (encode! codec value (lambda (byte)
                           (bytevector-u8-set! buffer written byte)
                           (set! written (+ written 1))))
    (values (decode codec (lambda ()
                            (set! taken (+ taken 1))
                            (bytevector-u8-ref buffer (- taken 1))))
            written)))

(define (relay name codec original times)
  (let loop ((left times) (value original) (bytes 0))
    (if (zero? left)
        (for-each display (list name ": " bytes " bytes, "
                                (if (equal? value original) "intact" "damaged") "\n"))
        (let-values (((copy size) (round-trip codec value)))
          (loop (- left 1) copy (+ bytes size))))))

(define times (read))
(relay "track" track a-track times)
(relay "stock" stock a-stock times)
(relay "tree" tree a-tree times)
