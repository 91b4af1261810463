;; `load` of a literal name compiles the file in place.
(define loads 0)
(load "loaded/shapes.inc")
(display (list (area 3) (twice loads) unit))
(load "loaded/shapes.inc")
(display loads)
(newline)
