;;; Promises.
(define-library (schc promises)
  (import (schc syntax) (schc primitives) (schc errors))
  (export delay delay-force force make-promise promise?)
  (begin
    ;; Thunks and answers have separate fields, so the analysis never takes one for the other. Each
    ;; state is of a kind of its own, so it also sees which of them a program has.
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

    (define-syntax forced (syntax-rules () ((_) #t)))
    (define-syntax delayed (syntax-rules () ((_) #f)))
    (define-syntax chained (syntax-rules () ((_) '())))
    (define-syntax forwarded (syntax-rules () ((_) (%unspecified))))

    (define-syntax delay
      (syntax-rules ()
        ((_ expression) (new-promise (delayed) (lambda () expression) #f))))

    (define-syntax delay-force
      (syntax-rules ()
        ((_ expression) (new-promise (chained) (lambda () expression) #f))))

    (define (make-promise value)
      (if (promise? value) value (new-promise (forced) #f value)))

    (define (settle! promise value)
      (set-promise-state! promise (forced))
      (set-promise-thunk! promise #f)
      (set-promise-value! promise value))

    (define (representative promise)
      (if (eq? (promise-state promise) (forwarded))
          (representative ((promise-thunk promise)))
          promise))

    ;; The inner promise points at the outer, never the reverse, so a chain is garbage as it goes.
    (define (take-over! outer inner)
      (cond ((eq? (promise-state inner) (forced)) (settle! outer (promise-value inner)))
            ((not (eq? outer inner))
             (set-promise-state! outer (promise-state inner))
             (set-promise-thunk! outer (promise-thunk inner))
             (set-promise-state! inner (forwarded))
             (set-promise-thunk! inner (lambda () outer)))))

    ;; A thunk may force its own promise. The answer that arrives first stands.
    (define (run promise)
      (let* ((state (promise-state promise))
             (result ((promise-thunk promise))))
        (cond ((eq? state (forwarded)) (force result))
              ((and (eq? state (delayed)) (eq? (promise-state promise) (delayed)))
               (settle! promise result)
               result)
              (else (conclude (representative promise) state result)))))

    ;; `result` is what a thunk gave that the promise had in that state.
    (define (conclude promise state result)
      (cond ((eq? (promise-state promise) (forced)) (promise-value promise))
            ((eq? state (delayed)) (settle! promise result) result)
            ((promise? result) (take-over! promise (representative result)) (force promise))
            (else (%fail "delay-force: not a promise" result))))

    (define (force object)
      (cond ((not (promise? object)) object)
            ((eq? (promise-state object) (forced)) (promise-value object))
            (else (run object))))))
