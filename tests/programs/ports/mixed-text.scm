;; flags: -I ../support
;; Strings of every short length, with and without a wide character, across a port's growth.
(import (scheme base) (check))

(define (piece length last)
  (list->string (append (make-list length #\a) (list last))))

(define (pieces last)
  (do ((length 0 (+ length 1)) (all '() (cons (piece length last) all))) ((= length 70) all)))

(define (is-written-whole? texts)
  (let ((port (open-output-string)))
    (for-each (lambda (text) (write-string text port)) texts)
    (string=? (get-output-string port) (apply string-append texts))))

(check (is-written-whole? (pieces #\z)) #t)
(check (is-written-whole? (append (pieces #\x80) (pieces #\x141) (pieces #\z))) #t)
(check (map (lambda (length) (string-length (piece length #\z))) '(0 30 31 32)) (1 31 32 33))
(check-error (piece 3 5) "list->string: not a character" 5)
(check-error (piece 40 5) "list->string: not a character" 5)

(define (write-after-closing)
  (let ((port (open-output-string)))
    (write-string "abc" port)
    (close-port port)
    (guard (error ((error-object? error) (error-object-message error)))
      (write-string "" port))))

(check (write-after-closing) "write-string: not an open output port")

(report)
