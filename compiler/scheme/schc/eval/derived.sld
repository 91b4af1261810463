;;; Macros that stand in evaluated code for the compiler's keywords of the same names. The compiler
;;; never expands them: it hands them to the evaluator as it does any library's macros.
(define-library (schc eval derived)
  (import (only (schc core) quote set! begin lambda if or define define-syntax syntax-rules
                syntax-error else => ... _ unquote unquote-splicing)
          (only (scheme base)
                append apply call-with-values car cdr cons list list->vector memv vector)
          (only (schc eval nodes) unassigned) (schc eval records))
  (export let let* letrec letrec* let-values let*-values define-values do
          and when unless cond case quasiquote define-record-type %unspecified %apply)
  (begin
    (define-syntax %unspecified
      (syntax-rules ()
        ((_) (if #f #f))))

    (define-syntax %apply
      (syntax-rules ()
        ((_ . operands) (apply . operands))))

    ;;; Binding

    (define-syntax let
      (syntax-rules ()
        ((_ ((variable value) ...) form . forms) ((lambda (variable ...) form . forms) value ...))
        ((_ name ((variable value) ...) form . forms)
         ((letrec* ((name (lambda (variable ...) form . forms))) name) value ...))))

    (define-syntax let*
      (syntax-rules ()
        ((_ () . body) (let () . body))
        ((_ (binding . bindings) . body) (let (binding) (let* bindings . body)))))

    (define-syntax letrec*
      (syntax-rules ()
        ((_ ((variable value) ...) . body) (let () (define variable value) ... (let () . body)))))

    ;; Each variable is assigned as in `letrec*`, and all again if the last value returns again.
    (define-syntax letrec
      (syntax-rules (lambda)
        ((_ ((variable (lambda . clause)) ...) . body)
         (letrec* ((variable (lambda . clause)) ...) . body))
        ((_ ((variable value) ...) . body)
         (letrec* ((variable unassigned) ... (done? #f))
           (initialise done? ((variable value) ...))
           (let () . body)))))

    (define-syntax initialise
      (syntax-rules ()
        ((_ done? () assignment ...) (if done? (begin assignment ...) (set! done? #t)))
        ((_ done? ((variable value) . bindings) assignment ...)
         (let ((first-value value))
           (set! variable first-value)
           (initialise done? bindings assignment ... (set! variable first-value))))))

    (define-syntax let*-values
      (syntax-rules ()
        ((_ () . body) (let () . body))
        ((_ ((formals values) . bindings) . body)
         (call-with-values (lambda () values) (lambda formals (let*-values bindings . body))))))

    (define-syntax let-values
      (syntax-rules ()
        ((_ (binding ...) . body) (with-producers (binding ...) () body))))

    ;; Wraps each expression in a thunk outside the scope of all the formals.
    (define-syntax with-producers
      (syntax-rules ()
        ((_ () bindings body) (let*-values bindings . body))
        ((_ ((formals values) . rest) (binding ...) body)
         (let ((producer (lambda () values)))
           (with-producers rest (binding ... (formals (producer))) body)))))

    (define-syntax define-values
      (syntax-rules ()
        ((_ (variable ...) values) (define-each (variable ...) (variable ...) values))
        ((_ (variable ... . rest) values)
         (define-each (variable ... rest) (variable ... . rest) values))))

    (define-syntax define-each
      (syntax-rules ()
        ((_ (variable ...) formals values)
         (begin
           (define results (call-with-values (lambda () values) (lambda formals (list variable ...))))
           (define variable (let ((first (car results))) (set! results (cdr results)) first))
           ...))))

    (define-syntax do
      (syntax-rules ()
        ((_ ((variable initial . step) ...) (test . results) command ...)
         (let again ((variable initial) ...)
           (if test
               (begin . results)
               (begin (begin command ...) (again (stepped variable . step) ...)))))))

    (define-syntax stepped
      (syntax-rules ()
        ((_ variable) variable)
        ((_ variable step) step)))

    ;;; Conditionals

    (define-syntax and
      (syntax-rules ()
        ((_) #t)
        ((_ test) test)
        ((_ test . tests) (if test (and . tests) #f))))

    (define-syntax when
      (syntax-rules ()
        ((_ test . body) (if test (begin . body)))))

    (define-syntax unless
      (syntax-rules ()
        ((_ test . body) (if test (%unspecified) (begin . body)))))

    (define-syntax cond
      (syntax-rules (else =>)
        ((_) (%unspecified))
        ((_ (else . body)) (begin . body))
        ((_ (test => receiver) . clauses)
         (let ((value test)) (if value (receiver value) (cond . clauses))))
        ((_ (test) . clauses) (or test (cond . clauses)))
        ((_ (test . body) . clauses) (if test (begin . body) (cond . clauses)))))

    (define-syntax case
      (syntax-rules ()
        ((_ expression . clauses) (let ((key expression)) (case-clauses key . clauses)))))

    (define-syntax case-clauses
      (syntax-rules (else =>)
        ((_ key) (%unspecified))
        ((_ key (else => receiver)) (receiver key))
        ((_ key (else . body)) (begin . body))
        ((_ key ((datum ...) . body) . clauses)
         (if (memv key '(datum ...))
             (case-clauses key (else . body))
             (case-clauses key . clauses)))))

    ;;; Quasiquotation

    (define-syntax quasiquote
      (syntax-rules ()
        ((_ template) (fill template))))

    ;; One more operand for each level of nesting.
    (define-syntax fill
      (syntax-rules (quasiquote unquote unquote-splicing)
        ((_ (unquote value)) value)
        ((_ ((unquote-splicing elements))) elements)
        ((_ ((unquote-splicing elements) . rest)) (append elements (fill rest)))
        ((_ (quasiquote inner) . levels) (list 'quasiquote (fill inner #t . levels)))
        ((_ (unquote . inner) level . levels) (cons 'unquote (fill inner . levels)))
        ((_ (unquote-splicing . inner) level . levels) (cons 'unquote-splicing (fill inner . levels)))
        ((_ (first . rest) . levels) (cons (fill first . levels) (fill rest . levels)))
        ((_ #(element ...) . levels) (list->vector (fill (element ...) . levels)))
        ((_ datum . levels) 'datum)))

    ;;; Records

    (define-syntax define-record-type
      (syntax-rules ()
        ((_ name constructor predicate . fields)
         (with-field-names fields () (name constructor predicate . fields)))))

    (define-syntax with-field-names
      (syntax-rules ()
        ((_ ((field . procedures) . rest) (known ...) parts)
         (with-field-names rest (known ... field) parts))
        ((_ (field . rest) (known ...) parts) (with-field-names rest (known ... field) parts))
        ((_ () fields (name constructor predicate specification ...))
         (begin (define type (make-record-type 'name))
                (define name 'name)
                (define-constructor type fields constructor)
                (define-predicate type predicate)
                (define-field type fields specification)
                ...))))

    (define-syntax define-constructor
      (syntax-rules ()
        ((_ type fields #f) (begin))
        ((_ type (field ...) (name . given))
         (define name
           (let ((field (%unspecified)) ...)
             (lambda given (make-record type (vector field ...))))))
        ((_ type fields name) (define-constructor type fields (name . fields)))))

    (define-syntax define-predicate
      (syntax-rules ()
        ((_ type #f) (begin))
        ((_ type name) (define name (record-predicate type)))))

    (define-syntax define-field
      (syntax-rules ()
        ((_ type fields (field accessor))
         (define accessor
           (record-accessor type 'accessor (field-index 'fields (lambda fields field)))))
        ((_ type fields (field accessor modifier))
         (begin
           (define-field type fields (field accessor))
           (define modifier
             (record-modifier type 'modifier (field-index 'fields (lambda fields field))))))
        ((_ type fields (field)) (begin))
        ((_ type fields (field . too-many)) (syntax-error "eval: malformed field" field))
        ((_ type fields field) (begin))))))
