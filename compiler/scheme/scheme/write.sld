(define-library (scheme write)
  (import (schc ports))
  (export display write write-shared write-simple))
