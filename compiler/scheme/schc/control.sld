;;; Application, multiple values and parameters.
(define-library (schc control)
  (import (schc syntax) (schc primitives) (schc continuations) (schc errors))
  (export apply values call-with-values
          call-with-current-continuation call/cc dynamic-wind
          make-parameter parameterize
          %run-outstanding-afters)
  (begin
    (define-open-coded apply
      (case-lambda
        ((procedure arguments) (%apply procedure arguments))
        ((procedure first second . rest)
         (%apply procedure
                 (cons first
                       (let spread ((next second) (rest rest))
                         (if (pair? rest)
                             (cons next (spread (car rest) (cdr rest)))
                             next))))))
      apply)

    (define-open-coded values
      (case-lambda
        ((value) value)
        ((first second) (%values first second))
        (results (%list->values results)))
      values)

    (define-open-coded call-with-values
      (lambda (producer consumer) (%apply-values consumer (producer))))

    (define (%run-outstanding-afters)
      (travel-to! #f))

    ;; Each parameter has a cell of its own, so the analysis keeps their values apart.
    (define-record-type <cell>
      (make-cell value converter)
      cell?
      (value cell-value set-cell-value!)
      (converter cell-converter))

    ;; Passed to a parameter, this asks for its cell. No program can name it.
    (define (cell-request) #f)

    (define (cell->parameter cell)
      (case-lambda
        (() (cell-value cell))
        ((request)
         (if (eq? request cell-request)
             cell
             (%fail "a parameter takes no arguments" request)))))

    (define make-parameter
      (case-lambda
        ((value) (cell->parameter (make-cell value #f)))
        ((value converter)
         (%check (procedure? converter) "make-parameter: not a procedure")
         (cell->parameter (make-cell (converter value) converter)))))

    ;; A thunk that exchanges the parameter's value with the other one, at first `value` converted.
    (define (make-swapper parameter value)
      (let ((cell (and (procedure? parameter) (parameter cell-request))))
        (unless (cell? cell) (%fail "parameterize: not a parameter" parameter))
        (let* ((converter (cell-converter cell))
               (other (if converter (converter value) value)))
          (lambda ()
            (let ((current (cell-value cell)))
              (set-cell-value! cell other)
              (set! other current))))))

    (define-syntax parameterize
      (syntax-rules ()
        ((_ ((parameter value) ...) form forms ...)
         (bind-parameters ((parameter value) ...) () () (lambda () form forms ...)))))

    ;; Converts every value before it binds any, and unbinds in reverse order.
    (define-syntax bind-parameters
      (syntax-rules ()
        ((_ () () () body) (body))
        ((_ () (entry ...) (exit ...) body)
         (dynamic-wind (lambda () (entry) ...) body (lambda () (exit) ...)))
        ((_ ((parameter value) binding ...) (entry ...) (exit ...) body)
         (let ((swap! (make-swapper parameter value)))
           (bind-parameters (binding ...) (entry ... swap!) (swap! exit ...) body)))))))
