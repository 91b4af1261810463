(define-library (scheme repl)
  (import (schc eval names))
  (export interaction-environment))
