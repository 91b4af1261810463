(define-library (scheme complex)
  (import (schc primitives) (schc numbers))
  (export angle imag-part magnitude make-polar make-rectangular real-part))
