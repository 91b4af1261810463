;; The start of each program of irritants.rs.
(import (scheme base) (scheme write) (prefix (schc primitives) primitive:))

(define-record-type point (make-point x tag) point? (x point-x) (tag point-tag))

;; Reads, calls and writes an irritant. An object says where it was: see `sample`.
(define (use irritant)
  (cond ((procedure? irritant) (write (irritant)))
        ((point? irritant) (write (point-tag irritant)) (write (point-x irritant)))
        ((and (vector? irritant) (> (vector-length irritant) 0))
         (write (vector-ref irritant 0))
         (vector-set! irritant 0 'written)
         (write irritant))
        ((pair? irritant) (display "list"))
        (else (write irritant)))
  (display " "))

;; Macros, so that each case has objects of its own, and no other case can cover for it.
(define-syntax object
  (syntax-rules ()
    ((_ number place flonum)
     (case number
       ((0) (lambda () 'place))
       ((1) (vector flonum flonum))
       (else (make-point flonum 'place))))))

(define scalars
  (vector -1 1000 (expt 2 70) 1/2 0.5 +nan.0 1+2i #f #t '() (eof-object) (if #f #f) #\a 'symbol
          (string #\s) (bytevector 1) (open-input-string "") (open-output-string)))

(define sample-count (+ 9 (* 2 (vector-length scalars))))

(define (scalar-sample number)
  (let ((scalar (vector-ref scalars (quotient number 2))))
    (if (even? number) scalar (list scalar))))

(define-syntax sample
  (syntax-rules ()
    ((_ number)
     (cond ((< number 3) (object number operand 1.25))
           ((< number 6) (list (object (- number 3) element 2.25)))
           ((= number 6) (list (list (lambda () 'deep))))
           ((= number 7) (cons #\a (lambda () 'deep)))
           ((= number 8) (values (lambda () 'deep) 1))
           (else (scalar-sample (- number 9)))))))

;; For the other operands that may be anything, which are ports and the ends of ranges.
(define fillers
  (list 0 (open-output-string) (open-input-string "abc")
        (open-output-bytevector) (open-input-bytevector (bytevector 1 2 3))))

(define (try-all label attempt)
  (display label)
  (do ((number 0 (+ number 1))) ((= number sample-count))
    (for-each (lambda (filler)
                (guard (failure (#t (for-each use (error-object-irritants failure))))
                  (attempt number filler)))
              fillers))
  (newline))

;; Writes one line: the label, and every irritant that `form` gives for any sample as `wrong`.
(define-syntax try
  (syntax-rules ()
    ((_ label (wrong filler) form)
     (try-all label (lambda (number filler) (let ((wrong (sample number))) form))))))
