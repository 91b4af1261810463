;;; SRFI 64: test cases, groups, and the specifiers that choose among them.
(define-library (schc testing cases)
  (import (scheme base) (scheme case-lambda) (scheme eval) (scheme read) (schc testing runner))
  (export test-begin test-end test-group test-group-with-cleanup
          test-assert test-eq test-eqv test-equal test-approximate test-error
          test-match-name test-match-nth test-match-any test-match-all test-skip test-expect-fail
          test-apply test-with-runner test-read-eval-string)
  (begin
    (define (test-read-eval-string text)
      (let* ((port (open-input-string text)) (form (read port)))
        (if (and (not (eof-object? form)) (eof-object? (read-char port)))
            (eval form)
            (error "test-read-eval-string: not exactly one datum" text))))

    (define (test-match-name name)
      (lambda (runner) (equal? name (test-runner-test-name runner))))

    (define test-match-nth
      (case-lambda
        ((first) (test-match-nth first 1))
        ((first count)
         (let ((seen 0))
           (lambda (runner)
             (set! seen (+ seen 1))
             (and (<= first seen) (< seen (+ first count))))))))

    (define (as-matcher specifier)
      (cond ((procedure? specifier) specifier)
            ((string? specifier) (test-match-name specifier))
            ((exact-integer? specifier) (test-match-nth 1 specifier))
            (else (error "not a test specifier" specifier))))

    ;; Asks every matcher, since some count how often they are asked.
    (define (verdicts matchers runner)
      (map (lambda (matches?) (and (matches? runner) #t)) matchers))

    (define (any-match? matchers runner)
      (and (memq #t (verdicts matchers runner)) #t))

    (define (test-match-any . specifiers)
      (let ((matchers (map as-matcher specifiers)))
        (lambda (runner) (any-match? matchers runner))))

    (define (test-match-all . specifiers)
      (let ((matchers (map as-matcher specifiers)))
        (lambda (runner) (not (memq #f (verdicts matchers runner))))))

    (define (test-skip specifier)
      (let ((runner (test-runner-get)))
        (set-runner-skips! runner (cons (as-matcher specifier) (runner-skips runner)))))

    (define (test-expect-fail specifier)
      (let ((runner (test-runner-get)))
        (set-runner-expected-failures! runner
                                       (cons (as-matcher specifier)
                                             (runner-expected-failures runner)))))

    ;; A nested group counts as one test of the group around it.
    (define (count-in-group! runner)
      (when (pair? (runner-groups runner))
        (let ((group (car (runner-groups runner))))
          (set-group-count! group (+ (group-count group) 1)))))

    (define test-begin
      (case-lambda
        ((name) (test-begin name #f))
        ((name count)
         (let* ((is-new? (not (test-runner-current)))
                (runner (or (test-runner-current) (test-runner-create))))
           (test-runner-current runner)
           (set-runner-name! runner name)
           ((test-runner-on-group-begin runner) runner name count)
           (count-in-group! runner)
           (set-runner-groups! runner
                               (cons (make-group name count 0 (runner-skips runner)
                                                 (runner-expected-failures runner) is-new?)
                                     (runner-groups runner)))))))

    (define test-end
      (case-lambda
        (() (test-end #f))
        ((name)
         (let* ((runner (test-runner-get))
                (groups (runner-groups runner))
                (group (if (pair? groups) (car groups) (error "test-end: no group is open")))
                (expected (group-expected-count group)))
           (set-runner-name! runner (group-name group))
           (when (and name (not (equal? name (group-name group))))
             ((test-runner-on-bad-end-name runner) runner (group-name group) name))
           (when (and expected (not (= expected (group-count group))))
             ((test-runner-on-bad-count runner) runner (group-count group) expected))
           ((test-runner-on-group-end runner) runner)
           (set-runner-groups! runner (cdr groups))
           (set-runner-skips! runner (group-outer-skips group))
           (set-runner-expected-failures! runner (group-outer-expected-failures group))
           (if (null? (cdr groups))
               ((test-runner-on-final runner) runner)
               (set-runner-name! runner (group-name (cadr groups))))
           (when (group-owns-runner? group) (test-runner-current #f))))))

    (define (group-skipped? runner name)
      (set-runner-name! runner name)
      (any-match? (runner-skips runner) runner))

    (define (run-group name body)
      (let ((runner (test-runner-current)))
        (cond ((and runner (group-skipped? runner name))
               (count-in-group! runner)
               (count-result! runner 'skip))
              (else
               (dynamic-wind (lambda () (test-begin name)) body (lambda () (test-end name)))))))

    (define-syntax test-group
      (syntax-rules ()
        ((_ name form ...) (run-group name (lambda () form ... (if #f #f))))))

    (define-syntax test-group-with-cleanup
      (syntax-rules ()
        ((_ name form ... cleanup)
         (test-group name
           (let ()
             (define (run) form ... (if #f #f))
             (dynamic-wind (lambda () #f) run (lambda () cleanup)))))))

    ;; Asks both kinds of specifier, since some count how often they are asked.
    (define (skipped? runner)
      (let* ((selection (runner-selection runner))
             (selected? (or (null? selection) (any-match? selection runner))))
        (or (any-match? (runner-skips runner) runner) (not selected?))))

    ;; `passes?` takes the runner, to record what it finds. If it raises, the test fails.
    (define (run-test name form passes?)
      (let ((runner (test-runner-get)))
        (test-result-alist! runner (list (cons 'source-form form)))
        (set-runner-name! runner (or name ""))
        (when name (test-result-set! runner 'test-name name))
        (let* ((skip? (skipped? runner))
               (should-fail? (any-match? (runner-expected-failures runner) runner)))
          (cond (skip? (test-result-set! runner 'result-kind 'skip))
                (should-fail? (test-result-set! runner 'result-kind 'xfail)))
          ((test-runner-on-test-begin runner) runner)
          (let ((kind (cond (skip? 'skip)
                            ((guard (object (else (note! runner 'actual-error object) #f))
                               (passes? runner))
                             (if should-fail? 'xpass 'pass))
                            (else (if should-fail? 'xfail 'fail)))))
            (test-result-set! runner 'result-kind kind)
            (count-in-group! runner)
            (count-result! runner kind)
            ((test-runner-on-test-end runner) runner)))))

    (define (note! runner property value)
      (test-result-set! runner property value)
      value)

    (define-syntax test-assert
      (syntax-rules ()
        ((_ expression) (test-assert #f expression))
        ((_ name expression)
         (run-test name 'expression (lambda (runner) (note! runner 'actual-value expression))))))

    (define-syntax test-with
      (syntax-rules ()
        ((_ same? expected expression) (test-with same? #f expected expression))
        ((_ same? name expected expression)
         (run-test name 'expression
                   (lambda (runner)
                     (same? (note! runner 'expected-value expected)
                            (note! runner 'actual-value expression)))))))

    (define-syntax test-eq
      (syntax-rules () ((_ operand ...) (test-with eq? operand ...))))

    (define-syntax test-eqv
      (syntax-rules () ((_ operand ...) (test-with eqv? operand ...))))

    (define-syntax test-equal
      (syntax-rules () ((_ operand ...) (test-with equal? operand ...))))

    (define (within? expected actual tolerance)
      (and (>= actual (- expected tolerance)) (<= actual (+ expected tolerance))))

    (define-syntax test-approximate
      (syntax-rules ()
        ((_ operand ... tolerance)
         (test-with (lambda (expected actual) (within? expected actual tolerance)) operand ...))))

    ;; A type that is a procedure must accept what is raised. Any other type accepts everything.
    (define (raises? runner type thunk)
      (note! runner 'expected-error type)
      (guard (object (else (note! runner 'actual-error object)
                           (or (not (procedure? type)) (type object))))
        (call-with-values thunk
          (lambda results
            (when (= (length results) 1) (note! runner 'actual-value (car results)))
            #f))))

    (define-syntax test-error
      (syntax-rules ()
        ((_ expression) (test-error #f #t expression))
        ((_ name-or-type expression)
         (let ((first name-or-type))
           (test-error (and (string? first) first) (or (string? first) first) expression)))
        ((_ name type expression)
         (run-test name 'expression
                   (lambda (runner) (raises? runner type (lambda () expression)))))))

    (define (with-setting setting value thunk)
      (define (swap!)
        (let ((other (setting)))
          (setting value)
          (set! value other)))
      (dynamic-wind swap! thunk swap!))

    (define-syntax test-with-runner
      (syntax-rules ()
        ((_ runner form ...) (with-setting test-runner-current runner (lambda () form ...)))))

    (define (test-apply first . rest)
      (cond ((test-runner? first) (test-with-runner first (apply test-apply rest)))
            ((test-runner-current)
             => (lambda (runner)
                  (let ((backward (reverse (cons first rest))))
                    (with-setting (case-lambda
                                    (() (runner-selection runner))
                                    ((matchers) (set-runner-selection! runner matchers)))
                                  (append (map as-matcher (reverse (cdr backward)))
                                          (runner-selection runner))
                                  (car backward)))))
            (else (apply test-apply (test-runner-create) first rest))))))
