(define-library (scheme load)
  (import (schc unavailable))
  (export load))
