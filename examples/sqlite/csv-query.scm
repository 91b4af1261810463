;;; Runs an SQL query on CSV files, and prints the answer as a table.
;;;
;;;   schc build examples/sqlite/csv-query.scm -O -lsqlite3
;;;   ./csv-query orders.csv people.csv 'select name, sum(price) from orders natural join people'
;;;
;;; Each file is a table named after it, with its first line as the names of the columns. Without
;;; files, standard input is the table `input`.
;; link: -lsqlite3
;; args: select town, count(*) as people, avg(age) as age, max(motto) as motto from input
;; args: group by town order by people desc, town
(import (scheme base) (scheme file) (scheme process-context) (srfi 1) (sqlite))

;;; Reading CSV

;; The rest of a field after its opening quote. Two quotes stand for one.
(define (read-quoted! port out)
  (let ((char (read-char port)))
    (cond ((eof-object? char) (error "a quoted field does not end"))
          ((and (char=? char #\") (not (eqv? (peek-char port) #\"))))
          (else (write-char (if (char=? char #\") (read-char port) char) out)
                (read-quoted! port out)))))

;; An empty field is #f.
(define (read-fields port)
  (let next ((fields '()) (out (open-output-string)))
    (define (with-this-field)
      (let ((text (get-output-string out)))
        (cons (and (not (string=? text "")) text) fields)))
    (let ((char (read-char port)))
      (cond ((or (eof-object? char) (char=? char #\newline)) (reverse (with-this-field)))
            ((char=? char #\,) (next (with-this-field) (open-output-string)))
            (else (case char
                    ((#\") (read-quoted! port out))
                    ((#\return) #f)
                    (else (write-char char out)))
                  (next fields out))))))

;; The fields of the next line that is not blank, or #f at the end.
(define (read-record port)
  (and (not (eof-object? (peek-char port)))
       (let ((fields (read-fields port)))
         (if (equal? fields '(#f)) (read-record port) fields))))

;;; Making tables

(define (join separator texts)
  (reduce (lambda (text joined) (string-append joined separator text)) "" texts))

(define (sql-name text)
  (define (escape char) (if (char=? char #\") "\"\"" (string char)))
  (string-append "\"" (join "" (map escape (string->list text))) "\""))

;; A `numeric` column holds a number wherever the text looks like one.
(define (import-table! database name port)
  (let* ((header (or (read-record port) (error "there is no line of column names in" name)))
         (columns (map (lambda (title) (string-append (sql-name (or title "")) " numeric")) header))
         (holes (map (lambda (title) "?") header)))
    (execute! database (string-append "create table " (sql-name name) "(" (join "," columns) ")"))
    (call-with-statement
     database (string-append "insert into " (sql-name name) " values(" (join "," holes) ")")
     (lambda (insert)
       (do ((record (read-record port) (read-record port)))
           ((not record))
         (unless (= (length record) (length header))
           (error "a line has the wrong number of fields in" name))
         (run! insert record))))))

(define extension ".csv")

(define (csv-file? argument)
  (let ((start (- (string-length argument) (string-length extension))))
    (and (> start 0) (string=? (string-copy argument start) extension))))

(define (table-name file)
  (let ((backwards (drop (reverse (string->list file)) (string-length extension))))
    (list->string (reverse (take-while (lambda (char) (not (char=? char #\/))) backwards)))))

;;; Printing

(define (cell->string cell)
  (cond ((number? cell) (number->string cell))
        (else (or cell ""))))

(define (padded cell width)
  (let* ((text (cell->string cell))
         (padding (make-string (- width (string-length text)) #\space)))
    (if (number? cell) (string-append padding text) (string-append text padding))))

(define (print-table titles rows)
  (define (widen row widths)
    (map (lambda (cell width) (max width (string-length (cell->string cell)))) row widths))
  (let ((widths (fold widen (map string-length titles) rows)))
    (define (print-row row)
      (write-string (string-append "| " (join " | " (map padded row widths)) " |\n")))
    (print-row titles)
    (print-row (map (lambda (width) (make-string width #\-)) widths))
    (for-each print-row rows)))

;;; The command

(define (query files sql)
  (call-with-database
   ":memory:"
   (lambda (database)
     (execute! database "begin")
     (when (null? files) (import-table! database "input" (current-input-port)))
     (for-each (lambda (file)
                 (call-with-input-file file
                   (lambda (port) (import-table! database (table-name file) port))))
               files)
     (call-with-statement
      database sql
      (lambda (statement) (print-table (column-names statement) (run! statement '())))))))

(define (fail . words)
  (write-string (string-append (join " " words) "\n") (current-error-port))
  (exit 1))

(let-values (((files words) (span csv-file? (cdr (command-line)))))
  (when (null? words) (fail "usage: csv-query [FILE.csv ...] QUERY"))
  (guard (fault ((error-object? fault)
                 (apply fail "csv-query:" (error-object-message fault)
                        (filter string? (error-object-irritants fault)))))
    (query files (join " " words))))
