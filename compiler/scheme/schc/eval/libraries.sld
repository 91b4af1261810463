;;; The libraries that evaluated code can import, each as a table from symbols to meanings.
(define-library (schc eval libraries)
  (import (scheme base) (scheme lazy) (only (srfi 1) any every) (srfi 69)
          (only (schc core) %with-named-libraries) (schc eval scopes) (schc eval rules))
  (export interaction-table import-set->table add-library! chosen-clause)
  (begin
    ;; Pairs of a name and a table, and the table of what the program itself imports.
    (define libraries #f)
    (define program-imports #f)

    (define (known-libraries)
      (unless libraries (%with-named-libraries unpack!))
      libraries)

    (define (interaction-table)
      (known-libraries)
      program-imports)

    (define (add-library! name table)
      (set! libraries (cons (cons name table) (known-libraries))))

    ;; The compiler describes each meaning once, as one of
    ;;   (variable name index-into-values)
    ;;   (keyword name)
    ;;   (macro rules names)
    ;; Wherever there are names, they are pairs of a symbol and an index into the descriptions.
    (define (unpack! descriptions named imported values)
      (define (names->table names)
        (let ((table (make-hash-table eq?)))
          (for-each (lambda (it) (hash-table-set! table (car it) (vector-ref meanings (cdr it))))
                    names)
          table))
      (define (described kind first . more)
        (case kind
          ((variable) (make-global first (vector-ref values (car more)) #f))
          ((keyword) (make-keyword first))
          (else (lazy-macro first (lambda () (names->table (car more)))))))
      (define meanings (vector-map (lambda (it) (apply described it)) descriptions))
      (set! program-imports (names->table imported))
      (set! libraries (map (lambda (it) (cons (car it) (names->table (cdr it)))) named)))

    ;; Macros refer to each other, and most are never used.
    (define (lazy-macro rules make-table)
      (let ((transformer
             (delay (rules->transformer rules (make-environment (list (make-table)) 'immutable)))))
        (make-macro (lambda (form scope) ((force transformer) form scope)))))

    ;;; Import sets

    ;; The result may be a library's own table, so it must not be changed.
    (define (import-set->table set)
      (cond ((and (pair? (operands set 0 #f)) (pair? (cadr set)))
             (modified (car set) (import-set->table (cadr set)) (cddr set) set))
            ((assoc set (known-libraries)) => cdr)
            (else (syntax-fault "not a standard library that the program names" set))))

    (define (modified how table parts set)
      (let ((result (if (memq how '(only prefix)) (make-hash-table eq?) (hash-table-copy table))))
        (define (meaning-of name)
          (or (hash-table-ref/default table name #f)
              (syntax-fault "the import set does not have this name" name)))
        (define (add! name meaning)
          (if (symbol? name) (hash-table-set! result name meaning) (malformed set)))
        (define (remove! name)
          (meaning-of name)
          (hash-table-delete! result name))
        (case how
          ((only) (for-each (lambda (name) (add! name (meaning-of name))) parts))
          ((except) (for-each remove! parts))
          ((rename)
           (let ((new-names (map (lambda (pair) (car (operands pair 1 1))) parts)))
             (for-each (lambda (pair) (remove! (car pair))) parts)
             (for-each (lambda (pair name) (add! name (meaning-of (car pair)))) parts new-names)))
          ((prefix)
           (unless (and (= (length parts) 1) (symbol? (car parts))) (malformed set))
           (hash-table-walk table (lambda (name meaning) (add! (joined (car parts) name) meaning))))
          (else (malformed set)))
        result))

    (define (joined prefix name)
      (string->symbol (string-append (symbol->string prefix) (symbol->string name))))

    ;;; cond-expand

    ;; The forms of the first clause whose requirement holds.
    (define (chosen-clause clauses)
      (if (null? clauses)
          '()
          (let ((forms (operands (car clauses) 0 #f)) (requirement (form->datum (caar clauses))))
            (if (or (eq? requirement 'else) (holds? requirement))
                forms
                (chosen-clause (cdr clauses))))))

    (define (holds? requirement)
      (case (and (pair? requirement) (car requirement))
        ((and) (every holds? (operands requirement 0 #f)))
        ((or) (any holds? (operands requirement 0 #f)))
        ((not) (not (holds? (car (operands requirement 1 1)))))
        ((library) (assoc (car (operands requirement 1 1)) (known-libraries)))
        (else (if (symbol? requirement) (memq requirement (features)) (malformed requirement)))))))
