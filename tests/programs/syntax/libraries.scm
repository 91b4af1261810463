;; flags: -I lib -D metric
(define-library (local)
  (export twice)
  (import (scheme base) (shapes tally))
  (begin (define (twice) (count!) (count!))))

(import (except (scheme base) square)
        (rename (only (scheme write) write) (write put))
        (prefix (shapes square) square:)
        (shapes tally)
        (local))
(define (show . values) (put values) (newline))

(define total 'mine)
(twice)
(show (square:area 3) square:unit (count!) tally total)
(include "parts/outer.scm")
(show (inner) (let () (include-ci "parts/shouted.scm") quiet))
