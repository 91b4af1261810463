;;; Enough of SQLite's C interface to run statements and read their rows.
(define-library (sqlite)
  (import (scheme base) (schc foreign))
  (export call-with-database execute! call-with-statement run! column-names)
  (begin
    (define open (foreign-procedure "sqlite3_open" (string void*) int))
    (define close (foreign-procedure "sqlite3_close" (void*) int))
    (define last-error (foreign-procedure "sqlite3_errmsg" (void*) string))
    (define prepare (foreign-procedure "sqlite3_prepare_v2" (void* string int void* void*) int))
    (define finalize (foreign-procedure "sqlite3_finalize" (void*) int))
    (define database-of (foreign-procedure "sqlite3_db_handle" (void*) void*))
    (define bind-text (foreign-procedure "sqlite3_bind_text" (void* int string int iptr) int))
    (define bind-null (foreign-procedure "sqlite3_bind_null" (void* int) int))
    (define step (foreign-procedure "sqlite3_step" (void*) int))
    (define reset (foreign-procedure "sqlite3_reset" (void*) int))
    (define column-count (foreign-procedure "sqlite3_column_count" (void*) int))
    (define column-name (foreign-procedure "sqlite3_column_name" (void* int) string))
    (define column-type (foreign-procedure "sqlite3_column_type" (void* int) int))
    (define column-integer (foreign-procedure "sqlite3_column_int64" (void* int) integer-64))
    (define column-real (foreign-procedure "sqlite3_column_double" (void* int) double))
    (define column-text (foreign-procedure "sqlite3_column_text" (void* int) string))

    ;; From sqlite3.h.
    (define status-ok 0)
    (define status-row 100)
    (define status-done 101)
    (define type-integer 1)
    (define type-real 2)
    (define up-to-the-zero -1)
    ;; SQLITE_TRANSIENT has SQLite copy a string, which lives only as long as the call.
    (define copy-it -1)

    ;; Gives the status of (fill address), and the pointer that it stored at that address.
    (define (receive-pointer fill)
      (let* ((address (foreign-alloc (foreign-sizeof 'void*)))
             (status (fill address))
             (pointer (foreign-ref 'void* address 0)))
        (foreign-free address)
        (values status pointer)))

    (define (expect wanted status database)
      (unless (= status wanted) (error (last-error database))))

    (define (call-with-database file use)
      (let-values (((status database) (receive-pointer (lambda (out) (open file out)))))
        (dynamic-wind (lambda () (expect status-ok status database))
                      (lambda () (use database))
                      (lambda () (close database)))))

    (define (call-with-statement database sql use)
      (let-values (((status statement)
                    (receive-pointer (lambda (out) (prepare database sql up-to-the-zero out 0)))))
        (expect status-ok status database)
        (when (zero? statement) (error "there is no statement to run"))
        (dynamic-wind (lambda () (reset statement))
                      (lambda () (use statement))
                      (lambda () (finalize statement)))))

    (define (map-columns read-column statement)
      (do ((index (- (column-count statement) 1) (- index 1))
           (columns '() (cons (read-column statement index) columns)))
          ((< index 0) columns)))

    (define (column-names statement)
      (map-columns column-name statement))

    (define (column-value statement index)
      (let ((type (column-type statement index)))
        (cond ((= type type-integer) (column-integer statement index))
              ((= type type-real) (column-real statement index))
              (else (column-text statement index)))))

    (define (bind! statement index text)
      (expect status-ok
              (if text
                  (bind-text statement index text up-to-the-zero copy-it)
                  (bind-null statement index))
              (database-of statement)))

    ;; Runs a statement on parameters that are strings, and gives its rows. NULL is #f both ways.
    (define (run! statement parameters)
      (reset statement)
      (do ((rest parameters (cdr rest))
           (index 1 (+ index 1)))
          ((null? rest))
        (bind! statement index (car rest)))
      (let collect ((rows '()))
        (let ((status (step statement)))
          (cond ((= status status-row) (collect (cons (map-columns column-value statement) rows)))
                (else (expect status-done status (database-of statement))
                      (reverse rows))))))

    (define (execute! database sql)
      (call-with-statement database sql (lambda (statement) (run! statement '()))))))
