(define-library (scheme time)
  (import (schc primitives) (schc system))
  (export current-jiffy current-second jiffies-per-second))
