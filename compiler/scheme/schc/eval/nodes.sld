;;; What evaluated code runs as. A node is a procedure that takes a frame and gives a value.
;;;
;;; A frame is a vector of the frame around it and its variables. One is made only when all its first
;;; values are known, so a continuation that returns twice makes two. A node calls the node in its
;;; tail position by a tail call.
(define-library (schc eval nodes)
  (import (scheme base) (schc eval scopes))
  (export unassigned constant-node unspecified-node if-node or-node sequence-node
          local-node checked-node set-local-node global-node set-global-node define-global-node
          frame-node let-node call-node make-clause procedure-node)
  (begin
    ;; The value of a local variable until its definition has run.
    (define unassigned (list 'unassigned))

    (define (constant-node value)
      (lambda (frame) value))

    (define (unspecified-node frame)
      (if #f #f))

    (define (if-node test consequent alternative)
      (lambda (frame) (if (test frame) (consequent frame) (alternative frame))))

    (define (or-node first second)
      (lambda (frame) (or (first frame) (second frame))))

    (define (sequence-node nodes)
      (cond ((null? nodes) unspecified-node)
            ((null? (cdr nodes)) (car nodes))
            (else (let ((first (car nodes)) (rest (sequence-node (cdr nodes))))
                    (lambda (frame) (first frame) (rest frame))))))

    ;;; Variables

    (define (outer frame distance)
      (if (= distance 0) frame (outer (vector-ref frame 0) (- distance 1))))

    (define (local-node distance index)
      (case distance
        ((0) (lambda (frame) (vector-ref frame index)))
        ((1) (lambda (frame) (vector-ref (vector-ref frame 0) index)))
        (else (lambda (frame) (vector-ref (outer frame distance) index)))))

    (define (checked-node distance index name)
      (lambda (frame)
        (let ((value (vector-ref (outer frame distance) index)))
          (if (eq? value unassigned)
              (error (string-append (symbol->string name) ": used before its definition"))
              value))))

    (define (set-local-node distance index value)
      (lambda (frame) (vector-set! (outer frame distance) index (value frame))))

    (define (bound-value global)
      (let ((value (global-value global)))
        (if (eq? value unbound) (error "unbound variable" (global-name global)) value)))

    (define (global-node global)
      (lambda (frame) (bound-value global)))

    (define (define-global-node global value)
      (lambda (frame) (set-global-value! global (value frame))))

    (define (set-global-node global value)
      (lambda (frame)
        (let ((new (value frame)))
          (bound-value global)
          (set-global-value! global new))))

    (define (make-frame parent size)
      (let ((frame (make-vector (+ size 1) unassigned)))
        (vector-set! frame 0 parent)
        frame))

    ;; Runs `body` in a frame for its definitions.
    (define (frame-node size body)
      (if (= size 0) body (lambda (frame) (body (make-frame frame size)))))

    ;;; Calls

    ;; (by-count nodes (use part ...) otherwise) is (use part ... (a ...)), with a variable for
    ;; each of a few nodes.
    (define-syntax by-count
      (syntax-rules ()
        ((_ nodes (use part ...) otherwise)
         (case (length nodes)
           ((1) (apply (lambda (a) (use part ... (a))) nodes))
           ((2) (apply (lambda (a b) (use part ... (a b))) nodes))
           ((3) (apply (lambda (a b c) (use part ... (a b c))) nodes))
           (else otherwise)))))

    (define (values-of nodes frame)
      (if (null? nodes)
          '()
          (let ((first ((car nodes) frame)))
            (cons first (values-of (cdr nodes) frame)))))

    (define-syntax calling
      (syntax-rules ()
        ((_ operator (operand ...)) (lambda (frame) ((operator frame) (operand frame) ...)))))

    (define (call-node operator operands)
      (if (null? operands)
          (calling operator ())
          (by-count operands (calling operator)
                    (lambda (frame) (apply (operator frame) (values-of operands frame))))))

    (define-syntax binding
      (syntax-rules ()
        ((_ body (operand ...)) (lambda (frame) (body (vector frame (operand frame) ...))))))

    ;; A call of a lambda that has one parameter for each operand, without making the procedure.
    (define (let-node operands body)
      (if (null? operands)
          body
          (by-count operands (binding body)
                    (lambda (frame) (body (list->vector (cons frame (values-of operands frame))))))))

    ;;; Procedures

    (define-record-type clause
      (make-clause required rest? body)
      clause?
      (required clause-required)
      (rest? clause-rest?)
      (body clause-body))

    ;; The usual shapes take their arguments as compiled procedures do, with no list.
    (define (procedure-node clauses)
      (let* ((sole (and (= (length clauses) 1) (not (clause-rest? (car clauses))) (car clauses)))
             (body (and sole (clause-body sole))))
        (case (and sole (clause-required sole))
          ((0) (lambda (frame) (lambda () (body frame))))
          ((1) (lambda (frame) (lambda (a) (body (vector frame a)))))
          ((2) (lambda (frame) (lambda (a b) (body (vector frame a b)))))
          ((3) (lambda (frame) (lambda (a b c) (body (vector frame a b c)))))
          (else (lambda (frame) (lambda arguments (enter clauses arguments frame)))))))

    (define (enter clauses arguments frame)
      (let ((count (length arguments)))
        (let try ((clauses clauses))
          (cond ((null? clauses) (error "the procedure: wrong number of arguments" count))
                ((accepts? (car clauses) count)
                 ((clause-body (car clauses)) (clause-frame (car clauses) arguments frame)))
                (else (try (cdr clauses)))))))

    (define (accepts? clause count)
      (if (clause-rest? clause)
          (>= count (clause-required clause))
          (= count (clause-required clause))))

    (define (clause-frame clause arguments parent)
      (let* ((required (clause-required clause))
             (size (if (clause-rest? clause) (+ required 1) required))
             (frame (if (= size 0) parent (make-frame parent size))))
        (do ((index 1 (+ index 1)) (rest arguments (cdr rest)))
            ((> index required)
             (when (clause-rest? clause) (vector-set! frame index rest))
             frame)
          (vector-set! frame index (car rest)))))))
