;;; Linear algebra over any semiring. One matrix product answers five questions about a network,
;;; depending on what "add" and "multiply" mean.
;;; Input: the number of places in the network.
(import (scheme base) (scheme read) (scheme write))

(define-record-type semiring
  (make-semiring zero one add multiply)
  semiring?
  (zero semiring-zero)
  (one semiring-one)
  (add semiring-add)
  (multiply semiring-multiply))

(define (sum-over ring count term)
  (let ((add (semiring-add ring)))
    (do ((k 0 (+ k 1))
         (total (semiring-zero ring) (add total (term k))))
        ((= k count) total))))

(define (power ring base exponent)
  (let ((multiply (semiring-multiply ring)))
    (cond ((zero? exponent) (semiring-one ring))
          ((= exponent 1) base)
          ((even? exponent) (power ring (multiply base base) (quotient exponent 2)))
          (else (multiply base (power ring base (- exponent 1)))))))

;;; Semirings of scalars

(define logic (make-semiring #f #t (lambda (a b) (or a b)) (lambda (a b) (and a b))))
(define reals (make-semiring 0.0 1.0 + *))

(define unlimited 1000000)
(define distances (make-semiring unlimited 0 min +))
(define capacities (make-semiring 0 unlimited max min))

(define (residues modulus)
  (make-semiring 0 1
                 (lambda (a b) (modulo (+ a b) modulus))
                 (lambda (a b) (modulo (* a b) modulus))))

;;; Semirings made from semirings

(define (tabulate size element)
  (let ((result (make-vector size)))
    (do ((index 0 (+ index 1)))
        ((= index size) result)
      (vector-set! result index (element index)))))

(define (make-matrix size element)
  (tabulate size (lambda (i) (tabulate size (lambda (j) (element i j))))))

(define (entry matrix i j) (vector-ref (vector-ref matrix i) j))

(define (matrices ring size)
  (let ((zero (semiring-zero ring))
        (add (semiring-add ring))
        (multiply (semiring-multiply ring)))
    (make-semiring
     (make-matrix size (lambda (i j) zero))
     (make-matrix size (lambda (i j) (if (= i j) (semiring-one ring) zero)))
     (lambda (a b) (make-matrix size (lambda (i j) (add (entry a i j) (entry b i j)))))
     (lambda (a b)
       (make-matrix size
                    (lambda (i j)
                      (sum-over ring size (lambda (k) (multiply (entry a i k) (entry b k j))))))))))

;; Polynomials cut off after `size` coefficients.
(define (series ring size)
  (let ((zero (semiring-zero ring))
        (multiply (semiring-multiply ring)))
    (make-semiring
     (make-vector size zero)
     (tabulate size (lambda (n) (if (zero? n) (semiring-one ring) zero)))
     (lambda (a b) (vector-map (semiring-add ring) a b))
     (lambda (a b)
       (tabulate size
                 (lambda (n)
                   (sum-over ring (+ n 1)
                             (lambda (k) (multiply (vector-ref a k) (vector-ref b (- n k)))))))))))

;;; The network: each place has three roads out.

(define size (read))

(define (roads-from place)
  (map (lambda (target) (modulo target size))
       (list (+ place 2) (* place 3) (+ (* place place) 4))))

(define (road-length from to) (+ 1 (modulo (+ (* from 7) (* to 11)) 20)))

(define (network ring weight)
  (make-matrix size
               (lambda (from to)
                 (let ((targets (roads-from from)))
                   (sum-over ring (length targets)
                             (lambda (k)
                               (if (= (list-ref targets k) to)
                                   (weight from to)
                                   (semiring-zero ring))))))))

;; Adds up, for each two places, the walks of exactly or of at most that many roads.
(define (walks-of ring weight roads)
  (power (matrices ring size) (network ring weight) roads))

(define (walks-within ring weight roads)
  (let ((squares (matrices ring size)))
    (power squares ((semiring-add squares) (semiring-one squares) (network ring weight)) roads)))

(define (total score matrix)
  (let ((integers (make-semiring 0 1 + *)))
    (sum-over integers size
              (lambda (i) (sum-over integers size (lambda (j) (score (entry matrix i j))))))))

(define (limited value) (if (< value unlimited) value 0))

(define (show label value)
  (display label)
  (display value)
  (newline))

(show "connected pairs: "
      (total (lambda (connected?) (if connected? 1 0))
             (walks-within logic (lambda (from to) #t) 16)))
(show "shortest distances: " (total limited (walks-within distances road-length 16)))
(show "widest routes: " (total limited (walks-within capacities road-length 16)))
(show "walks of 20 roads: " (total values (walks-of (residues 10007) (lambda (from to) 1) 20)))
(show "chance of being home after 16 turns, in millionths: "
      (exact (round (* 1e6 (entry (walks-of reals (lambda (from to) (/ 1.0 3.0)) 16) 0 0)))))

(let* ((terms (* 8 size))
       (die (tabulate terms (lambda (face) (if (<= 1 face 6) 1 0)))))
  (show "ways to throw the highest total, modulo 10007: "
        (vector-ref (power (series (residues 10007) terms) die (* 2 size)) (- terms 1))))
