;;; SRFI 64: test suites.
(define-library (srfi 64)
  (import (schc testing cases) (schc testing runner))
  (export test-begin test-end test-group test-group-with-cleanup test-assert test-eq test-eqv
          test-equal test-approximate test-error test-match-name test-match-nth test-match-any
          test-match-all test-skip test-expect-fail test-apply test-with-runner test-runner?
          test-runner-null test-runner-simple test-runner-create test-runner-factory
          test-runner-current test-runner-get test-runner-reset test-runner-pass-count
          test-runner-fail-count test-runner-xpass-count test-runner-xfail-count
          test-runner-skip-count test-runner-test-name test-runner-group-path
          test-runner-group-stack test-runner-aux-value test-runner-aux-value!
          test-runner-on-test-begin test-runner-on-test-begin! test-runner-on-test-end
          test-runner-on-test-end! test-runner-on-group-begin test-runner-on-group-begin!
          test-runner-on-group-end test-runner-on-group-end! test-runner-on-bad-count
          test-runner-on-bad-count! test-runner-on-bad-end-name test-runner-on-bad-end-name!
          test-runner-on-final test-runner-on-final! test-on-test-begin-simple
          test-on-test-end-simple test-on-group-begin-simple test-on-group-end-simple
          test-on-bad-count-simple test-on-bad-end-name-simple test-on-final-simple
          test-result-alist test-result-ref test-result-set! test-result-remove test-result-clear
          test-result-kind test-passed? test-read-eval-string))
