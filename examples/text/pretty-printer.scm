;;; Pretty-printing combinators, which lay out random programs at three page widths.
;;; Input: the number of programs.
(import (scheme base) (scheme cxr) (scheme read) (scheme write))

(define (fold-right join end items)
  (if (null? items)
      end
      (join (car items) (fold-right join end (cdr items)))))

;;; A document is a string or one of these records.

;; A line break, or the text `flat` if its group fits on one line. With #f, it never does.
(define-record-type <line>
  (make-line flat)
  line?
  (flat line-flat))

(define-record-type <concat>
  (beside left right)
  concat?
  (left concat-left)
  (right concat-right))

(define-record-type <nest>
  (nest amount doc)
  nest?
  (amount nest-amount)
  (doc nest-doc))

(define-record-type <group>
  (group doc)
  group?
  (doc group-doc))

;; A document that is made once its column and indentation are known.
(define-record-type <column>
  (with-column maker)
  column?
  (maker column-maker))

;;; Combinators

(define line (make-line " "))
(define softline (make-line ""))
(define hardline (make-line #f))

(define (cat . docs) (fold-right beside "" docs))

(define (align doc)
  (with-column (lambda (column indent) (nest (- column indent) doc))))

(define (separated-by separator)
  (lambda (docs)
    (if (null? docs)
        ""
        (apply cat (car docs) (map (lambda (doc) (beside separator doc)) (cdr docs))))))

(define commas (separated-by (cat "," line)))
(define stacked (separated-by hardline))
(define filled (separated-by (group line)))

(define (enclose open close)
  (lambda (doc) (group (cat open (nest 2 (cat softline doc)) softline close))))

(define brackets (enclose "[" "]"))
(define braces (enclose "{" "}"))
(define (parens doc) (cat "(" (align (group doc)) ")"))

;;; Layout works through a list of tasks.

(define-record-type <task>
  (make-task indent flat? doc)
  task?
  (indent task-indent)
  (flat? task-flat?)
  (doc task-doc))

;; Puts the parts of a compound document before the other tasks.
(define (open-up task column rest)
  (let ((indent (task-indent task)) (flat? (task-flat? task)) (doc (task-doc task)))
    (cond ((concat? doc)
           `(,(make-task indent flat? (concat-left doc))
             ,(make-task indent flat? (concat-right doc))
             ,@rest))
          ((nest? doc) (cons (make-task (+ indent (nest-amount doc)) flat? (nest-doc doc)) rest))
          ((group? doc) (cons (make-task indent flat? (group-doc doc)) rest))
          ((column? doc) (cons (make-task indent flat? ((column-maker doc) column indent)) rest))
          (else (error "not a document" doc)))))

;; Whether the text up to the next line break stays on the page.
(define (fits? width column tasks)
  (cond ((> column width) #f)
        ((null? tasks) #t)
        (else
         (let* ((task (car tasks)) (doc (task-doc task)))
           (cond ((string? doc) (fits? width (+ column (string-length doc)) (cdr tasks)))
                 ((not (line? doc)) (fits? width column (open-up task column (cdr tasks))))
                 ((not (task-flat? task)) #t)
                 (else
                  (and (line-flat doc)
                       (fits? width (+ column (string-length (line-flat doc))) (cdr tasks)))))))))

(define (layout doc width emit)
  (let loop ((column 0) (tasks (list (make-task 0 #f doc))))
    (unless (null? tasks)
      (let* ((task (car tasks))
             (doc (task-doc task))
             (indent (task-indent task))
             (rest (cdr tasks)))
        (define (put text)
          (emit text)
          (loop (+ column (string-length text)) rest))
        (cond ((string? doc) (put doc))
              ((and (line? doc) (task-flat? task)) (put (line-flat doc)))
              ((line? doc)
               (emit "\n")
               (emit (make-string indent #\space))
               (loop indent rest))
              ((and (group? doc) (not (task-flat? task)))
               (let ((flat (cons (make-task indent #t (group-doc doc)) rest)))
                 (loop column (if (fits? width column flat) flat (open-up task column rest)))))
              (else (loop column (open-up task column rest))))))))

(define (doc->string doc width)
  (let ((port (open-output-string)))
    (layout doc width (lambda (text) (write-string text port)))
    (get-output-string port)))

;;; A small language like JavaScript

(define precedences '((or . 1) (and . 2) (< . 3) (+ . 4) (- . 4) (* . 5)))

(define (expression->doc form outer-precedence)
  (define (plain form) (expression->doc form 0))
  (define (field->doc field) (cat (plain (car field)) ": " (plain (cdr field))))
  (cond ((number? form) (number->string form))
        ((symbol? form) (symbol->string form))
        ((assq (car form) precedences)
         => (lambda (operator)
              ((if (< (cdr operator) outer-precedence) parens group)
               (cat (expression->doc (cadr form) (cdr operator))
                    " "
                    (plain (car form))
                    (nest 2 (cat line (expression->doc (caddr form) (+ (cdr operator) 1))))))))
        (else
         (case (car form)
           ((array) (brackets (commas (map plain (cdr form)))))
           ((object) (braces (commas (map field->doc (cdr form)))))
           (else (cat (plain (car form)) (parens (commas (map plain (cdr form))))))))))

(define (block->doc body)
  (cat "{" (nest 4 (cat hardline (stacked (map statement->doc body)))) hardline "}"))

(define (statement->doc form)
  (case (car form)
    ((var)
     (group (cat "var " (symbol->string (cadr form)) " ="
                 (nest 4 (cat line (expression->doc (caddr form) 0)))
                 ";")))
    ((comment) (cat "/* " (align (filled (map symbol->string (cdr form)))) " */"))
    ((if while)
     (cat (symbol->string (car form)) " "
          (parens (expression->doc (cadr form) 0)) " "
          (block->doc (cddr form))))
    (else (error "unknown statement" form))))

;;; Random programs

(define seed 1066)

(define (random-below limit)
  (set! seed (modulo (+ (* seed 1103515245) 12345) 2147483648))
  (modulo (quotient seed 256) limit))

(define (pick items) (list-ref items (random-below (length items))))

(define (repeat count make)
  (let loop ((done 0) (items '()))
    (if (= done count)
        (reverse items)
        (loop (+ done 1) (cons (make) items)))))

(define (random-name)
  (pick '(x count total buffer index lookup render next-item width accumulator)))

(define (random-expression depth)
  (define (part) (random-expression (- depth 1)))
  (define (field) (let ((key (random-name))) (cons key (part))))
  (case (if (zero? depth) (random-below 2) (random-below 8))
    ((0) (random-below 10000))
    ((1) (random-name))
    ((2) `(array ,@(repeat (random-below 5) part)))
    ((3) `(object ,@(repeat (random-below 4) field)))
    ((4) (let ((callee (random-name))) (cons callee (repeat (random-below 4) part))))
    (else (let ((operator (car (pick precedences)))) (cons operator (repeat 2 part))))))

(define (random-statement depth)
  (case (random-below (if (zero? depth) 4 7))
    ((0) `(comment ,@(repeat (+ 3 (random-below 20)) random-name)))
    ((1 2 3) (let ((name (random-name))) `(var ,name ,(random-expression 4))))
    (else
     (let* ((keyword (pick '(if while)))
            (test (random-expression 2)))
       `(,keyword ,test
                  ,@(repeat (+ 1 (random-below 4)) (lambda () (random-statement (- depth 1)))))))))

(define (main programs)
  (let ((lines 0) (hash 0))
    (define (absorb! char)
      (when (char=? char #\newline) (set! lines (+ lines 1)))
      (set! hash (modulo (+ (* hash 33) (char->integer char)) 1000003)))
    (do ((done 0 (+ done 1)))
        ((= done programs))
      (let ((doc (block->doc (repeat 8 (lambda () (random-statement 3))))))
        (for-each (lambda (width) (string-for-each absorb! (doc->string doc width)))
                  '(40 72 120))))
    (write (list lines hash))
    (newline)))

(main (read))
