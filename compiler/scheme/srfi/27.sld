;;; SRFI 27: sources of random bits. The generator is L'Ecuyer's MRG32k3a, whose steps fit in
;;; fixnums and which can jump ahead to independent streams.
(define-library (srfi 27)
  (import (scheme base) (scheme case-lambda) (only (schc primitives) %entropy)
          (only (schc errors) %check))
  (export random-integer random-real default-random-source make-random-source random-source?
          random-source-state-ref random-source-state-set! random-source-randomize!
          random-source-pseudo-randomize! random-source-make-integers random-source-make-reals)
  (begin
    ;; The last three terms of two recurrences, oldest first.
    (define-record-type random-source
      (new-source x0 x1 x2 y0 y1 y2)
      random-source?
      (x0 x0 set-x0!) (x1 x1 set-x1!) (x2 x2 set-x2!)
      (y0 y0 set-y0!) (y1 y1 set-y1!) (y2 y2 set-y2!))

    (define x-modulus 4294967087)
    (define y-modulus 4294944443)
    (define seed 12345)

    (define (make-random-source) (new-source seed seed seed seed seed seed))

    (define default-random-source (make-random-source))

    ;; Uniform below `x-modulus`.
    (define (next-digit! source)
      (let ((x (modulo (- (* 1403580 (x1 source)) (* 810728 (x0 source))) x-modulus))
            (y (modulo (- (* 527612 (y2 source)) (* 1370589 (y0 source))) y-modulus)))
        (set-x0! source (x1 source))
        (set-x1! source (x2 source))
        (set-x2! source x)
        (set-y0! source (y1 source))
        (set-y1! source (y2 source))
        (set-y2! source y)
        (if (< x y) (+ (- x y) x-modulus) (- x y))))

    (define (positive-integer? object)
      (and (exact-integer? object) (> object 0)))

    ;; Draws digits until they span `bound`, and starts again if they fall in the uneven last part.
    (define (next-integer! source bound)
      (%check (positive-integer? bound) "random-integer: not a positive exact integer")
      (let loop ((number (next-digit! source)) (span x-modulus))
        (if (< span bound)
            (loop (+ (* number x-modulus) (next-digit! source)) (* span x-modulus))
            (let ((result (remainder number bound)))
              (if (<= (- number result) (- span bound))
                  result
                  (loop (next-digit! source) x-modulus))))))

    (define (next-real! source)
      (/ (inexact (+ (next-digit! source) 1)) (inexact (+ x-modulus 1))))

    (define (random-integer bound) (next-integer! default-random-source bound))

    (define (random-real) (next-real! default-random-source))

    (define (random-source-make-integers source)
      (%check (random-source? source) "random-source-make-integers: not a random source")
      (lambda (bound) (next-integer! source bound)))

    (define (fraction? object)
      (and (real? object) (< 0 object 1)))

    (define random-source-make-reals
      (case-lambda
        ((source)
         (%check (random-source? source) "random-source-make-reals: not a random source")
         (lambda () (next-real! source)))
        ((source unit)
         (%check (random-source? source) "random-source-make-reals: not a random source")
         (%check (fraction? unit) "random-source-make-reals: not between 0 and 1")
         (let ((steps (ceiling (/ (exact unit)))))
           (lambda ()
             (let retry ()
               (let* ((ratio (/ (+ (next-integer! source (- steps 1)) 1) steps))
                      (result (if (exact? unit) ratio (inexact ratio))))
                 (if (fraction? result) result (retry)))))))))

    (define (random-source-state-ref source)
      (%check (random-source? source) "random-source-state-ref: not a random source")
      (list 'mrg32k3a
            (list (x0 source) (x1 source) (x2 source))
            (list (y0 source) (y1 source) (y2 source))))

    (define (load-terms! source xs ys)
      (for-each (lambda (store! term) (store! source term))
                (list set-x0! set-x1! set-x2! set-y0! set-y1! set-y2!)
                (append xs ys)))

    (define (terms? terms modulus)
      (and (list? terms)
           (equal? (map (lambda (term) (and (exact-integer? term) (< -1 term modulus))) terms)
                   '(#t #t #t))
           (not (equal? terms '(0 0 0)))))

    (define (state? state)
      (and (list? state)
           (= (length state) 3)
           (eq? (car state) 'mrg32k3a)
           (terms? (list-ref state 1) x-modulus)
           (terms? (list-ref state 2) y-modulus)))

    (define (random-source-state-set! source state)
      (%check (random-source? source) "random-source-state-set!: not a random source")
      (%check (state? state) "random-source-state-set!: not a state")
      (load-terms! source (list-ref state 1) (list-ref state 2)))

    (define (random-source-randomize! source)
      (define (fresh-terms modulus)
        (map (lambda (bits) (+ (modulo bits (- modulus 1)) 1))
             (list (%entropy) (%entropy) (%entropy))))
      (%check (random-source? source) "random-source-randomize!: not a random source")
      (load-terms! source (fresh-terms x-modulus) (fresh-terms y-modulus)))

    ;; The first terms after `steps` steps of the recurrence whose newest term is the dot product
    ;; of `coefficients` with the last three. Squares the step's matrix, a list of rows.
    (define (jump coefficients modulus steps)
      (define (transform rows terms)
        (map (lambda (row) (modulo (apply + (map * row terms)) modulus)) rows))
      (let loop ((rows (list '(0 1 0) '(0 0 1) coefficients))
                 (steps steps)
                 (terms (list seed seed seed)))
        (if (zero? steps)
            terms
            (let ((columns (apply map list rows)))
              (loop (map (lambda (row) (transform columns row)) rows)
                    (quotient steps 2)
                    (if (odd? steps) (transform rows terms) terms))))))

    (define (natural? object)
      (and (exact-integer? object) (>= object 0)))

    (define (random-source-pseudo-randomize! source stream substream)
      (%check (random-source? source) "random-source-pseudo-randomize!: not a random source")
      (%check (natural? stream) "random-source-pseudo-randomize!: not a valid index")
      (%check (natural? substream) "random-source-pseudo-randomize!: not a valid index")
      (let ((steps (+ (* stream (expt 2 127)) (* substream (expt 2 76)))))
        (load-terms! source
                     (jump '(-810728 1403580 0) x-modulus steps)
                     (jump '(-1370589 0 527612) y-modulus steps))))))
