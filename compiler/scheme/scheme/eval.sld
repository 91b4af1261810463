(define-library (scheme eval)
  (import (schc unavailable))
  (export environment eval))
