(define-library (scheme repl)
  (import (schc unavailable))
  (export interaction-environment))
