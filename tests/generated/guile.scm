;; Runs program.scm under Guile, without two differences in `dynamic-wind` that say nothing of schc.

;; Calling a continuation can make Guile 3.0 leave and enter the innermost extent that it should
;; stay in. An idle extent takes that in place of the program's.
(let ((wind dynamic-wind) (idle (lambda () #f)))
  (set! dynamic-wind
        (lambda (before body after)
          (wind before (lambda () (wind idle body idle)) after))))

;; R7RS leaves open whether an uncaught error runs the after thunks. In schc it does not.
(with-exception-handler
 (lambda (error)
   (unless (eq? (exception-kind error) 'quit) (primitive-exit 70))
   (raise-exception error))
 (lambda () (primitive-load "program.scm")))
