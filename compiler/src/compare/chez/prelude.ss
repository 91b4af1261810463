;; The parts of R7RS that Chez Scheme lacks or spells differently, and the commonest of SRFI 1.
;; Wherever Chez has the operation, a call goes straight to it. Chez's own names have `chez:`.

;;; Syntax

(define-syntax define-record-type
  (lambda (form)
    (syntax-case form ()
      ((_ type (make argument ...) is-type? (field . procedures) ...)
       (let ((argument? (lambda (name)
                          (exists (lambda (given) (bound-identifier=? given name))
                                  #'(argument ...))))
             (declare (lambda (name procedures)
                        #`(#,(if (= (length (syntax->datum procedures)) 2) #'mutable #'immutable)
                           #,name . #,procedures))))
         (with-syntax (((declaration ...) (chez:map declare #'(field ...) #'(procedures ...)))
                       ((initial ...) (chez:map (lambda (name) (and (argument? name) name))
                                                #'(field ...))))
           #'(chez:define-record-type (type make is-type?)
               (nongenerative)
               (sealed #t)
               (fields declaration ...)
               (protocol (lambda (new) (lambda (argument ...) (new initial ...)))))))))))

(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%new-promise (cons #f (lambda () expression))))))

(define-syntax delay
  (syntax-rules ()
    ((_ expression) (delay-force (%new-promise (cons #t expression))))))

;; Defines a procedure whose operands end in an optional start and end within `sequence`.
(define-syntax %define-ranged
  (syntax-rules ()
    ((_ (name operand ...) (start end size) whole part)
     (define name
       (case-lambda
         ((operand ...) whole)
         ((operand ... start) (name operand ... start size))
         ((operand ... start end) part))))))

;; Defines a procedure whose last operand is an optional port.
(define-syntax %define-ported
  (syntax-rules ()
    ((_ (name operand ... (port default)) body)
     (define name
       (case-lambda
         ((operand ...) (let ((port (default))) body))
         ((operand ... port) body))))))

;;; Control

(chez:define-record-type (%promise %new-promise %promise?)
  (nongenerative)
  (sealed #t)
  (fields (mutable state %promise-state %promise-state-set!)))

(define (promise? x) (%promise? x))

(define (make-promise x) (if (%promise? x) x (%new-promise (cons #t x))))

(define (force promise)
  (cond ((not (%promise? promise)) promise)
        ((car (%promise-state promise)) (cdr (%promise-state promise)))
        (else (let* ((next ((cdr (%promise-state promise))))
                     (state (%promise-state promise)))
                (unless (car state)
                  (set-car! state (car (%promise-state next)))
                  (set-cdr! state (cdr (%promise-state next)))
                  (%promise-state-set! next state))
                (force promise)))))

(define (error message . irritants)
  (raise (condition (make-error)
                    (make-message-condition message)
                    (make-irritants-condition irritants))))

(define (error-object? x) (condition? x))
(define (error-object-message x) (if (message-condition? x) (condition-message x) ""))
(define (error-object-irritants x) (if (irritants-condition? x) (condition-irritants x) '()))
(define (file-error? x) (i/o-error? x))
(define (read-error? x) (lexical-violation? x))

;;; Numbers

(define (exact-integer? x) (or (fixnum? x) (bignum? x)))
(define (square x) (* x x))
(define (truncate-quotient a b) (quotient a b))
(define (truncate-remainder a b) (remainder a b))
(define (truncate/ a b) (values (quotient a b) (remainder a b)))
(define (floor-quotient a b) (quotient (- a (modulo a b)) b))
(define (floor-remainder a b) (modulo a b))
(define (floor/ a b) (values (floor-quotient a b) (modulo a b)))
(define (arithmetic-shift n count) (ash n count))
(define (digit-value c) (and (char<=? #\0 c #\9) (char- c #\0)))

;;; Lists

(define member
  (case-lambda
    ((x items) (chez:member x items))
    ((x items same?) (memp (lambda (y) (same? x y)) items))))

(define assoc
  (case-lambda
    ((x items) (chez:assoc x items))
    ((x items same?) (assp (lambda (y) (same? x y)) items))))

(define (list-set! items index x) (set-car! (list-tail items index) x))

(define (fold combine seed items)
  (if (null? items) seed (fold combine (combine (car items) seed) (cdr items))))

(define (reduce combine empty items)
  (if (null? items) empty (fold combine (car items) (cdr items))))

(define (append-map f items) (apply append (map f items)))
(define (filter-map f items) (filter values (map f items)))
(define (remove unwanted? items) (remp unwanted? items))
(define (any test? items) (ormap test? items))
(define (every test? items) (andmap test? items))
(define (last items) (car (last-pair items)))
(define (take items count) (list-head items count))
(define (drop items count) (list-tail items count))

(define iota
  (case-lambda
    ((count) (chez:iota count))
    ((count start) (iota count start 1))
    ((count start step) (map (lambda (i) (+ start (* i step))) (chez:iota count)))))

;;; Vectors, strings and bytevectors

(%define-ranged (vector-copy v) (start end (vector-length v))
  (chez:vector-copy v)
  (let ((copy (make-vector (- end start))))
    (vector-copy! copy 0 v start end)
    copy))

(%define-ranged (vector-copy! to at from) (start end (vector-length from))
  (vector-copy! to at from 0)
  (let ((shift (fx- at start)))
    (if (fx<= shift 0)
        (do ((i start (fx+ i 1))) ((fx>= i end))
          (vector-set! to (fx+ i shift) (vector-ref from i)))
        (do ((i (fx- end 1) (fx- i 1))) ((fx< i start))
          (vector-set! to (fx+ i shift) (vector-ref from i))))))

(%define-ranged (vector-fill! v x) (start end (vector-length v))
  (chez:vector-fill! v x)
  (do ((i start (fx+ i 1))) ((fx>= i end)) (vector-set! v i x)))

(%define-ranged (vector->list v) (start end (vector-length v))
  (chez:vector->list v)
  (chez:vector->list (vector-copy v start end)))

(%define-ranged (string-copy s) (start end (string-length s))
  (chez:string-copy s)
  (substring s start end))

(%define-ranged (string-copy! to at from) (start end (string-length from))
  (string-copy! to at from 0)
  (chez:string-copy! from start to at (- end start)))

(%define-ranged (string->list s) (start end (string-length s))
  (chez:string->list s)
  (chez:string->list (substring s start end)))

(%define-ranged (bytevector-copy b) (start end (bytevector-length b))
  (chez:bytevector-copy b)
  (let ((copy (make-bytevector (- end start))))
    (bytevector-copy! copy 0 b start end)
    copy))

(%define-ranged (bytevector-copy! to at from) (start end (bytevector-length from))
  (bytevector-copy! to at from 0)
  (chez:bytevector-copy! from start to at (- end start)))

(define (vector-append . vectors) (list->vector (append-map chez:vector->list vectors)))
(define (vector->string v . range) (list->string (apply vector->list v range)))
(define (string->vector s . range) (list->vector (apply string->list s range)))
(define (string-map f . strings) (list->string (apply map f (map chez:string->list strings))))

(define (bytevector-append . parts)
  (u8-list->bytevector (append-map bytevector->u8-list parts)))

;;; Ports and the system

(%define-ported (read-line (port current-input-port)) (get-line port))
(%define-ported (read-string count (port current-input-port)) (get-string-n port count))
(%define-ported (read-u8 (port current-input-port)) (get-u8 port))
(%define-ported (peek-u8 (port current-input-port)) (lookahead-u8 port))
(%define-ported (write-string s (port current-output-port)) (put-string port s))
(%define-ported (write-u8 byte (port current-output-port)) (put-u8 port byte))
(%define-ported (write-bytevector b (port current-output-port)) (put-bytevector port b))
(%define-ported (write-simple x (port current-output-port)) (write x port))

(define (print . items)
  (for-each display items)
  (newline))

(define (open-output-file path) (chez:open-output-file path 'replace))
(define (call-with-output-file path f) (chez:call-with-output-file path f 'replace))
(define (with-output-to-file path thunk) (chez:with-output-to-file path thunk 'replace))
(define (open-binary-input-file path) (open-file-input-port path))
(define (open-binary-output-file path) (open-file-output-port path (file-options no-fail)))
(define (open-input-bytevector b) (open-bytevector-input-port b))

;; Chez empties the port, and R7RS does not.
(define (get-output-string port)
  (let ((text (chez:get-output-string port)))
    (put-string port text)
    text))

(define (jiffies-per-second) 1000000000)

(define (current-jiffy)
  (let ((now (current-time 'time-monotonic)))
    (+ (* (time-second now) 1000000000) (time-nanosecond now))))

(define (current-second)
  (let ((now (current-time)))
    (+ (time-second now) (/ (time-nanosecond now) 1e9))))

(define (get-environment-variable name) (getenv name))

;;; SRFI 69, on Chez's own tables. They are walked in another order than schc's.

(define hash chez:equal-hash)
(define hash-by-identity chez:equal-hash)

;; Passed by `apply`, or Chez warns of a call that never runs when a hash function takes no bound.
(define %hash-bound (list 1073741789))

(define make-hash-table
  (case-lambda
    (() (make-hash-table equal?))
    ((same?)
     (make-hash-table same? (cond ((eq? same? string=?) string-hash)
                                  ((eq? same? string-ci=?) string-ci-hash)
                                  (else hash))))
    ((same? hash . hints)
     (cond ((eq? same? eq?) (make-eq-hashtable))
           ((eq? same? eqv?) (make-eqv-hashtable))
           ((logbit? 1 (procedure-arity-mask hash)) (make-hashtable hash same?))
           (else (make-hashtable (lambda (key) (apply hash key %hash-bound)) same?))))))

(define (hash-table? object) (hashtable? object))
(define (hash-table-size table) (hashtable-size table))
(define (hash-table-ref/default table key default) (hashtable-ref table key default))
(define (hash-table-set! table key value) (hashtable-set! table key value))
(define (hash-table-delete! table key) (hashtable-delete! table key))
(define (hash-table-exists? table key) (hashtable-contains? table key))
(define (hash-table-keys table) (vector->list (hashtable-keys table)))
(define (hash-table-values table) (vector->list (hashtable-values table)))
(define (hash-table-copy table . hints) (hashtable-copy table #t))

(define (hash-table-update!/default table key update default)
  (hashtable-update! table key update default))

(define %absent (list 'absent))

(define hash-table-ref
  (case-lambda
    ((table key) (hash-table-ref table key (lambda () (error "hash-table-ref: no such key" key))))
    ((table key on-missing)
     (let ((value (hashtable-ref table key %absent)))
       (if (eq? value %absent) (on-missing) value)))))

(define hash-table-update!
  (case-lambda
    ((table key update) (hashtable-set! table key (update (hash-table-ref table key))))
    ((table key update on-missing)
     (hashtable-set! table key (update (hash-table-ref table key on-missing))))))

(define (hash-table-fold table combine seed)
  (let-values (((keys values) (hashtable-entries table)))
    (do ((index 0 (fx+ index 1))
         (result seed (combine (vector-ref keys index) (vector-ref values index) result)))
        ((fx= index (vector-length keys)) result))))

(define (hash-table-walk table visit)
  (let-values (((keys values) (hashtable-entries table)))
    (vector-for-each visit keys values)))

(define (hash-table->alist table)
  (hash-table-fold table (lambda (key value entries) (cons (cons key value) entries)) '()))

(define (alist->hash-table entries . options)
  (let ((table (apply make-hash-table options)))
    (for-each (lambda (entry) (hashtable-set! table (car entry) (cdr entry))) (reverse entries))
    table))

(define (hash-table-merge! target source)
  (hash-table-walk source (lambda (key value) (hashtable-set! target key value)))
  target)

;;; SRFI 132. Chez has `list-sort` and `vector-sort`, which are stable.

(define (list-sort! less? items) (sort! less? items))
(define (list-stable-sort less? items) (list-sort less? items))
(define (list-stable-sort! less? items) (sort! less? items))
(define (list-merge less? left right) (merge less? left right))
(define (list-merge! less? left right) (merge! less? left right))
(define (vector-stable-sort less? items) (vector-sort less? items))
(define (vector-sort! items less?) (chez:vector-sort! less? items))
(define (vector-stable-sort! items less?) (chez:vector-sort! less? items))

(define (list-sorted? less? items)
  (or (null? items)
      (null? (cdr items))
      (and (not (less? (cadr items) (car items))) (list-sorted? less? (cdr items)))))
