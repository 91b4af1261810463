;; `answer` is a singleton only when the two techniques work together.
;;
;; Without collection, `item` still holds the first lambda when the second arrives. Without the
;; pushdown stack, the inner call of `call` shares its return address with the outer one,
;; whose frame is still live, so the inner result also returns to the outer call.

(define (pass item) item)

(define (call thunk)
  (let ((result (thunk)))
    result))

(pass (lambda () 'warm-up))

(let ((answer (call (lambda ()
                      (call (lambda () (lambda () 'inner)))
                      (pass (lambda () 'outer))))))
  (print (answer)))
