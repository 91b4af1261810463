;; flags: -I ../support
(import (scheme base) (scheme file) (scheme read) (scheme write) (check))

(define (file-fault thunk) (guard (e ((file-error? e) (error-object-message e))) (thunk)))
(define (store! name bytes)
  (call-with-port (open-binary-output-file name) (lambda (port) (write-bytevector bytes port))))
(define (drain name reader)
  (call-with-input-file name
    (lambda (port)
      (do ((item (reader port) (reader port)) (items '() (cons item items)))
          ((eof-object? item) (reverse items))))))

(with-output-to-file "é t.txt" (lambda () (write '(λ "x"))))
(check (file-exists? "é t.txt") #t)
(check (with-input-from-file "é t.txt" read) (λ "x"))
(call-with-output-file "é t.txt" (lambda (port) (write-char #\λ port)))
(check (call-with-port (open-binary-input-file "é t.txt") (lambda (port) (read-bytevector 9 port)))
       #u8(206 187))
(delete-file "é t.txt")
(check (file-exists? "é t.txt") #f)

(store! "malformed" #u8(97 255 226 130 98 240 159))
(check (drain "malformed" read-char) (#\a #\xfffd #\xfffd #\b #\xfffd))
(check (drain "malformed" read-line) ("a\xfffd;\xfffd;b\xfffd;"))

;; A line of 11 bytes, so that the ends of buffers fall inside characters, words and line endings.
(define lines (make-list 3000 "€ abc 1\r\n"))
(define text (apply string-append lines))
(store! "long" (string->utf8 text))
(check (equal? (list->string (drain "long" read-char)) text) #t)
(check (equal? (drain "long" read-line) (make-list 3000 "€ abc 1")) #t)
(check (equal? (drain "long" read) (apply append (make-list 3000 '(€ abc 1)))) #t)
(check (equal? (drain "long" (lambda (port) (read-string 9 port))) lines) #t)
(store! "one-line" (make-bytevector 200000 97))
(check (map string-length (drain "one-line" read-line)) (200000))

;; Ports that nobody closes must not use up the file descriptors.
(do ((count 0 (+ count 1))) ((= count 5000)) (open-input-file "long"))

(check (file-fault (lambda () (open-input-file "absent")))
       "open-input-file: no such file or directory")
(check (file-fault (lambda () (open-input-file "."))) "open-input-file: is a directory")
(check (file-fault (lambda () (open-output-file "absent/x")))
       "open-output-file: no such file or directory")
(check (file-fault (lambda () (delete-file "absent"))) "delete-file: no such file or directory")
(check (file-fault (lambda () (call-with-output-file "/dev/full" newline)))
       "close-port: no space left on device")
(check (file-exists? "a\x0;b") #f)

(report)
