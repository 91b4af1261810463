;; exit: 3
(import (scheme base) (scheme process-context))

(dynamic-wind (lambda () (write-string "before\n"))
              (lambda () (emergency-exit 259))
              (lambda () (write-string "after\n")))
