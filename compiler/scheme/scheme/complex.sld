(define-library (scheme complex)
  (import (schc primitives) (schc inexact))
  (export angle imag-part magnitude make-polar make-rectangular real-part))
