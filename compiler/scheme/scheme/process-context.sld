(define-library (scheme process-context)
  (import (schc primitives) (schc system))
  (export command-line emergency-exit exit get-environment-variable get-environment-variables))
