;; Compiles an R7RS program with Chez Scheme: build.ss PRELUDE SOURCE JOINED OBJECT.
;;
;; The prelude and the source become one top-level program, JOINED, so Chez sees all of it at once:
;; it inlines the prelude's wrappers and drops the ones that are not used.

(define (read-file path)
  (call-with-input-file path
    (lambda (port)
      (let loop ((forms '()))
        (let ((form (read port)))
          (if (eof-object? form) (reverse forms) (loop (cons form forms))))))))

(define (form-of? keyword form)
  (and (pair? form) (eq? (car form) keyword)))

(define (symbols-in tree)
  (cond ((symbol? tree) (list tree))
        ((pair? tree) (append (symbols-in (car tree)) (symbols-in (cdr tree))))
        (else '())))

(define (defined-names forms)
  (define (names form)
    (case (and (pair? form) (car form))
      ((define define-syntax %define-ranged %define-ported)
       (list (car (symbols-in (cadr form)))))
      ((define-values) (symbols-in (cadr form)))
      ((define-record-type)
       (symbols-in (list (cadr form)
                         (if (pair? (caddr form)) (car (caddr form)) (caddr form))
                         (cadddr form)
                         (map cdr (cddddr form)))))
      ((begin) (defined-names (cdr form)))
      (else '())))
  (apply append (map names forms)))

;; Chez forbids a program to define a name that it imports.
(define (chez-without names)
  (let ((exports (library-exports '(chezscheme))))
    `(except (chezscheme) ,@(filter (lambda (name) (memq name names)) exports))))

(define (joined-program prelude source)
  (let ((body (remp (lambda (form) (form-of? 'import form)) source))
        (ours (defined-names prelude))
        (theirs (defined-names source)))
    `((import ,(chez-without (append ours theirs))
              (prefix (only (chezscheme) module import) chez:))
      (chez:module ,(remp (lambda (name) (memq name theirs)) ours)
        (chez:import ,(chez-without ours) (prefix (chezscheme) chez:))
        (implicit-exports #t)
        ,@prelude)
      ,@body)))

(define (main prelude source joined object)
  (char-name 'null #\nul)
  (char-name 'escape #\esc)
  (let ((forms (joined-program (read-file prelude) (read-file source))))
    (with-output-to-file joined
      (lambda ()
        (display "#!chezscheme\n")
        (parameterize ((print-graph #t)) (for-each write forms)))))
  (parameterize ((optimize-level 2)
                 (generate-inspector-information #f)
                 (compile-file-message #f))
    (compile-program joined object)))

(apply main (command-line-arguments))
