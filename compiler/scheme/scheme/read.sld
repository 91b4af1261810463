(define-library (scheme read)
  (import (schc ports))
  (export read))
