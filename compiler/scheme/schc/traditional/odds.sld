;;; Procedures and syntax that no standard has, but most older Schemes do.
(define-library (schc traditional odds)
  (import (scheme base) (scheme case-lambda) (scheme time) (scheme write)
          (only (srfi 1) fold take) (only (srfi 27) random-integer random-real)
          (only (srfi 48) format) (prefix (only (srfi 95) sort sort!) srfi-95:)
          (only (schc errors) %check))
  (export true false nil void 1+ 1- atom? identity gensym random runtime current-milliseconds
          assert fluid-let sort sort! fold-left list-head
          printf write-line call-with-output-string with-output-to-string)
  (begin
    (define true #t)
    (define false #f)
    (define nil '())

    (define (void . ignored) (if #f #f))

    (define (1+ number) (+ number 1))
    (define (1- number) (- number 1))

    (define (atom? object) (not (pair? object)))

    (define (identity object) object)

    (define symbols-made 0)

    ;; Every symbol is interned, so this one gets a name that no identifier has without bars.
    (define gensym
      (case-lambda
        (() (gensym "g"))
        ((prefix)
         (set! symbols-made (+ symbols-made 1))
         (string->symbol (format "~a#~a" prefix symbols-made)))))

    (define (random-limit? object)
      (and (real? object) (positive? object) (or (exact-integer? object) (inexact? object))))

    (define random
      (case-lambda
        (() (random-real))
        ((limit)
         (%check (random-limit? limit) "random: not a positive integer or flonum")
         (if (exact-integer? limit) (random-integer limit) (* limit (random-real))))))

    (define (runtime)
      (/ (inexact (current-jiffy)) (jiffies-per-second)))

    (define (current-milliseconds)
      (quotient (* (current-jiffy) 1000) (jiffies-per-second)))

    (define-syntax assert
      (syntax-rules ()
        ((_ test) (or test (error "assertion failed" 'test)))
        ((_ test message irritant ...) (or test (error message irritant ...)))))

    (define-syntax fluid-let
      (syntax-rules ()
        ((_ (binding ...) form forms ...) (swapping (binding ...) () (lambda () form forms ...)))))

    ;; Gives each variable an `other` that holds whichever of its two values is not in force.
    (define-syntax swapping
      (syntax-rules ()
        ((_ ((variable value) binding ...) (done ...) body)
         (swapping (binding ...) (done ... (variable value other)) body))
        ((_ () ((variable value other) ...) body)
         (let ((other value) ...)
           (define (swap!)
             (let ((old variable)) (set! variable other) (set! other old))
             ...
             #f)
           (dynamic-wind swap! body swap!)))))

    (define-syntax define-in-either-order
      (syntax-rules ()
        ((_ name sequence-first)
         (define name
           (case-lambda
             ((a b) (if (procedure? a) (sequence-first b a) (sequence-first a b)))
             ((sequence less? key) (sequence-first sequence less? key)))))))

    (define-in-either-order sort srfi-95:sort)
    (define-in-either-order sort! srfi-95:sort!)

    (define fold-left
      (case-lambda
        ((combine seed items) (fold (lambda (item result) (combine result item)) seed items))
        ((combine seed items . others)
         (fold (lambda (column result) (apply combine result column))
               seed
               (apply map list items others)))))

    (define (list-head items count) (take items count))

    (define (printf template . objects)
      (apply format #t template objects))

    (define write-line
      (case-lambda
        ((object) (write-line object (current-output-port)))
        ((object port)
         (if (string? object) (write-string object port) (write object port))
         (newline port))))

    (define (call-with-output-string procedure)
      (let ((port (open-output-string)))
        (procedure port)
        (get-output-string port)))

    (define (with-output-to-string thunk)
      (call-with-output-string
       (lambda (port) (parameterize ((current-output-port port)) (thunk)))))))
