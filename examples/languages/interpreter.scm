;;; An interpreter for a small imperative language that first turns each program into a tree of
;;; closures, so that running it never looks at syntax again.
;;; Input: the argument of the interpreted programs.
(import (scheme base) (scheme cxr) (scheme read) (scheme write))

;;; Compiled code is a procedure of a frame: a vector with a slot for each variable.

(define-record-type function
  (make-function name variables code)
  function?
  (name function-name)
  (variables function-variables)
  (code function-code set-function-code!))

(define (position wanted? items)
  (let loop ((rest items) (index 0))
    (cond ((null? rest) (error "undefined name"))
          ((wanted? (car rest)) index)
          (else (loop (cdr rest) (+ index 1))))))

(define (find-function name functions)
  (list-ref functions (position (lambda (f) (eq? (function-name f) name)) functions)))

(define (unary operation)
  (lambda (a) (lambda (frame) (operation (a frame)))))

(define (binary operation)
  (lambda (a b)
    (lambda (frame)
      (let* ((left (a frame)) (right (b frame)))
        (operation left right)))))

(define (sequence first . rest)
  (if (null? rest)
      first
      (let ((then (apply sequence rest)))
        (lambda (frame) (first frame) (then frame)))))

;; Each of these builds code from the code of its operands.
(define forms
  (list (cons '+ (binary +))
        (cons '- (binary -))
        (cons '* (binary *))
        (cons '/ (binary quotient))
        (cons '% (binary remainder))
        (cons '< (binary <))
        (cons '= (binary =))
        (cons 'not (unary not))
        (cons 'array (unary (lambda (size) (make-vector size 0))))
        (cons 'at (binary vector-ref))
        (cons 'put (lambda (array index value)
                     (lambda (frame) (vector-set! (array frame) (index frame) (value frame)))))
        (cons 'do sequence)
        (cons 'if (lambda (test then otherwise)
                    (lambda (frame) (if (test frame) (then frame) (otherwise frame)))))
        (cons 'while (lambda (test . body)
                       (let ((body (apply sequence body)))
                         (lambda (frame)
                           (do () ((not (test frame)) 0)
                             (body frame))))))))

(define (compile-call function arguments)
  (let ((size (length (function-variables function))))
    (lambda (frame)
      (let ((callee (make-vector size 0)))
        (do ((rest arguments (cdr rest))
             (slot 0 (+ slot 1)))
            ((null? rest))
          (vector-set! callee slot ((car rest) frame)))
        ((function-code function) callee)))))

(define (compile-expression expression variables functions)
  (define (slot-of name) (position (lambda (variable) (eq? variable name)) variables))
  (let compile ((expression expression))
    (cond ((number? expression) (lambda (frame) expression))
          ((symbol? expression)
           (let ((slot (slot-of expression)))
             (lambda (frame) (vector-ref frame slot))))
          ((eq? (car expression) 'set)
           (let ((slot (slot-of (cadr expression)))
                 (value (compile (caddr expression))))
             (lambda (frame) (vector-set! frame slot (value frame)))))
          ((assq (car expression) forms)
           => (lambda (form) (apply (cdr form) (map compile (cdr expression)))))
          (else (compile-call (find-function (car expression) functions)
                              (map compile (cdr expression)))))))

;; A definition is ((name parameter ...) (local ...) expression ...).
(define (compile-program definitions)
  (let ((functions (map (lambda (d) (make-function (caar d) (append (cdar d) (cadr d)) #f))
                        definitions)))
    (for-each (lambda (function definition)
                (set-function-code! function
                                    (compile-expression (cons 'do (cddr definition))
                                                        (function-variables function)
                                                        functions)))
              functions definitions)
    (lambda (expression)
      ((compile-expression expression '() functions) (vector)))))

(define run
  (compile-program
   '(((count-primes limit) (crossed n multiple count)
      (set crossed (array limit))
      (set n 2)
      (while (< n limit)
        (if (= (at crossed n) 0)
            (do (set count (+ count 1))
                (set multiple (* n n))
                (while (< multiple limit)
                  (put crossed multiple 1)
                  (set multiple (+ multiple n))))
            0)
        (set n (+ n 1)))
      count)

     ((gcd a b) ()
      (if (= b 0) a (gcd b (% a b))))

     ((totient n) (k count)
      (while (< k n)
        (set k (+ k 1))
        (if (= (gcd n k) 1) (set count (+ count 1)) 0))
      count)

     ((digit-sum n) ()
      (if (< n 10) n (+ (% n 10) (digit-sum (/ n 10)))))

     ((count-harshad limit) (count)
      (while (not (= limit 0))
        (if (= (% limit (digit-sum limit)) 0) (set count (+ count 1)) 0)
        (set limit (- limit 1)))
      count))))

(let ((size (read)))
  (for-each (lambda (name)
              (let ((call (list name size)))
                (write call)
                (display " = ")
                (write (run call))
                (newline)))
            '(count-primes totient count-harshad)))
