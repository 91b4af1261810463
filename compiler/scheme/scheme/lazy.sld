(define-library (scheme lazy)
  (import (schc promises))
  (export delay delay-force force make-promise promise?))
