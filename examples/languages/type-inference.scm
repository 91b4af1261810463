;;; Hindley-Milner type inference on random terms, with unification by mutation and
;;; let-polymorphism by levels. A type error is an exception.
;;; Input: the number of terms.
(import (scheme base) (scheme cxr) (scheme read) (scheme write))

(define (fold step value items)
  (if (null? items)
      value
      (fold step (step (car items) value) (cdr items))))

;;; A type is an unknown, or a list of a constructor and its arguments. An unknown's level counts
;;; the `let`s around the place that made it, and its link is the type that it turned out to be.

(define-record-type <unknown>
  (make-unknown level link)
  unknown?
  (level unknown-level set-unknown-level!)
  (link unknown-link set-unknown-link!))

(define-record-type <type-error>
  (type-error reason)
  type-error?
  (reason type-error-reason))

;; The level of an unknown that each use of its type replaces with a fresh one.
(define generic 1000000)

(define (fresh level) (make-unknown level #f))

(define (arrow . types)
  (if (null? (cdr types))
      (car types)
      `(-> ,(car types) ,(apply arrow (cdr types)))))

;; Follows links, and shortens them on the way back.
(define (resolve type)
  (if (and (unknown? type) (unknown-link type))
      (let ((end (resolve (unknown-link type))))
        (set-unknown-link! type end)
        end)
      type))

(define (for-each-unknown visit type)
  (let ((type (resolve type)))
    (if (unknown? type)
        (visit type)
        (for-each (lambda (argument) (for-each-unknown visit argument)) (cdr type)))))

(define (type-size type)
  (let ((type (resolve type)))
    (if (unknown? type) 1 (apply + 1 (map type-size (cdr type))))))

;;; Inference

(define (bind! unknown type)
  (for-each-unknown (lambda (inner)
                      (when (eq? unknown inner) (raise (type-error 'infinite)))
                      (set-unknown-level! inner
                                          (min (unknown-level unknown) (unknown-level inner))))
                    type)
  (set-unknown-link! unknown type))

(define (unify! left right)
  (let ((a (resolve left)) (b (resolve right)))
    (cond ((eq? a b))
          ((unknown? a) (bind! a b))
          ((unknown? b) (bind! b a))
          ((eq? (car a) (car b)) (for-each unify! (cdr a) (cdr b)))
          (else (raise (type-error 'mismatch))))))

(define (generalise! type level)
  (for-each-unknown (lambda (unknown)
                      (when (> (unknown-level unknown) level)
                        (set-unknown-level! unknown generic)))
                    type)
  type)

(define (instantiate type level)
  (let ((copies '()))
    (let copy ((type type))
      (let ((type (resolve type)))
        (cond ((pair? type) (cons (car type) (map copy (cdr type))))
              ((< (unknown-level type) generic) type)
              ((assq type copies) => cdr)
              (else (let ((unknown (fresh level)))
                      (set! copies (cons (cons type unknown) copies))
                      unknown)))))))

;; A term is a constant, a name, (fun x body), (let x value body), (if a b c) or a call.
(define (infer term scope level)
  (cond ((number? term) '(int))
        ((boolean? term) '(bool))
        ((symbol? term)
         (cond ((assq term scope) => (lambda (entry) (instantiate (cdr entry) level)))
               (else (error "unbound variable" term))))
        (else
         (case (car term)
           ((fun)
            (let ((parameter (fresh level)))
              (arrow parameter (infer (caddr term) `((,(cadr term) . ,parameter) ,@scope) level))))
           ((let)
            (let ((type (generalise! (infer (caddr term) scope (+ level 1)) level)))
              (infer (cadddr term) `((,(cadr term) . ,type) ,@scope) level)))
           ((if)
            (unify! (infer (cadr term) scope level) '(bool))
            (let ((type (infer (caddr term) scope level)))
              (unify! type (infer (cadddr term) scope level))
              type))
           (else
            (fold (lambda (operand operator-type)
                    (let ((result (fresh level)))
                      (unify! operator-type (arrow (infer operand scope level) result))
                      result))
                  (infer (car term) scope level)
                  (cdr term)))))))

(define prelude
  (let ((a (fresh generic)) (b (fresh generic)) (c (fresh generic)))
    `((id . ,(arrow a a))
      (const . ,(arrow a b a))
      (compose . ,(arrow (arrow b c) (arrow a b) a c))
      (pair . ,(arrow a b `(* ,a ,b)))
      (fst . ,(arrow `(* ,a ,b) a))
      (snd . ,(arrow `(* ,a ,b) b))
      (nil . (list ,a))
      (cons . ,(arrow a `(list ,a) `(list ,a)))
      (empty . ,(arrow `(list ,a) '(bool)))
      (map . ,(arrow (arrow a b) `(list ,a) `(list ,b)))
      (fix . ,(arrow (arrow a a) a))
      (plus . ,(arrow '(int) '(int) '(int))))))

(define prelude-names (map car prelude))

;;; Random terms

(define seed 77)

(define (random-below limit)
  (set! seed (modulo (+ (* seed 1103515245) 12345) 2147483648))
  (modulo (quotient seed 256) limit))

(define (pick items) (list-ref items (random-below (length items))))

(define (random-term depth names)
  (define (part . bound) (random-term (- depth 1) (append bound names)))
  (define (variable)
    (pick (if (or (null? names) (zero? (random-below 3))) prelude-names names)))
  (if (zero? depth)
      (case (random-below 12)
        ((0) (random-below 100))
        ((1) #t)
        (else (variable)))
      (let ((name (pick '(u v w x y z))))
        (case (random-below 12)
          ((0 1 2 3) `(fun ,name ,(part name)))
          ((4 5 6) (let* ((value (part)) (body (part name))) `(let ,name ,value ,body)))
          ((7 8) (let* ((left (part)) (right (part))) `(pair ,left ,right)))
          ((9) `(if (empty nil) ,(part) (fix id)))
          ((10) `(map (fun ,name ,(part name)) nil))
          (else (let ((operator (variable))) (list operator (part))))))))

(define (main count)
  (let ((tally (map (lambda (key) (cons key 0)) '(typed size mismatch infinite))))
    (define (add! key amount)
      (let ((entry (assq key tally)))
        (set-cdr! entry (+ (cdr entry) amount))))
    (do ((done 0 (+ done 1)))
        ((= done count))
      (guard (failure ((type-error? failure) (add! (type-error-reason failure) 1)))
        (add! 'size (type-size (infer (random-term (+ 4 (random-below 5)) '()) prelude 0)))
        (add! 'typed 1)))
    (write tally)
    (newline)))

(main (read))
