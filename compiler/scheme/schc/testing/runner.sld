;;; SRFI 64: test runners, and the two standard ones.
(define-library (schc testing runner)
  (import (scheme base) (scheme case-lambda) (scheme write))
  (export test-runner? test-runner-null test-runner-simple test-runner-create test-runner-factory
          test-runner-current test-runner-get test-runner-reset
          test-runner-pass-count test-runner-fail-count test-runner-xpass-count
          test-runner-xfail-count test-runner-skip-count
          test-runner-test-name test-runner-group-path test-runner-group-stack
          test-runner-aux-value test-runner-aux-value!
          test-runner-on-test-begin test-runner-on-test-begin!
          test-runner-on-test-end test-runner-on-test-end!
          test-runner-on-group-begin test-runner-on-group-begin!
          test-runner-on-group-end test-runner-on-group-end!
          test-runner-on-bad-count test-runner-on-bad-count!
          test-runner-on-bad-end-name test-runner-on-bad-end-name!
          test-runner-on-final test-runner-on-final!
          test-on-test-begin-simple test-on-test-end-simple test-on-group-begin-simple
          test-on-group-end-simple test-on-bad-count-simple test-on-bad-end-name-simple
          test-on-final-simple
          test-result-alist test-result-alist! test-result-ref test-result-set! test-result-remove
          test-result-clear test-result-kind test-passed?
          set-runner-name! runner-groups set-runner-groups! runner-skips set-runner-skips!
          runner-expected-failures set-runner-expected-failures!
          runner-selection set-runner-selection! count-result!
          make-group group-name group-expected-count group-count set-group-count! group-outer-skips
          group-outer-expected-failures group-owns-runner?)
  (begin
    (define-record-type test-runner
      (make-runner selection aux-value
                   on-test-begin on-test-end on-group-begin on-group-end
                   on-bad-count on-bad-end-name on-final)
      test-runner?
      (name test-runner-test-name set-runner-name!)
      (counts runner-counts set-runner-counts!)
      (groups runner-groups set-runner-groups!)
      (skips runner-skips set-runner-skips!)
      (expected-failures runner-expected-failures set-runner-expected-failures!)
      (selection runner-selection set-runner-selection!)
      (result test-result-alist test-result-alist!)
      (aux-value test-runner-aux-value test-runner-aux-value!)
      (on-test-begin test-runner-on-test-begin test-runner-on-test-begin!)
      (on-test-end test-runner-on-test-end test-runner-on-test-end!)
      (on-group-begin test-runner-on-group-begin test-runner-on-group-begin!)
      (on-group-end test-runner-on-group-end test-runner-on-group-end!)
      (on-bad-count test-runner-on-bad-count test-runner-on-bad-count!)
      (on-bad-end-name test-runner-on-bad-end-name test-runner-on-bad-end-name!)
      (on-final test-runner-on-final test-runner-on-final!))

    ;; The outer specifiers come back into force at the group's end. A group owns the runner if its
    ;; `test-begin` installed that.
    (define-record-type group
      (make-group name expected-count count outer-skips outer-expected-failures owns-runner?)
      group?
      (name group-name)
      (expected-count group-expected-count)
      (count group-count set-group-count!)
      (outer-skips group-outer-skips)
      (outer-expected-failures group-outer-expected-failures)
      (owns-runner? group-owns-runner?))

    (define (test-runner-reset runner)
      (set-runner-counts! runner (map (lambda (kind) (cons kind 0)) '(pass fail xpass xfail skip)))
      (set-runner-name! runner "")
      (set-runner-groups! runner '())
      (set-runner-skips! runner '())
      (set-runner-expected-failures! runner '())
      (test-result-clear runner))

    (define (fresh runner)
      (test-runner-reset runner)
      runner)

    (define (ignore . arguments) #f)

    (define (test-runner-null)
      (fresh (make-runner '() #f ignore ignore ignore ignore ignore ignore ignore)))

    (define (test-runner-simple)
      (fresh (make-runner '() #f test-on-test-begin-simple test-on-test-end-simple
                          test-on-group-begin-simple test-on-group-end-simple
                          test-on-bad-count-simple test-on-bad-end-name-simple
                          test-on-final-simple)))

    (define (make-setting value)
      (case-lambda
        (() value)
        ((new-value) (set! value new-value))))

    (define test-runner-current (make-setting #f))
    (define test-runner-factory (make-setting test-runner-simple))

    (define (test-runner-create) ((test-runner-factory)))

    (define (test-runner-get)
      (or (test-runner-current) (error "no test runner: test-begin makes one")))

    (define (count-of runner kind) (cdr (assq kind (runner-counts runner))))

    (define (count-result! runner kind)
      (let ((entry (assq kind (runner-counts runner))))
        (set-cdr! entry (+ (cdr entry) 1))))

    (define (test-runner-pass-count runner) (count-of runner 'pass))
    (define (test-runner-fail-count runner) (count-of runner 'fail))
    (define (test-runner-xpass-count runner) (count-of runner 'xpass))
    (define (test-runner-xfail-count runner) (count-of runner 'xfail))
    (define (test-runner-skip-count runner) (count-of runner 'skip))

    (define (test-runner-group-stack runner) (map group-name (runner-groups runner)))
    (define (test-runner-group-path runner) (reverse (test-runner-group-stack runner)))

    (define test-result-ref
      (case-lambda
        ((runner property) (test-result-ref runner property #f))
        ((runner property default)
         (cond ((assq property (test-result-alist runner)) => cdr)
               (else default)))))

    (define (test-result-remove runner property)
      (test-result-alist! runner
                          (let loop ((rest (test-result-alist runner)))
                            (cond ((null? rest) '())
                                  ((eq? (caar rest) property) (cdr rest))
                                  (else (cons (car rest) (loop (cdr rest))))))))

    (define (test-result-set! runner property value)
      (test-result-remove runner property)
      (test-result-alist! runner (cons (cons property value) (test-result-alist runner))))

    (define (test-result-clear runner) (test-result-alist! runner '()))

    (define test-result-kind
      (case-lambda
        (() (test-result-kind (test-runner-get)))
        ((runner) (test-result-ref runner 'result-kind))))

    (define (test-passed? . runner)
      (and (memq (apply test-result-kind runner) '(pass xpass)) #t))

    (define (report . parts)
      (for-each display parts)
      (newline))

    (define (test-on-test-begin-simple runner) #f)

    (define (report-property runner property)
      (let ((entry (assq property (test-result-alist runner))))
        (when entry
          (for-each display (list "  " property ": "))
          (let ((value (cdr entry)))
            (write (if (error-object? value)
                       (cons (error-object-message value) (error-object-irritants value))
                       value)))
          (newline))))

    (define (test-on-test-end-simple runner)
      (let ((kind (test-result-kind runner))
            (name (test-result-ref runner 'test-name)))
        (when (memq kind '(fail xpass))
          (display (if (eq? kind 'fail) "FAIL" "XPASS"))
          (if name (report " " name) (newline))
          (for-each (lambda (property) (report-property runner property))
                    '(source-form expected-value actual-value actual-error)))))

    (define (test-on-group-begin-simple runner name count)
      (when (null? (runner-groups runner))
        (report "%%%% Starting test " name)))

    (define (test-on-group-end-simple runner) #f)

    (define (test-on-bad-count-simple runner count expected-count)
      (report "*** The group ran " count " tests, but declared " expected-count "."))

    (define (test-on-bad-end-name-simple runner begin-name end-name)
      (error "test-end: name does not match test-begin" end-name begin-name))

    (define (test-on-final-simple runner)
      (for-each (lambda (kind label)
                  (let ((count (count-of runner kind)))
                    (when (> count 0) (report label count))))
                '(pass xfail xpass fail skip)
                '("# of expected passes      "
                  "# of expected failures    "
                  "# of unexpected successes "
                  "# of unexpected failures  "
                  "# of skipped tests        ")))))
