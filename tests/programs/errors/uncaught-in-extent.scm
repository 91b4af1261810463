;; An uncaught error ends the program where it is, without leaving the extent.
(import (scheme base) (scheme write))

(dynamic-wind (lambda () (display "in\n"))
              (lambda () (error "failed:" 1))
              (lambda () (display "out\n")))
