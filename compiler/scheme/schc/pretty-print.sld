;;; Writing a datum on as many lines as it needs.
(define-library (schc pretty-print)
  (import (scheme base) (scheme case-lambda) (scheme write))
  (export pretty-print)
  (begin
    (define line-width 79)

    (define (written object)
      (let ((port (open-output-string)))
        (write object port)
        (get-output-string port)))

    ;; What is left of `budget` after one is spent on each part of `object`, or #f if it runs out.
    (define (spend budget object)
      (cond ((or (not budget) (= budget 0)) #f)
            ((pair? object) (spend (spend (- budget 1) (car object)) (cdr object)))
            ((and (vector? object) (> (vector-length object) 0))
             (spend (- budget 1) (vector->list object)))
            (else (- budget 1))))

    ;; Without a cycle, each character of the text accounts for at most two parts.
    (define (circular? object)
      (not (spend (* 2 (string-length (written object))) object)))

    (define (fits? object column)
      (and (spend (* 2 line-width) object)
           (<= (+ column (string-length (written object))) line-width)))

    (define (lay-out object column port)
      (cond ((fits? object column) (write object port))
            ((pair? object) (lay-out-list object column port))
            ((and (vector? object) (> (vector-length object) 0))
             (write-char #\# port)
             (lay-out-list (vector->list object) (+ column 1) port))
            (else (write object port))))

    ;; One element to a line, except that a leading symbol keeps the next one beside it.
    (define (lay-out-list items column port)
      (write-char #\( port)
      (cond ((and (symbol? (car items)) (pair? (cdr items)))
             (let ((head (written (car items))))
               (write-string head port)
               (write-char #\space port)
               (lay-out (cadr items) (+ column 2 (string-length head)) port)
               (lay-out-rest (cddr items) (+ column 2) port)))
            (else (lay-out (car items) (+ column 1) port)
                  (lay-out-rest (cdr items) (+ column 1) port)))
      (write-char #\) port))

    (define (lay-out-rest items column port)
      (unless (null? items)
        (newline port)
        (write-string (make-string column #\space) port)
        (cond ((pair? items)
               (lay-out (car items) column port)
               (lay-out-rest (cdr items) column port))
              (else (write-string ". " port)
                    (lay-out items (+ column 2) port)))))

    (define pretty-print
      (case-lambda
        ((object) (pretty-print object (current-output-port)))
        ((object port)
         (if (circular? object) (write object port) (lay-out object 0 port))
         (newline port))))))
