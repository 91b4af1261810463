(define-library (scheme case-lambda)
  (import (schc syntax))
  (export case-lambda))
