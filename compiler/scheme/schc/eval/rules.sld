;;; `syntax-rules` for evaluated code. Rules are compiled to closures, and so checked, before any use.
(define-library (schc eval rules)
  (import (scheme base) (schc eval scopes)
          (only (srfi 1) any append-reverse circular-list? drop every find fold last take take-right))
  (export rules->transformer)
  (begin
    ;; What is special in the rules of one macro. `ellipsis` is #f for the usual one.
    (define-record-type notation
      (make-notation ellipsis literals home)
      notation?
      (ellipsis notation-ellipsis)
      (literals notation-literals)
      (home notation-home))

    (define (ellipsis? form notation)
      (cond ((memq form (notation-literals notation)) #f)
            ((notation-ellipsis notation) (eq? form (notation-ellipsis notation)))
            (else (names-keyword? form '... (notation-home notation)))))

    (define (starts-with-ellipsis? form notation)
      (and (pair? form) (ellipsis? (car form) notation)))

    ;; `form` is `(syntax-rules ...)`, written in the scope `home`.
    (define (rules->transformer form home)
      (let* ((parts (operands form 1 #f))
             (ellipsis (and (identifier? (car parts)) (car parts)))
             (parts (if ellipsis (cdr (operands form 2 #f)) parts))
             (literals (car parts)))
        (unless (and (list? literals) (every identifier? literals)) (malformed form))
        (let* ((notation (make-notation ellipsis literals home))
               (rules (map (lambda (rule) (compile-rule rule notation)) (cdr parts))))
          (lambda (use scope)
            (let try ((rules rules))
              (when (null? rules) (malformed use))
              (let ((matches ((caar rules) (cdr use) scope '())))
                (if matches ((cdar rules) matches (make-renamer home)) (try (cdr rules)))))))))

    ;; A matcher paired with a filler.
    (define (compile-rule rule notation)
      (let ((template (car (operands rule 1 1))))
        (unless (pair? (car rule)) (malformed rule))
        (let-values (((matcher variables) (compile-pattern (cdar rule) notation)))
          (cons matcher (compile-template template variables notation)))))

    (define (make-renamer home)
      (let ((aliases '()))
        (lambda (identifier)
          (cond ((assq identifier aliases) => cdr)
                (else (set! aliases (cons (cons identifier (make-alias identifier home)) aliases))
                      (cdar aliases))))))

    ;;; Patterns
    ;;;
    ;;; A matcher takes a form, its scope and the matches so far, and gives more matches or #f. They
    ;;; pair each variable with a form, within one level of vectors for each ellipsis after it.

    ;; `group` is the outermost part of the pattern that repeats it.
    (define-record-type variable
      (make-variable name depth group)
      variable?
      (name variable-name)
      (depth variable-depth)
      (group variable-group))

    (define (variable-named identifier variables)
      (find (lambda (variable) (eq? (variable-name variable) identifier)) variables))

    (define (count-pairs form)
      (do ((form form (cdr form)) (count 0 (+ count 1)))
          ((not (pair? form)) count)))

    ;; Gives the matcher and the variables.
    (define (compile-pattern whole notation)
      (define home (notation-home notation))
      (define variables '())

      (define (identifier-matcher pattern depth group)
        (cond ((memq pattern (notation-literals notation))
               (lambda (form scope matches)
                 (and (identifier? form) (mean-the-same? form scope pattern home) matches)))
              ((ellipsis? pattern notation) (syntax-fault "an ellipsis is misplaced" whole))
              ((names-keyword? pattern '_ home) (lambda (form scope matches) matches))
              ((variable-named pattern variables)
               (syntax-fault "a pattern variable is repeated" pattern))
              (else (let ((variable (make-variable pattern depth group)))
                      (set! variables (cons variable variables))
                      (lambda (form scope matches) (cons (cons variable form) matches))))))

      (define (matcher pattern depth group)
        (cond ((identifier? pattern) (identifier-matcher pattern depth group))
              ((vector? pattern)
               (let ((elements (matcher (vector->list pattern) depth group)))
                 (lambda (form scope matches)
                   (and (vector? form) (elements (vector->list form) scope matches)))))
              ((not (pair? pattern))
               (lambda (form scope matches) (and (equal? form pattern) matches)))
              ((starts-with-ellipsis? (cdr pattern) notation)
               (let* ((known (length variables))
                      (each (matcher (car pattern) (+ depth 1) (or group pattern)))
                      (repeated (take variables (- (length variables) known)))
                      (after (cddr pattern)))
                 (repeating each repeated (count-pairs after) (matcher after depth group))))
              (else (let* ((first (matcher (car pattern) depth group))
                           (rest (matcher (cdr pattern) depth group)))
                      (lambda (form scope matches)
                        (let ((matches (and (pair? form) (first (car form) scope matches))))
                          (and matches (rest (cdr form) scope matches))))))))

      (let ((root (matcher whole 0 #f)))
        (values root variables)))

    ;; Matches `each` against all elements but the last `left-over`, and `then` against the rest.
    (define (repeating each variables left-over then)
      (define (gather rows variable matches)
        (cons (cons variable (list->vector (map (lambda (row) (cdr (assq variable row))) rows)))
              matches))
      (lambda (form scope matches)
        (let* ((count (if (circular-list? form) -1 (- (count-pairs form) left-over)))
               (rows (and (>= count 0) (map (lambda (it) (each it scope '())) (take form count)))))
          (and rows
               (not (memq #f rows))
               (then (drop form count)
                     scope
                     (fold (lambda (variable matches) (gather rows variable matches))
                           matches
                           variables))))))

    ;;; Templates
    ;;;
    ;;; A filler takes the matches and a renamer, and gives a form.

    ;; One ellipsis. Each driver pairs a use that it steps through with the repetitions that
    ;; do so first.
    (define-record-type repetition
      (make-repetition drivers index)
      repetition?
      (drivers repetition-drivers set-repetition-drivers!)
      (index repetition-index set-repetition-index!))

    ;; One occurrence of a variable, with the repetitions that select among its matches,
    ;; outermost first.
    (define-record-type use
      (make-use variable path)
      use?
      (variable use-variable)
      (path use-path set-use-path!))

    (define (selected use path matches)
      (fold (lambda (repetition match) (vector-ref match (repetition-index repetition)))
            (cdr (assq (use-variable use) matches))
            path))

    (define (compile-template whole variables notation)
      (define uses '())
      (define repetitions '())

      (define (use-filler variable path)
        (when (> (variable-depth variable) (length path))
          (syntax-fault "a pattern variable lacks an ellipsis" (variable-name variable)))
        (let ((use (make-use variable path)))
          (set! uses (cons use uses))
          (lambda (matches rename) (selected use (use-path use) matches))))

      (define (pair-filler template path escaped?)
        (let count-ellipses ((after (cdr template)) (own '()))
          (if (and (not escaped?) (starts-with-ellipsis? after notation))
              (count-ellipses (cdr after) (cons (make-repetition '() 0) own))
              (let ((first (filler (car template) (append path own) escaped?))
                    (rest (filler after path escaped?)))
                (set! repetitions (append own repetitions))
                (lambda (matches rename)
                  (append-reverse (repeat first own matches rename '()) (rest matches rename)))))))

      (define (filler template path escaped?)
        (cond ((variable-named template variables) => (lambda (it) (use-filler it path)))
              ((and (not escaped?) (ellipsis? template notation))
               (syntax-fault "an ellipsis is misplaced" whole))
              ((identifier? template) (lambda (matches rename) (rename template)))
              ((vector? template)
               (let ((elements (filler (vector->list template) path escaped?)))
                 (lambda (matches rename) (list->vector (elements matches rename)))))
              ((not (pair? template)) (lambda (matches rename) template))
              ((and (not escaped?) (starts-with-ellipsis? template notation))
               (filler (car (operands template 1 1)) path #t))
              (else (pair-filler template path escaped?))))

      (let ((root (filler whole '() #f)))
        (choose-drivers! uses)
        (when (memq '() (map repetition-drivers repetitions))
          (syntax-fault "nothing repeats before an ellipsis" whole))
        root))

    ;; A variable under more ellipses than its pattern had is stepped through by the innermost, as in
    ;; R6RS. But beside a deeper variable of its own subpattern it keeps in step with that one, as in
    ;; SRFI 149.
    (define (choose-drivers! uses)
      (define (depth use) (variable-depth (use-variable use)))
      (define (leads? leader use)
        (and (= (depth leader) (length (use-path leader)))
             (pair? (use-path leader))
             (eq? (last (use-path leader)) (last (use-path use)))
             (eq? (variable-group (use-variable leader)) (variable-group (use-variable use)))))
      (define (chosen-path use)
        (if (and (> (depth use) 0) (any (lambda (leader) (leads? leader use)) uses))
            (take (use-path use) (depth use))
            (take-right (use-path use) (depth use))))
      (for-each drive! uses (map chosen-path uses)))

    (define (drive! use path)
      (set-use-path! use path)
      (do ((rest path (cdr rest)) (level 0 (+ level 1)))
          ((null? rest))
        (set-repetition-drivers! (car rest)
                                 (cons (cons use (take path level))
                                       (repetition-drivers (car rest))))))

    ;; Conses what `fill` gives for each step of the repetitions onto `forms`.
    (define (repeat fill repetitions matches rename forms)
      (if (null? repetitions)
          (cons (fill matches rename) forms)
          (let ((count (repetition-count (car repetitions) matches)))
            (do ((index 0 (+ index 1)))
                ((= index count) forms)
              (set-repetition-index! (car repetitions) index)
              (set! forms (repeat fill (cdr repetitions) matches rename forms))))))

    (define (repetition-count repetition matches)
      (let* ((drivers (repetition-drivers repetition))
             (counts (map (lambda (it) (vector-length (selected (car it) (cdr it) matches)))
                          drivers)))
        (unless (every (lambda (count) (= count (car counts))) counts)
          (syntax-fault "a macro pairs up unequal numbers of forms"
                        (map (lambda (it) (variable-name (use-variable (car it)))) drivers)))
        (car counts)))))
