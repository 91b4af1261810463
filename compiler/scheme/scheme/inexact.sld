(define-library (scheme inexact)
  (import (schc primitives) (schc numbers))
  (export acos asin atan cos exp finite? infinite? log nan? sin sqrt tan))
