;;; SRFI 48: intermediate format strings. The text is made whole before any of it is written.
(define-library (srfi 48)
  (import (scheme base) (scheme char) (scheme complex) (scheme inexact) (scheme write)
          (only (schc errors) %check %fail) (schc pretty-print))
  (export format)
  (begin
    (define (format first . rest)
      (cond ((string? first) (formatted first rest))
            ((null? rest) (%fail "format: not a string" first))
            ((not first) (formatted (car rest) (cdr rest)))
            ((eq? first #t) (write-string (formatted (car rest) (cdr rest))))
            ((output-port? first) (write-string (formatted (car rest) (cdr rest)) first))
            (else (%fail "format: not a port, boolean or string" first))))

    (define (formatted template objects)
      (let ((port (open-output-string)))
        (for-each (lambda (piece) (write-string piece port))
                  (reverse (add-template template objects '())))
        (get-output-string port)))

    ;; `pieces` is the text so far: strings that are not empty, latest first.
    (define (add text pieces)
      (if (string=? text "") pieces (cons text pieces)))

    (define (after-newline? pieces)
      (and (pair? pieces)
           (char=? (string-ref (car pieces) (- (string-length (car pieces)) 1)) #\newline)))

    (define (add-template template objects pieces)
      (define (char-at index)
        (unless (< index (string-length template)) (%fail "format: incomplete directive" template))
        (char-downcase (string-ref template index)))
      (define (first objects)
        (if (pair? objects) (car objects) (%fail "format: too few arguments" template)))
      (define (text-from start objects pieces)
        (let* ((end (skip-while (lambda (char) (not (char=? char #\~))) template start))
               (pieces (add (substring template start end) pieces)))
          (cond ((< end (string-length template)) (directive-at (+ end 1) objects pieces))
                ((null? objects) pieces)
                (else (%fail "format: too many arguments" template)))))
      (define (directive-at index objects pieces)
        (define (insert text) (text-from (+ index 1) objects (add text pieces)))
        (case (char-at index)
          ((#\~) (insert "~"))
          ((#\t) (insert "\t"))
          ((#\%) (insert "\n"))
          ((#\_) (insert " "))
          ((#\h) (insert help))
          ((#\&) (insert (if (after-newline? pieces) "" "\n")))
          ((#\? #\k)
           (let* ((inner (first objects))
                  (arguments (first (cdr objects))))
             (%check (list? arguments) "format: not a proper list")
             (text-from (+ index 1) (cddr objects) (add-template inner arguments pieces))))
          ((#\f #\0 #\1 #\2 #\3 #\4 #\5 #\6 #\7 #\8 #\9) (fixed-at index objects pieces))
          (else
           (let ((text ((converter (char-at index)) (first objects))))
             (text-from (+ index 1) (cdr objects) (add text pieces))))))
      ;; ~F, ~wF or ~w,dF.
      (define (fixed-at start objects pieces)
        (let* ((comma (skip-while char-numeric? template start))
               (end (if (char=? (char-at comma) #\,)
                        (skip-while char-numeric? template (+ comma 1))
                        comma))
               (width (or (string->number (substring template start comma)) 0))
               (digits (and (< comma end) (string->number (substring template (+ comma 1) end)))))
          (unless (char=? (char-at end) #\f) (%fail "format: unknown directive" (char-at end)))
          (let ((text (pad-left (fixed (first objects) digits) width #\space)))
            (text-from (+ end 1) (cdr objects) (add text pieces)))))
      (%check (string? template) "format: not a string")
      (text-from 0 objects pieces))

    (define (skip-while skip? text index)
      (if (and (< index (string-length text)) (skip? (string-ref text index)))
          (skip-while skip? text (+ index 1))
          index))

    ;; What turns the object of a directive into text.
    (define (converter directive)
      (case directive
        ((#\a) (shown-by display))
        ((#\s) (shown-by write))
        ((#\w) (shown-by write-shared))
        ((#\y) (shown-by pretty-print))
        ((#\c) (lambda (char) (%check (char? char) "format: not a character") (string char)))
        ((#\d) (in-radix 10))
        ((#\x) (in-radix 16))
        ((#\o) (in-radix 8))
        ((#\b) (in-radix 2))
        (else (%fail "format: unknown directive" directive))))

    (define (shown-by show)
      (lambda (object)
        (let ((port (open-output-string)))
          (show object port)
          (get-output-string port))))

    (define (in-radix radix)
      (lambda (number)
        (%check (number? number) "format: not a number")
        (number->string number radix)))

    (define (pad-left text width char)
      (string-append (make-string (max 0 (- width (string-length text))) char) text))

    (define (fixed object digits)
      (cond ((string? object) object)
            ((not (number? object)) (%fail "format: not a number or string" object))
            ((not digits) (number->string object))
            ((real? object) (with-digits (inexact object) digits))
            (else
             (let* ((imaginary (with-digits (inexact (imag-part object)) digits))
                    (sign (if (memv (string-ref imaginary 0) '(#\+ #\-)) "" "+")))
               (string-append (with-digits (inexact (real-part object)) digits)
                              sign imaginary "i")))))

    ;; Rounds the decimal numeral that `number` prints as, so 2.675 gives 2.68. A number that prints
    ;; with a positive exponent keeps it.
    (define (with-digits number digits)
      (let ((text (number->string number)))
        (cond ((not (finite? number)) text)
              ((< (abs number) 1e21) (rounded text digits))
              (else
               (let ((mark (skip-while (lambda (char) (not (char=? char #\e))) text 0)))
                 (string-append (rounded (substring text 0 mark) digits)
                                (string-copy text mark)))))))

    (define (rounded numeral digits)
      (let* ((size (abs (string->number (string-append "#e" numeral))))
             (scaled (round (* size (expt 10 digits))))
             (text (pad-left (number->string scaled) (+ digits 1) #\0))
             (point (- (string-length text) digits)))
        (string-append (if (char=? (string-ref numeral 0) #\-) "-" "")
                       (substring text 0 point) "." (string-copy text point))))

    (define help
      "(format [port] template object ...)
The port is an output port, #t for the current one, or #f to get a string. Text is Unicode.
~a     an object, as by display
~s     an object, as by write
~w     an object, as by write-shared
~y     an object, on as many lines as it needs
~d     a number in decimal
~x     a number in hexadecimal
~o     a number in octal
~b     a number in binary
~w,dF  a number or string, padded to width w, with d digits after the point
~c     a character
~?     a template, and a list of objects for it
~k     the same as ~?
~~     a tilde
~t     a tab
~_     a space
~%     a newline
~&     a newline, unless this call has just made one
~h     this text
")))
