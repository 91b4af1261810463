;;; SRFI 125: intermediate hash tables. They are the tables of SRFI 69, with comparators and more
;;; operations, and are all mutable.
(define-library (srfi 125)
  (import (scheme base) (scheme case-lambda) (only (scheme char) char-ci=? string-ci=?)
          (rename (except (srfi 69) hash alist->hash-table hash-table-merge!)
                  (make-hash-table make-table) (hash-table-ref lookup) (hash-table-set! store!)
                  (hash-table-delete! remove!) (hash-table-update! update!)
                  (hash-table-fold fold-table) (hash-table-walk walk))
          (srfi 128) (schc arguments))
  (export make-hash-table hash-table hash-table-unfold alist->hash-table
          hash-table? (rename hash-table-exists? hash-table-contains?) hash-table-exists?
          hash-table-empty? hash-table=? hash-table-mutable?
          hash-table-ref hash-table-ref/default
          hash-table-set! hash-table-delete! hash-table-intern! hash-table-update!
          hash-table-update!/default hash-table-pop! hash-table-clear!
          hash-table-size hash-table-keys hash-table-values hash-table-entries hash-table-find
          hash-table-count
          hash-table-map hash-table-for-each (rename hash-table-for-each hash-table-walk)
          hash-table-map! hash-table-map->list hash-table-fold hash-table-prune!
          hash-table-copy hash-table-empty-copy hash-table->alist
          hash-table-union! (rename hash-table-union! hash-table-merge!)
          hash-table-intersection! hash-table-difference! hash-table-xor!
          hash string-hash string-ci-hash hash-by-identity
          hash-table-equivalence-function hash-table-hash-function)
  (begin
    (define-syntax require-tables
      (syntax-rules ()
        ((_ who table ...) (begin (%require who (hash-table? table) "not a hash table") ...))))

    (define hash
      (case-lambda
        ((object) (default-hash object))
        ((object ignored) (default-hash object))))

    ;;; Construction

    (define (has-own-hash? same?)
      (or (eq? same? equal?) (eq? same? eqv?) (eq? same? eq?)
          (eq? same? string=?) (eq? same? string-ci=?)))

    ;; For `equal?` the SRFI lets a table use a hash of its own, which is faster.
    (define (table-for comparator)
      (%require 'make-hash-table (comparator-hashable? comparator) "the comparator cannot hash")
      (let ((same? (comparator-equality-predicate comparator)))
        (if (eq? same? equal?)
            (make-table equal?)
            (make-table same? (comparator-hash-function comparator)))))

    ;; Hints of capacity and weakness are ignored.
    (define make-hash-table
      (case-lambda
        ((equality)
         (cond ((comparator? equality) (table-for equality))
               ((has-own-hash? equality) (make-table equality))
               ((or (eq? equality symbol=?) (eq? equality char=?) (eq? equality boolean=?))
                (make-table equality default-hash))
               ((eq? equality =) (make-table = number-hash))
               ((eq? equality char-ci=?) (make-table char-ci=? char-ci-hash))
               ((procedure? equality) (%reject 'make-hash-table "needs a hash function" equality))
               (else (%reject 'make-hash-table "not a comparator or procedure" equality))))
        ((equality option . hints)
         (if (and (procedure? equality) (procedure? option))
             (make-table equality option)
             (make-hash-table equality)))))

    (define (hash-table comparator . keys-and-values)
      (let ((table (make-hash-table comparator)))
        (store-each! 'hash-table table keys-and-values)
        (unless (= (* 2 (hash-table-size table)) (length keys-and-values))
          (%reject 'hash-table "a key is given twice" keys-and-values))
        table))

    (define (hash-table-unfold stop? entry-of next seed equality . options)
      (let ((table (apply make-hash-table equality options)))
        (do ((seed seed (next seed))) ((stop? seed) table)
          (let-values (((key value) (entry-of seed)))
            (store! table key value)))))

    (define (alist->hash-table entries equality . options)
      (%require 'alist->hash-table (list? entries) "not a proper list")
      (let ((table (apply make-hash-table equality options)))
        (for-each (lambda (entry)
                    (%require 'alist->hash-table (pair? entry) "not a pair")
                    (store-if-new! table (car entry) (cdr entry)))
                  entries)
        table))

    (define (hash-table-empty-copy table)
      (require-tables 'hash-table-empty-copy table)
      (make-table (hash-table-equivalence-function table) (hash-table-hash-function table)))

    ;;; Single entries

    ;; No program can name it, so no table has it as a value.
    (define absent (list 'absent))

    (define hash-table-ref
      (case-lambda
        ((table key) (lookup table key))
        ((table key on-missing) (lookup table key on-missing))
        ((table key on-missing on-found)
         (require-tables 'hash-table-ref table)
         (let ((value (hash-table-ref/default table key absent)))
           (if (eq? value absent) (on-missing) (on-found value))))))

    (define (store-each! who table keys-and-values)
      (require-tables who table)
      (let loop ((rest keys-and-values))
        (when (pair? rest)
          (when (null? (cdr rest)) (%reject who "a key has no value" (car rest)))
          (store! table (car rest) (cadr rest))
          (loop (cddr rest)))))

    (define (store-if-new! table key value)
      (unless (hash-table-exists? table key) (store! table key value)))

    (define hash-table-set!
      (case-lambda
        ((table key value) (store! table key value))
        ((table . keys-and-values) (store-each! 'hash-table-set! table keys-and-values))))

    (define hash-table-delete!
      (case-lambda
        ((table key)
         (require-tables 'hash-table-delete! table)
         (let ((size (hash-table-size table)))
           (remove! table key)
           (- size (hash-table-size table))))
        ((table . keys)
         (require-tables 'hash-table-delete! table)
         (let ((size (hash-table-size table)))
           (for-each (lambda (key) (remove! table key)) keys)
           (- size (hash-table-size table))))))

    (define (hash-table-intern! table key make-value)
      (require-tables 'hash-table-intern! table)
      (lookup table key (lambda ()
                          (let ((value (make-value)))
                            (store! table key value)
                            value))))

    (define hash-table-update!
      (case-lambda
        ((table key update) (update! table key update))
        ((table key update on-missing) (update! table key update on-missing))
        ((table key update on-missing on-found)
         (require-tables 'hash-table-update! table)
         (store! table key (update (hash-table-ref table key on-missing on-found))))))

    (define (hash-table-pop! table)
      (require-tables 'hash-table-pop! table)
      (let ((entry (hash-table-find cons table
                                    (lambda () (error "hash-table-pop!: the table is empty")))))
        (remove! table (car entry))
        (values (car entry) (cdr entry))))

    ;;; Whole tables

    (define (hash-table-empty? table)
      (require-tables 'hash-table-empty? table)
      (= (hash-table-size table) 0))

    (define (hash-table-mutable? table)
      (require-tables 'hash-table-mutable? table)
      #t)

    (define (hash-table-entries table)
      (require-tables 'hash-table-entries table)
      (values (hash-table-keys table) (hash-table-values table)))

    (define (hash-table-find test table on-none)
      (require-tables 'hash-table-find table)
      (or (call/cc (lambda (return)
                     (walk table (lambda (key value) (cond ((test key value) => return))))
                     #f))
          (on-none)))

    (define (hash-table=? values-comparator left right)
      (define (differs? key value)
        (hash-table-ref right key
                        (lambda () #t)
                        (lambda (other) (not (=? values-comparator value other)))))
      (require-tables 'hash-table=? left right)
      (and (= (hash-table-size left) (hash-table-size right))
           (not (hash-table-find differs? left (lambda () #f)))))

    ;; These two also take their arguments in the order of SRFI 69.
    (define (hash-table-for-each visit table)
      (if (hash-table? visit) (walk visit table) (walk table visit)))

    (define (hash-table-fold combine seed table)
      (if (hash-table? combine) (fold-table combine seed table) (fold-table table combine seed)))

    (define (hash-table-count test table)
      (require-tables 'hash-table-count table)
      (fold-table table (lambda (key value count) (if (test key value) (+ count 1) count)) 0))

    (define (hash-table-map->list procedure table)
      (require-tables 'hash-table-map->list table)
      (reverse (fold-table table (lambda (key value items) (cons (procedure key value) items))
                           '())))

    (define (map-into! target procedure source)
      (walk source (lambda (key value) (store! target key (procedure value))))
      target)

    ;; Without a comparator, the new table has that of the old.
    (define hash-table-map
      (case-lambda
        ((procedure table)
         (require-tables 'hash-table-map table)
         (map-into! (hash-table-empty-copy table) procedure table))
        ((procedure comparator table)
         (require-tables 'hash-table-map table)
         (map-into! (make-hash-table comparator) procedure table))))

    (define (hash-table-map! procedure table)
      (require-tables 'hash-table-map! table)
      (walk table (lambda (key value) (store! table key (procedure key value)))))

    (define (hash-table-prune! drop? table)
      (require-tables 'hash-table-prune! table)
      (walk table (lambda (key value) (when (drop? key value) (remove! table key)))))

    (define (hash-table-clear! table)
      (require-tables 'hash-table-clear! table)
      (walk table (lambda (key value) (remove! table key))))

    ;;; Tables as sets

    (define (hash-table-union! target other)
      (require-tables 'hash-table-union! target other)
      (walk other (lambda (key value) (store-if-new! target key value)))
      target)

    (define (hash-table-intersection! target other)
      (require-tables 'hash-table-intersection! target other)
      (hash-table-prune! (lambda (key value) (not (hash-table-exists? other key))) target)
      target)

    (define (hash-table-difference! target other)
      (require-tables 'hash-table-difference! target other)
      (hash-table-prune! (lambda (key value) (hash-table-exists? other key)) target)
      target)

    (define (hash-table-xor! target other)
      (require-tables 'hash-table-xor! target other)
      (walk other (lambda (key value)
                    (if (hash-table-exists? target key)
                        (remove! target key)
                        (store! target key value))))
      target)))
