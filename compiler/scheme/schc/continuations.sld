;;; Continuations and the dynamic extents that they enter and leave.
;;;
;;; One variable holds all dynamic state. In a program with no `dynamic-wind`, `parameterize` or
;;; handler it is always #f, so the analysis reduces a continuation to a bare throw.
(define-library (schc continuations)
  (import (schc syntax) (schc primitives))
  (export call-with-current-continuation
          (rename call-with-current-continuation call/cc)
          dynamic-wind
          current-extent travel-to! current-handlers call-with-handlers)
  (begin
    ;; Extents form a tree whose root is #f. One that only changes the handlers has no thunks.
    (define-record-type <extent>
      (make-extent parent depth before after handlers)
      extent?
      (parent extent-parent)
      (depth extent-depth)
      (before extent-before)
      (after extent-after)
      (handlers extent-handlers))

    (define extent #f)

    (define (current-extent) extent)

    (define (depth-of node)
      (if node (extent-depth node) 0))

    ;; Innermost first.
    (define (current-handlers)
      (let ((here extent))
        (if here (extent-handlers here) '())))

    ;; Runs the after thunks up to the common ancestor, then the before thunks down to `target`.
    ;; Each thunk runs in the extent of the call to `dynamic-wind` that gave it.
    (define (travel-to! target)
      (let ((here extent))
        (cond ((eq? here target))
              ((%>= (depth-of here) (depth-of target))
               (set! extent (extent-parent here))
               (let ((after (extent-after here)))
                 (when after (after)))
               (travel-to! target))
              (else
               (travel-to! (extent-parent target))
               (let ((before (extent-before target)))
                 (when before (before)))
               (set! extent target)))))

    (define (call-with-current-continuation receiver)
      (let ((stack (%continuation))
            (home extent))
        (receiver (case-lambda
                    ((value)
                     (unless (eq? extent home) (travel-to! home))
                     (%throw stack value))
                    (results
                     (unless (eq? extent home) (travel-to! home))
                     (%throw stack (%list->values results)))))))

    ;; A macro, so that each user calls its thunks from a site of its own. Several values pass
    ;; through `result` as one object.
    (define-syntax within-new-extent
      (syntax-rules ()
        ((_ (before after handlers) body)
         (let ((parent extent))
           (set! extent (make-extent parent (%fx+ (depth-of parent) 1) before after handlers))
           (let ((result body))
             (set! extent parent)
             result)))))

    (define (dynamic-wind before thunk after)
      (before)
      (let ((result (within-new-extent (before after (current-handlers)) (thunk))))
        (after)
        result))

    (define-syntax call-with-handlers
      (syntax-rules ()
        ((_ handlers procedure argument ...)
         (within-new-extent (#f #f handlers) (procedure argument ...)))))))
