;;; What an identifier means in evaluated code.
;;;
;;; Hygiene is by renaming, as in the compiler. Each use of a macro puts a fresh alias of every
;;; identifier of its template into the output. An alias that nothing binds means what its original
;;; means where the macro was defined.
(define-library (schc eval scopes)
  (import (scheme base) (only (srfi 1) any) (srfi 69))
  (export make-alias identifier? identifier->symbol form->datum syntax-fault malformed operands
          make-keyword keyword? keyword-name make-macro macro? macro-transformer
          local? local-index local-checked? frames-between
          make-global global? global-name global-value set-global-value! unbound
          make-scope scope-size make-environment environment? mutable-environment?
          lookup lookup-variable assignable? names-keyword? mean-the-same?
          bind! bind-parameter! define-variable! import!)
  (begin
    ;;; Forms

    ;; `definition` is the meaning that a definition at a top level gave it, if any.
    (define-record-type alias
      (new-alias original home definition)
      alias?
      (original alias-original)
      (home alias-home)
      (definition alias-definition set-alias-definition!))

    (define (make-alias original home)
      (new-alias original home #f))

    (define (identifier? form)
      (or (symbol? form) (alias? form)))

    (define (identifier->symbol identifier)
      (if (alias? identifier) (identifier->symbol (alias-original identifier)) identifier))

    ;; Puts symbols in place of aliases, and copies only the parts that hold one. Macros make no
    ;; cycles, so a part that is met again within itself holds none.
    (define (form->datum form)
      (if (or (pair? form) (vector? form))
          (without-aliases form (make-hash-table eq?))
          (identifier->symbol form)))

    (define (without-aliases form known)
      (define (convert part) (without-aliases part known))
      (cond ((not (or (pair? form) (vector? form))) (identifier->symbol form))
            ((hash-table-ref/default known form #f))
            (else (hash-table-set! known form form)
                  (let ((datum (if (pair? form) (map-pair convert form) (map-vector convert form))))
                    (hash-table-set! known form datum)
                    datum))))

    (define (map-pair convert pair)
      (let ((first (convert (car pair))) (rest (convert (cdr pair))))
        (if (and (eq? first (car pair)) (eq? rest (cdr pair))) pair (cons first rest))))

    (define (map-vector convert elements)
      (let ((converted (vector-map convert elements)))
        (if (memq #f (map eq? (vector->list converted) (vector->list elements))) converted elements)))

    (define (syntax-fault complaint form)
      (error (string-append "eval: " complaint) (form->datum form)))

    (define (malformed form)
      (syntax-fault "malformed syntax" form))

    ;; What follows the head of `form`: from `least` to `most` forms, or any more if `most` is #f.
    (define (operands form least most)
      (let ((count (if (list? form) (- (length form) 1) -1)))
        (if (<= least count (or most count)) (cdr form) (malformed form))))

    ;;; Meanings

    (define-record-type keyword (make-keyword name) keyword? (name keyword-name))

    ;; The transformer takes a use and its scope.
    (define-record-type macro (make-macro transformer) macro? (transformer macro-transformer))

    ;; A slot of the frame of `scope`. A checked one can be read before its definition has run.
    (define-record-type local
      (make-local scope index checked?)
      local?
      (scope local-scope)
      (index local-index)
      (checked? local-checked?))

    ;; `owner` is the environment that may assign it, or #f for a variable of a standard library.
    (define-record-type global
      (make-global name value owner)
      global?
      (name global-name)
      (value global-value set-global-value!)
      (owner global-owner))

    ;; The value of a global until it is defined.
    (define unbound (list 'unbound))

    ;;; Scopes

    ;; The outermost parent is an environment. A scope has a frame at run time if `size`, the number
    ;; of its variables, is not zero.
    (define-record-type scope
      (new-scope parent bindings size)
      scope?
      (parent scope-parent)
      (bindings scope-bindings set-scope-bindings!)
      (size scope-size set-scope-size!))

    (define (make-scope parent)
      (new-scope parent '() 0))

    ;; `own` and each of `imports` is a table from symbols to meanings. Earlier ones hide later ones.
    (define-record-type environment
      (new-environment own imports mutable?)
      environment?
      (own environment-own)
      (imports environment-imports)
      (mutable? mutable-environment?))

    (define (make-environment imports mutability)
      (new-environment (make-hash-table eq?) imports (eq? mutability 'mutable)))

    (define (frames-between scope local)
      (do ((scope scope (scope-parent scope))
           (count 0 (if (zero? (scope-size scope)) count (+ count 1))))
          ((eq? scope (local-scope local)) count)))

    (define (top-level-meaning identifier environment)
      (if (alias? identifier)
          (alias-definition identifier)
          (any (lambda (table) (hash-table-ref/default table identifier #f))
               (cons (environment-own environment) (environment-imports environment)))))

    ;; Calls `receive` with the meaning or #f, and with the identifier and the scope or environment
    ;; where the search ended.
    (define (resolve identifier scope receive)
      (cond ((scope? scope)
             (let ((binding (assq identifier (scope-bindings scope))))
               (if binding
                   (receive (cdr binding) identifier scope)
                   (resolve identifier (scope-parent scope) receive))))
            ((and (alias? identifier) (not (alias-definition identifier)))
             (resolve (alias-original identifier) (alias-home identifier) receive))
            (else (receive (top-level-meaning identifier scope) identifier scope))))

    (define (lookup identifier scope)
      (resolve identifier scope (lambda (meaning identifier place) meaning)))

    ;; A mutable environment gets a variable of its own for a name that is unbound or standard,
    ;; so that code sees a later definition, and assigning it disturbs no library.
    (define (lookup-variable identifier scope)
      (resolve identifier scope
               (lambda (meaning identifier place)
                 (cond ((or (keyword? meaning) (macro? meaning))
                        (syntax-fault "syntax is not a variable" identifier))
                       ((and meaning (not (standard? meaning))) meaning)
                       ((mutable-environment? place) (define-variable! identifier place))
                       (else (or meaning (make-global identifier unbound #f)))))))

    ;; Whether a global is the own of the environment in which the identifier was written.
    (define (assignable? identifier scope)
      (resolve identifier scope
               (lambda (meaning identifier place)
                 (or (not (symbol? identifier)) (owned-by? place meaning)))))

    (define (standard? meaning)
      (and (global? meaning) (not (global-owner meaning))))

    (define (free? meaning)
      (or (not meaning)
          (keyword? meaning)
          (and (global? meaning) (eq? (global-value meaning) unbound))))

    ;; An auxiliary keyword need not have been imported.
    (define (names-keyword? form name scope)
      (and (identifier? form)
           (let ((meaning (lookup form scope)))
             (if (keyword? meaning)
                 (eq? (keyword-name meaning) name)
                 (and (free? meaning) (eq? (identifier->symbol form) name))))))

    ;; Globals are compared by name, since each environment has its own copies.
    (define (mean-the-same? identifier scope literal home)
      (let ((ours (lookup identifier scope)) (theirs (lookup literal home)))
        (define (free-or-global? meaning) (or (not meaning) (global? meaning)))
        (or (and ours (eq? ours theirs))
            (and (or (and (free? ours) (free? theirs))
                     (and (free-or-global? ours) (free-or-global? theirs)))
                 (eq? (identifier->symbol identifier) (identifier->symbol literal))))))

    ;;; Binding

    (define (bind! identifier meaning scope)
      (cond ((not (identifier? identifier)) (syntax-fault "not an identifier" identifier))
            ((scope? scope)
             (set-scope-bindings! scope (cons (cons identifier meaning) (scope-bindings scope))))
            ((not (mutable-environment? scope))
             (syntax-fault "the environment is immutable, so it cannot define" identifier))
            ((alias? identifier) (set-alias-definition! identifier meaning))
            (else (hash-table-set! (environment-own scope) identifier meaning)))
      meaning)

    ;; Slot 0 of a frame holds the frame around it.
    (define (bind-local! identifier scope checked?)
      (set-scope-size! scope (+ (scope-size scope) 1))
      (bind! identifier (make-local scope (scope-size scope) checked?) scope))

    (define (bind-parameter! identifier scope)
      (when (assq identifier (scope-bindings scope))
        (syntax-fault "a variable is bound twice" identifier))
      (bind-local! identifier scope #f))

    ;; Gives the variable that a definition in `scope` assigns. A second one assigns the same.
    (define (define-variable! identifier scope)
      (if (scope? scope)
          (let ((earlier (assq identifier (scope-bindings scope))))
            (if (and earlier (local? (cdr earlier))) (cdr earlier) (bind-local! identifier scope #t)))
          (let ((earlier (top-level-meaning identifier scope)))
            (if (owned-by? scope earlier)
                earlier
                (let ((value (if (global? earlier) (global-value earlier) unbound)))
                  (bind! identifier
                         (make-global (identifier->symbol identifier) value scope)
                         scope))))))

    (define (owned-by? environment meaning)
      (and (global? meaning) (eq? (global-owner meaning) environment)))

    ;; Code that was evaluated before the import sees a standard variable too.
    (define (import! symbol meaning environment)
      (let ((earlier (top-level-meaning symbol environment)))
        (if (and (standard? meaning) (owned-by? environment earlier))
            (set-global-value! earlier (global-value meaning))
            (bind! symbol meaning environment))))))
