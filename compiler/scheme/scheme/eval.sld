(define-library (scheme eval)
  (import (schc eval names))
  (export environment eval))
