;;; Parser combinators, and two grammars built from them: arithmetic and JSON.
;;; Input: how many times to parse each document.
(import (scheme base) (scheme char) (scheme read) (scheme write))

;;; A parser takes a string and a position. It returns #f, or a value and the next position.

(define-record-type success
  (succeed value position)
  success?
  (value success-value)
  (position success-position))

(define (return value)
  (lambda (text position) (succeed value position)))

(define (bind parser continue)
  (lambda (text position)
    (let ((result (parser text position)))
      (and result
           ((continue (success-value result)) text (success-position result))))))

(define (satisfy wanted?)
  (lambda (text position)
    (and (< position (string-length text))
         (let ((char (string-ref text position)))
           (and (wanted? char) (succeed char (+ position 1)))))))

(define (either first second)
  (lambda (text position)
    (or (first text position) (second text position))))

(define (choice parser . others)
  (if (null? others) parser (either parser (apply choice others))))

(define (transform convert parser)
  (bind parser (lambda (value) (return (convert value)))))

(define (combine join first second)
  (bind first (lambda (a) (transform (lambda (b) (join a b)) second))))

(define (keep-left first second) (combine (lambda (a b) a) first second))
(define (keep-right first second) (combine (lambda (a b) b) first second))

(define (fold-many step initial parser)
  (lambda (text position)
    (let loop ((value initial) (position position))
      (let ((result (parser text position)))
        (if result
            (loop (step value (success-value result)) (success-position result))
            (succeed value position))))))

(define (many parser)
  (transform reverse (fold-many (lambda (items item) (cons item items)) '() parser)))

(define (separated-by separator parser)
  (either (combine cons parser (many (keep-right separator parser)))
          (return '())))

;; Operands joined by left-associative operators, each of which parses to a procedure.
(define (chain operator operand)
  (bind operand
        (lambda (first)
          (fold-many (lambda (left step) ((car step) left (cdr step)))
                     first
                     (combine cons operator operand)))))

(define (parse parser text)
  (let ((result (parser text 0)))
    (if (and result (= (success-position result) (string-length text)))
        (success-value result)
        (error "syntax error in" text))))

;;; Tokens

(define blanks (fold-many (lambda (count char) (+ count 1)) 0 (satisfy char-whitespace?)))
(define (token parser) (keep-left parser blanks))
(define (exactly char) (satisfy (lambda (other) (char=? other char))))
(define (mark char) (token (exactly char)))
(define (between open close parser) (keep-right (mark open) (keep-left parser (mark close))))

(define (word spelling value)
  (let loop ((chars (string->list spelling)))
    (if (null? chars)
        (token (return value))
        (keep-right (exactly (car chars)) (loop (cdr chars))))))

(define digit
  (transform (lambda (char) (- (char->integer char) (char->integer #\0)))
             (satisfy char-numeric?)))

(define natural
  (token (bind digit (lambda (first) (fold-many (lambda (n d) (+ (* n 10) d)) first digit)))))

;;; Arithmetic, evaluated as it is parsed

(define (expression text position) (sum text position))

(define factor (either natural (between #\( #\) expression)))
(define product (chain (choice (word "*" *) (word "div" quotient) (word "mod" modulo)) factor))
(define sum (chain (either (word "+" +) (word "-" -)) product))

;;; JSON: objects become association lists, and arrays vectors

(define (json text position) (json-value text position))

(define json-string
  (keep-right (exactly #\")
              (keep-left (transform list->string (many (satisfy (lambda (c) (not (char=? c #\"))))))
                         (mark #\"))))

(define json-member (combine cons (keep-left json-string (mark #\:)) json))

(define json-value
  (choice natural
          json-string
          (between #\{ #\} (separated-by (mark #\,) json-member))
          (transform list->vector (between #\[ #\] (separated-by (mark #\,) json)))
          (word "true" #t)
          (word "false" #f)
          (word "null" 'null)))

(define (weight value)
  (cond ((number? value) value)
        ((string? value) (string-length value))
        ((vector? value) (weight (vector->list value)))
        ((pair? value) (+ (weight (car value)) (weight (cdr value))))
        (else 1)))

;;; Documents

(define (formula depth)
  (if (zero? depth)
      "17"
      (let ((inner (formula (- depth 1))))
        (string-append "(" inner " * " (number->string (+ depth 30)) " + 1000 div 7 - " inner
                       ") mod 9973"))))

(define (inventory depth)
  (if (zero? depth)
      "[true, null, 42]"
      (let ((inner (inventory (- depth 1))))
        (string-append "{\"name\": \"shelf\", \"size\": " (number->string (* depth 111))
                       ", \"full\": false, \"parts\": [" inner ", " inner "]}"))))

(define (total-of rounds thunk)
  (do ((round 0 (+ round 1))
       (total 0 (+ total (thunk))))
      ((= round rounds) total)))

(define (show label value)
  (display label)
  (display value)
  (newline))

(let ((rounds (read))
      (arithmetic (formula 5))
      (document (inventory 4)))
  (show "arithmetic: " (total-of rounds (lambda () (parse expression arithmetic))))
  (show "json: " (total-of rounds (lambda () (weight (parse json document))))))
