(define-library (scheme load)
  (import (schc eval names))
  (export load))
