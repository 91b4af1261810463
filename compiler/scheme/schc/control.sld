;;; Application, multiple values and parameters.
(define-library (schc control)
  (import (schc syntax) (schc primitives) (schc continuations) (schc errors))
  (export apply values call-with-values
          call-with-current-continuation call/cc dynamic-wind
          make-parameter parameterize
          %variable->parameter %run-outstanding-afters)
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

    ;; What `parameterize` needs of a parameter. `exchange` stores a value and returns the old one.
    (define-record-type <cell>
      (make-cell exchange converter)
      cell?
      (exchange cell-exchange)
      (converter cell-converter))

    ;; Passed to a parameter, this asks for its cell. No program can name it.
    (define (cell-request) #f)

    ;; Each parameter has a variable of its own, so the analysis keeps their values apart.
    (define-syntax %variable->parameter
      (syntax-rules ()
        ((_ variable converter)
         (case-lambda
           (() variable)
           ((operand)
            (if (eq? operand cell-request)
                (make-cell (lambda (new) (let ((old variable)) (set! variable new) old)) converter)
                (set! variable (if converter (converter operand) operand))))))))

    (define make-parameter
      (case-lambda
        ((value) (%variable->parameter value #f))
        ((value converter)
         (%check (procedure? converter) "make-parameter: not a procedure")
         (let ((converted (converter value)))
           (%variable->parameter converted converter)))))

    ;; A thunk that exchanges the parameter's value with the other one, at first `value` converted.
    (define (make-swapper parameter value)
      (let ((cell (and (procedure? parameter) (parameter cell-request))))
        (unless (cell? cell) (%fail "parameterize: not a parameter" parameter))
        (let* ((converter (cell-converter cell))
               (other (if converter (converter value) value)))
          (lambda () (set! other ((cell-exchange cell) other))))))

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
