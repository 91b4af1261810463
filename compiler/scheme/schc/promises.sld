;;; Promises.
(define-library (schc promises)
  (import (schc syntax) (schc primitives) (schc errors))
  (export delay delay-force force make-promise promise?)
  (begin
    ;; Thunks and answers have separate fields, so the analysis never takes one for the other.
    ;;   state      thunk                    value
    ;;   forced     #f                       the answer
    ;;   delayed    gives the answer         #f
    ;;   chained    gives another promise    #f
    ;;   forwarded  gives the promise that   #f
    ;;              took over this one's work
    (define-record-type promise
      (new-promise state thunk value)
      promise?
      (state promise-state set-promise-state!)
      (thunk promise-thunk set-promise-thunk!)
      (value promise-value set-promise-value!))

    (define-syntax delay
      (syntax-rules ()
        ((_ expression) (new-promise 'delayed (lambda () expression) #f))))

    (define-syntax delay-force
      (syntax-rules ()
        ((_ expression) (new-promise 'chained (lambda () expression) #f))))

    (define (make-promise value)
      (if (promise? value) value (new-promise 'forced #f value)))

    (define (settle! promise value)
      (set-promise-state! promise 'forced)
      (set-promise-thunk! promise #f)
      (set-promise-value! promise value))

    (define (representative promise)
      (if (eq? (promise-state promise) 'forwarded)
          (representative ((promise-thunk promise)))
          promise))

    ;; The inner promise points at the outer, never the reverse, so a chain is garbage as it goes.
    (define (take-over! outer inner)
      (cond ((eq? (promise-state inner) 'forced) (settle! outer (promise-value inner)))
            ((not (eq? outer inner))
             (set-promise-state! outer (promise-state inner))
             (set-promise-thunk! outer (promise-thunk inner))
             (set-promise-state! inner 'forwarded)
             (set-promise-thunk! inner (lambda () outer)))))

    ;; A thunk may force its own promise. The answer that arrives first stands.
    (define (run promise)
      (let* ((state (promise-state promise))
             (result ((promise-thunk promise))))
        (if (eq? state 'forwarded)
            (force result)
            (let ((promise (representative promise)))
              (cond ((eq? (promise-state promise) 'forced))
                    ((eq? state 'delayed) (settle! promise result))
                    ((promise? result) (take-over! promise (representative result)))
                    (else (%fail "delay-force: not a promise" result)))
              (force promise)))))

    (define (force object)
      (cond ((not (promise? object)) object)
            ((eq? (promise-state object) 'forced) (promise-value object))
            (else (run object))))))
