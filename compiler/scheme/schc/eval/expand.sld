;;; From forms to nodes: the core syntax of evaluated code. The rest is in (schc eval derived).
(define-library (schc eval expand)
  (import (scheme base) (scheme lazy) (only (srfi 1) append-map every) (srfi 69)
          (schc eval scopes) (schc eval rules) (schc eval nodes) (schc eval libraries)
          (schc eval files))
  (export expand-body)
  (begin
    (define (head-meaning form scope)
      (and (pair? form) (identifier? (car form)) (lookup (car form) scope)))

    (define (keyword-of meaning)
      (and (keyword? meaning) (keyword-name meaning)))

    (define (transcribe macro form scope)
      ((macro-transformer macro) form scope))

    ;;; Expressions

    (define (expand form scope)
      (let ((head (head-meaning form scope)))
        (cond ((macro? head) (expand (transcribe head form scope) scope))
              ((keyword? head) (expand-special (keyword-name head) form scope))
              ((identifier? form) (expand-reference form scope))
              ((or (pair? form) (null? form)) (expand-call form scope))
              (else (constant-node (form->datum form))))))

    (define (expand-each forms scope)
      (map (lambda (form) (expand form scope)) forms))

    (define (expand-special keyword form scope)
      (case keyword
        ((quote) (constant-node (form->datum (car (operands form 1 1)))))
        ((if) (let ((nodes (expand-each (operands form 2 3) scope)))
                (if-node (car nodes) (cadr nodes)
                         (if (null? (cddr nodes)) unspecified-node (car (cddr nodes))))))
        ((or) (let join ((nodes (expand-each (operands form 0 #f) scope)))
                (cond ((null? nodes) (constant-node #f))
                      ((null? (cdr nodes)) (car nodes))
                      (else (or-node (car nodes) (join (cdr nodes)))))))
        ((set!) (expand-assignment (operands form 2 2) scope))
        ((lambda) (procedure-node (list (expand-clause (operands form 2 #f) scope))))
        ((case-lambda)
         (procedure-node (map (lambda (clause) (expand-clause clause scope)) (operands form 0 #f))))
        ((begin cond-expand include include-ci) (expand-local-body (spliced keyword form) scope))
        ((let-syntax letrec-syntax) (expand-syntax-bindings keyword form scope))
        ((syntax-error) (apply error (form->datum (operands form 1 #f))))
        ((define define-syntax) (syntax-fault "a definition stands where a value is needed" form))
        (else (syntax-fault "this syntax has no meaning here" form))))

    (define (expand-reference identifier scope)
      (let ((variable (lookup-variable identifier scope)))
        (cond ((global? variable) (global-node variable))
              ((local-checked? variable)
               (checked-node (frames-between scope variable) (local-index variable)
                             (identifier->symbol identifier)))
              (else (local-node (frames-between scope variable) (local-index variable))))))

    (define (expand-assignment parts scope)
      (unless (identifier? (car parts)) (syntax-fault "not an identifier" (car parts)))
      (let ((variable (lookup-variable (car parts) scope)) (value (expand (cadr parts) scope)))
        (cond ((local? variable)
               (set-local-node (frames-between scope variable) (local-index variable) value))
              ((assignable? (car parts) scope) (set-global-node variable value))
              (else (syntax-fault "this environment cannot assign the variable" (car parts))))))

    (define (expand-call form scope)
      (let* ((arguments (operands form 0 #f)) (operator (car form)))
        (if (and (eq? (keyword-of (head-meaning operator scope)) 'lambda)
                 (list? (car (operands operator 2 #f)))
                 (= (length (cadr operator)) (length arguments)))
            (let-node (expand-each arguments scope) (expand-clause-body (cdr operator) scope))
            (call-node (expand operator scope) (expand-each arguments scope)))))

    ;; `clause` is (formals body ...).
    (define (expand-clause clause scope)
      (let ((body (expand-clause-body clause scope)))
        (do ((formals (car clause) (cdr formals)) (required 0 (+ required 1)))
            ((not (pair? formals)) (make-clause required (not (null? formals)) body)))))

    (define (expand-clause-body clause scope)
      (let ((body (operands clause 1 #f)) (inner (make-scope scope)))
        (do ((formals (car clause) (cdr formals)))
            ((not (pair? formals)) (unless (null? formals) (bind-parameter! formals inner)))
          (bind-parameter! (car formals) inner))
        (expand-local-body body inner)))

    ;;; Macros

    (define (expand-syntax-bindings keyword form scope)
      (let* ((bindings (car (operands form 2 #f)))
             (inner (make-scope scope))
             (home (if (eq? keyword 'letrec-syntax) inner scope)))
        (unless (list? bindings) (malformed form))
        (for-each (lambda (binding)
                    (let ((meaning (syntax-meaning (car (operands binding 1 1)) home)))
                      (bind! (car binding) meaning inner)))
                  bindings)
        (expand-local-body (cddr form) inner)))

    ;; `form` is a `syntax-rules`, a macro use that gives one, or another keyword.
    (define (syntax-meaning form home)
      (let ((same (and (identifier? form) (lookup form home))) (head (head-meaning form home)))
        (cond ((or (macro? same) (keyword? same)) same)
              ((macro? head) (syntax-meaning (transcribe head form home) home))
              ((eq? (keyword-of head) 'syntax-rules) (make-macro (rules->transformer form home)))
              (else (syntax-fault "not a `syntax-rules`" form)))))

    ;;; Bodies

    (define (expand-local-body forms scope)
      (let* ((inner (make-scope scope)) (body (expand-body forms inner)))
        (frame-node (scope-size inner) body)))

    ;; Finds and binds all the definitions first, and puts off expanding values until then. `scope`
    ;; is the body's own, or an environment.
    (define (expand-body forms scope)
      (let scan ((forms forms) (steps '()))
        (if (null? forms)
            (sequence-node (map force (reverse steps)))
            (let* ((form (car forms)) (rest (cdr forms)) (head (head-meaning form scope)))
              (define (then step) (scan rest (cons step steps)))
              (case (if (macro? head) 'macro (keyword-of head))
                ((macro) (scan (cons (transcribe head form scope) rest) steps))
                ((begin cond-expand include include-ci)
                 (scan (append (spliced (keyword-name head) form) rest) steps))
                ((define) (then (scan-definition form scope)))
                ((define-syntax)
                 (let ((parts (operands form 2 2)))
                   ;; At a top level, the forms so far keep the meaning that this one replaces.
                   (when (and (environment? scope) (macro? (lookup (car parts) scope)))
                     (for-each force (reverse steps)))
                   (bind! (car parts) (syntax-meaning (cadr parts) scope) scope)
                   (scan rest steps)))
                ((import)
                 (import-all! (top-level-operands form scope) scope)
                 (scan rest steps))
                ((define-library) (then (make-promise (expand-library form scope))))
                (else (then (delay (expand form scope)))))))))

    ;; The forms that a `begin`, `cond-expand` or `include` stands for.
    (define (spliced keyword form)
      (let ((parts (operands form 0 #f)))
        (case keyword
          ((begin) parts)
          ((cond-expand) (chosen-clause parts))
          (else (unless (every string? parts) (malformed form))
                (append-map (lambda (name) (included-forms name (eq? keyword 'include-ci))) parts)))))

    (define lambda-keyword
      (let ((home (make-scope (make-environment '() 'immutable))))
        (bind! 'lambda (make-keyword 'lambda) home)
        (make-alias 'lambda home)))

    ;; Binds the variable, and promises the node that gives it its value.
    (define (scan-definition form scope)
      (let unwrap ((target (car (operands form 1 #f))) (value (cddr form)))
        (cond ((pair? target) (unwrap (car target) `((,lambda-keyword ,(cdr target) ,@value))))
              ((> (length value) 1) (malformed form))
              (else
               (let ((variable (define-variable! target scope)))
                 (delay (let ((node (if (null? value) unspecified-node (expand (car value) scope))))
                          (if (local? variable)
                              (set-local-node 0 (local-index variable) node)
                              (define-global-node variable node)))))))))

    ;;; Libraries

    (define (top-level-operands form scope)
      (unless (and (environment? scope) (mutable-environment? scope))
        (syntax-fault "this belongs at the top level of a mutable environment" form))
      (form->datum (operands form 1 #f)))

    (define (import-all! import-sets environment)
      (for-each (lambda (import-set)
                  (hash-table-walk (import-set->table import-set)
                                   (lambda (name meaning) (import! name meaning environment))))
                import-sets))

    ;; Makes the library known, and gives the node that runs its body.
    (define (expand-library form scope)
      (let ((parts (top-level-operands form scope)) (environment (make-environment '() 'mutable)))
        (let next ((declarations (cdr parts)) (exports '()) (body '()))
          (if (null? declarations)
              (let ((node (expand-body body environment)))
                (add-library! (car parts) (export-table exports environment))
                node)
              (let* ((declaration (car declarations))
                     (contents (operands declaration 0 #f))
                     (rest (cdr declarations)))
                (case (car declaration)
                  ((export) (next rest (append exports contents) body))
                  ((import) (import-all! contents environment) (next rest exports body))
                  ((begin include include-ci)
                   (next rest exports (append body (spliced (car declaration) declaration))))
                  ((cond-expand) (next (append (chosen-clause contents) rest) exports body))
                  ((include-library-declarations)
                   (next (append (spliced 'include declaration) rest) exports body))
                  (else (syntax-fault "not a library declaration" declaration))))))))

    (define (export-table exports environment)
      (let ((table (make-hash-table eq?)))
        (for-each (lambda (export)
                    (let* ((names (if (symbol? export) (list export export) (operands export 2 2)))
                           (meaning (lookup (car names) environment)))
                      (unless meaning (syntax-fault "exported but not defined" (car names)))
                      (hash-table-set! table (cadr names) meaning)))
                  exports)
        table))))
