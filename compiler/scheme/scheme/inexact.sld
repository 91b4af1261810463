(define-library (scheme inexact)
  (import (schc primitives) (schc inexact))
  (export acos asin atan cos exp finite? infinite? log nan? sin sqrt tan))
