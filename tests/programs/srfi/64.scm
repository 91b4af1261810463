(import (scheme base) (scheme write) (srfi 64))

(test-begin "default runner")
(test-assert (pair? '(1)))
(test-eq 'a 'a)
(test-eqv "halves" 1.5 (/ 3.0 2))
(test-equal "wrong sum" 5 (+ 2 2))
(test-approximate 3.14 3.1416 0.01)
(test-error (error "expected"))
(test-error "typed" symbol? (raise 'expected))
(test-assert "raises" (error "unexpected" 1))
(test-group "inner"
  (test-skip "skipped")
  (test-assert "skipped" (display "never"))
  (test-expect-fail 2)
  (test-assert #f)
  (test-assert "lucky" #t))
(test-assert "skipped" "the skip ended with its group")
(test-group-with-cleanup "cleaned"
  (define x 1)
  (test-eqv 1 x)
  (display "cleanup\n"))
(test-end "default runner")

(define (show . items)
  (write items)
  (newline))

(define runner (test-runner-null))

(test-runner-on-test-end! runner
                          (lambda (runner)
                            (show (test-runner-group-path runner)
                                  (test-runner-test-name runner)
                                  (test-result-kind runner)
                                  (test-result-ref runner 'actual-value))))
(test-runner-on-bad-count! runner (lambda (runner count expected) (show 'count count expected)))

(test-apply runner (test-match-any "a" (test-match-nth 3))
            (lambda ()
              (test-begin "outer" 5)
              (test-assert "a" 1)
              (test-assert "b" 2)
              (test-group "nested" (test-error "c" #t 3))
              (test-end)))
(show (test-runner-pass-count runner) (test-runner-fail-count runner)
      (test-runner-skip-count runner))

;; The first suite took its runner with it, so the next one starts from nothing.
(show (test-runner-current))
(test-runner-factory test-runner-null)
(test-group "fresh"
  (define (kind-and-name) (list (test-result-kind) (test-runner-test-name (test-runner-get))))
  (test-runner-on-group-begin! (test-runner-get) (lambda (runner name count) (show (kind-and-name))))
  (test-approximate "at the bound" 1.0 1.1 0.1)
  (test-approximate "infinite" +inf.0 +inf.0 0.1)
  (test-group "inner" (test-assert #f) (show (kind-and-name)))
  (show (kind-and-name) (test-runner-pass-count (test-runner-get))))
(show (test-runner-current))
