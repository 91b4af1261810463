;; The first file is beside this one, and the second is named from the current folder.
(load "macros.inc")
(load "loaded/units.inc")
(set! loads (+ loads 1))
(define (area side) (* side side))
