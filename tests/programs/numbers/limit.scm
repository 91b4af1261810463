;; no-stress
;; An integer may have 2^28 bits, and not one more, whichever operation makes it.
(import (scheme base) (scheme write) (srfi 151))

(define largest-power (arithmetic-shift 1 (- (expt 2 28) 1)))

(write (integer-length (* (quotient largest-power 2) 3)))
(newline)
(write (integer-length (expt largest-power 1)))
(newline)
(write (integer-length (lcm largest-power 3)))
