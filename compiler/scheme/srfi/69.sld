;;; SRFI 69: hash tables. They are walked in order of insertion, and no hash that a program can see
;;; depends on an address.
(define-library (srfi 69)
  (import (scheme base) (scheme case-lambda) (only (scheme char) string-ci=? string-foldcase)
          (only (schc primitives) %equal-hash %string-hash %serial-number %immediate? %binary?)
          (only (schc errors) %check %fail) (schc hash-table))
  (export make-hash-table (rename table? hash-table?) alist->hash-table
          hash-table-equivalence-function hash-table-hash-function
          hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
          hash-table-exists? hash-table-update! hash-table-update!/default
          hash-table-size hash-table-keys hash-table-values hash-table-walk hash-table-fold
          hash-table->alist hash-table-copy hash-table-merge!
          hash string-hash string-ci-hash hash-by-identity)
  (begin
    (define (bound? object)
      (and (exact-integer? object) (> object 0)))

    (define-syntax define-hash-function
      (syntax-rules ()
        ((_ (name key) bad-bound form ...)
         (define name
           (case-lambda
             ((key) form ...)
             ((key bound)
              (%check (bound? bound) bad-bound)
              (modulo (name key) bound)))))))

    (define-hash-function (hash object) "hash: not a valid bound"
      (%equal-hash object))

    (define-hash-function (string-hash text) "string-hash: not a valid bound"
      (%check (string? text) "string-hash: not a string")
      (%string-hash text))

    (define-hash-function (string-ci-hash text) "string-ci-hash: not a valid bound"
      (%check (string? text) "string-ci-hash: not a string")
      (%string-hash (string-foldcase text)))

    (define-hash-function (hash-by-identity object) "hash-by-identity: not a valid bound"
      (if (or (%immediate? object) (number? object)) (%equal-hash object) (%serial-number object)))

    (define (identity-test? same?)
      (or (eq? same? eq?) (eq? same? eqv?)))

    (define (default-hash same?)
      (cond ((identity-test? same?) hash-by-identity)
            ((eq? same? string=?) string-hash)
            ((eq? same? string-ci=?) string-ci-hash)
            (else hash)))

    (define make-hash-table
      (case-lambda
        (() (make-table 'content equal? hash))
        ((same?) (make-hash-table same? (default-hash same?)))
        ((same? hash-function . hints)
         (%check (procedure? same?) "make-hash-table: not a procedure")
         (%check (procedure? hash-function) "make-hash-table: not a procedure")
         (make-table (cond ((identity-test? same?) 'identity)
                           ((and (eq? same? equal?) (eq? hash-function hash)) 'content)
                           ((or (eq? hash-function string-hash) (eq? hash-function hash)) 'key-only)
                           ((%binary? hash-function) 'key-and-bound)
                           (else 'key-only))
                     same?
                     hash-function))))

    (define (alist->hash-table entries . options)
      (%check (list? entries) "alist->hash-table: not a proper list")
      (let ((table (apply make-hash-table options)))
        (for-each (lambda (entry)
                    (%check (pair? entry) "alist->hash-table: not a pair")
                    (let ((place (locate table (car entry))))
                      (unless (entry? place) (insert! table place (car entry) (cdr entry)))))
                  entries)
        table))

    (define (hash-table-equivalence-function table)
      (%check (table? table) "hash-table-equivalence-function: not a hash table")
      (table-same? table))

    (define (hash-table-hash-function table)
      (%check (table? table) "hash-table-hash-function: not a hash table")
      (table-hash table))

    (define hash-table-ref
      (case-lambda
        ((table key)
         (hash-table-ref table key (lambda () (%fail "hash-table-ref: no such key" key))))
        ((table key on-missing)
         (%check (table? table) "hash-table-ref: not a hash table")
         (let ((place (locate table key)))
           (if (entry? place) (entry-value place) (on-missing))))))

    (define (hash-table-ref/default table key default)
      (%check (table? table) "hash-table-ref/default: not a hash table")
      (let ((place (locate table key)))
        (if (entry? place) (entry-value place) default)))

    (define (hash-table-set! table key value)
      (%check (table? table) "hash-table-set!: not a hash table")
      (let ((place (locate table key)))
        (if (entry? place) (set-entry-value! place value) (insert! table place key value))))

    (define (hash-table-delete! table key)
      (%check (table? table) "hash-table-delete!: not a hash table")
      (let ((place (locate table key)))
        (when (entry? place) (remove! table place))))

    (define (hash-table-exists? table key)
      (%check (table? table) "hash-table-exists?: not a hash table")
      (entry? (locate table key)))

    ;; `update` may itself add or remove the key.
    (define-syntax update-entry!
      (syntax-rules ()
        ((_ table key update initial)
         (let* ((place (locate table key))
                (value (update (if (entry? place) (entry-value place) initial))))
           (if (and (entry? place) (entry-live? place))
               (set-entry-value! place value)
               (hash-table-set! table key value))))))

    (define hash-table-update!
      (case-lambda
        ((table key update)
         (hash-table-update! table key update
                             (lambda () (%fail "hash-table-update!: no such key" key))))
        ((table key update on-missing)
         (%check (table? table) "hash-table-update!: not a hash table")
         (update-entry! table key update (on-missing)))))

    (define (hash-table-update!/default table key update default)
      (%check (table? table) "hash-table-update!/default: not a hash table")
      (update-entry! table key update default))

    (define (hash-table-size table)
      (%check (table? table) "hash-table-size: not a hash table")
      (table-size table))

    (define (hash-table-fold table combine seed)
      (%check (table? table) "hash-table-fold: not a hash table")
      (fold-entries table combine seed))

    (define (hash-table-walk table visit)
      (%check (table? table) "hash-table-walk: not a hash table")
      (fold-entries table (lambda (key value result) (visit key value) result) (if #f #f)))

    (define (collect table select message)
      (%check (table? table) message)
      (reverse (fold-entries table (lambda (key value items) (cons (select key value) items)) '())))

    (define (hash-table-keys table)
      (collect table (lambda (key value) key) "hash-table-keys: not a hash table"))

    (define (hash-table-values table)
      (collect table (lambda (key value) value) "hash-table-values: not a hash table"))

    (define (hash-table->alist table)
      (collect table cons "hash-table->alist: not a hash table"))

    (define (hash-table-merge! target source)
      (%check (table? target) "hash-table-merge!: not a hash table")
      (%check (table? source) "hash-table-merge!: not a hash table")
      (hash-table-walk source (lambda (key value) (hash-table-set! target key value)))
      target)

    (define (hash-table-copy table . hints)
      (%check (table? table) "hash-table-copy: not a hash table")
      (hash-table-merge!
       (make-table (table-comparison table) (table-same? table) (table-hash table))
       table))))
