;;; SRFI 41: streams. No procedure holds on to a part of a stream that it has passed.
(define-library (srfi 41)
  (import (scheme base) (scheme case-lambda) (scheme lazy) (only (srfi 1) every list-tabulate)
          (only (schc lists) %index?) (schc arguments) (schc lazy-streams))
  (export stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr
          stream-lambda define-stream list->stream port->stream stream stream->list stream-append
          stream-concat stream-constant stream-drop stream-drop-while stream-filter stream-fold
          stream-for-each stream-from stream-iterate stream-length stream-let stream-map
          stream-match stream-of stream-range stream-ref stream-reverse stream-scan stream-take
          stream-take-while stream-unfold stream-unfolds stream-zip)
  (begin
    ;;; Syntax

    (define-syntax define-stream
      (syntax-rules ()
        ((_ (name . formals) form forms ...) (define name (stream-lambda formals form forms ...)))))

    (define-syntax stream-let
      (syntax-rules ()
        ((_ name (binding ...) form forms ...) (let name (binding ...) (lazily form forms ...)))))

    (define-syntax stream
      (syntax-rules ()
        ((_) stream-null)
        ((_ first rest ...) (stream-cons first (stream rest ...)))))

    (define-syntax stream-match
      (syntax-rules ()
        ((_ expression clause ...)
         (let ((items expression))
           (%require 'stream-match (stream? items) "not a stream")
           (match-clauses items clause ...)))))

    (define-syntax match-clauses
      (syntax-rules ()
        ((_ items) (error "stream-match: no clause matches"))
        ((_ items (pattern result) clause ...) (match-clauses items (pattern #t result) clause ...))
        ((_ items (pattern fender result) clause ...)
         (let ((otherwise (lambda () (match-clauses items clause ...))))
           (match-pattern items pattern () (if fender result (otherwise)) (otherwise))))))

    ;; No element is forced until the shape is known to match.
    (define-syntax match-pattern
      (syntax-rules (_)
        ((match items () bindings success failure)
         (if (stream-null? items) (let bindings success) failure))
        ((match items _ bindings success failure) (let bindings success))
        ((match items (_ . rest) bindings success failure)
         (stream-case 'stream-match items failure
           (head tail) (match-pattern tail rest bindings success failure)))
        ((match items (name . rest) (binding ...) success failure)
         (stream-case 'stream-match items failure
           (head tail) (match-pattern tail rest (binding ... (name (force head))) success failure)))
        ((match items name (binding ...) success failure)
         (let (binding ... (name items)) success))))

    (define-syntax stream-of
      (syntax-rules ()
        ((_ item clause ...) (comprehend item stream-null clause ...))))

    ;; The items that the clauses give, and then the stream `after`.
    (define-syntax comprehend
      (syntax-rules (in is)
        ((_ item after) (stream-cons item after))
        ((_ item after (name in source) clause ...)
         (stream-let loop ((rest source))
           (stream-case 'stream-of rest after
             (head tail) (let ((name (force head))) (comprehend item (loop tail) clause ...)))))
        ((_ item after (name is value) clause ...)
         (let ((name value)) (comprehend item after clause ...)))
        ((_ item after test clause ...)
         (if test (comprehend item after clause ...) after))))

    ;; Defines a procedure that first checks its arguments, since laziness would hide a wrong one.
    (define-syntax define-checked
      (syntax-rules ()
        ((_ (name parameter ... . rest) (check ...) form ...)
         (define (name parameter ... . rest)
           (require 'name check) ...
           form ...))))

    (define-syntax require
      (syntax-rules (stream? procedure? %index? number? list? streams?)
        ((_ who (stream? name)) (%require who (stream? name) "not a stream"))
        ((_ who (procedure? name)) (%require who (procedure? name) "not a procedure"))
        ((_ who (%index? name)) (%require who (%index? name) "not a valid count"))
        ((_ who (number? name)) (%require who (number? name) "not a number"))
        ((_ who (list? name)) (%require who (list? name) "not a proper list"))
        ((_ who (streams? name)) (for-each (lambda (item) (require who (stream? item))) name))))

    ;;; Making streams

    (define-checked (list->stream items) ((list? items))
      (stream-let loop ((items items))
        (if (null? items) stream-null (make-stream-pair (delay (car items)) (loop (cdr items))))))

    (define port->stream
      (case-lambda
        (() (port->stream (current-input-port)))
        ((port)
         (%require 'port->stream (input-port? port) "not an input port")
         (stream-let loop ()
           (let ((char (read-char port)))
             (if (eof-object? char) stream-null (make-stream-pair (make-promise char) (loop))))))))

    (define (stream-constant . items)
      (stream-let loop ((rest items))
        (cond ((pair? rest) (make-stream-pair (delay (car rest)) (loop (cdr rest))))
              ((pair? items) (loop items))
              (else stream-null))))

    (define-checked (stream-iterate next first) ((procedure? next))
      (let loop ((item first))
        (stream-cons item (loop (next item)))))

    (define stream-from
      (case-lambda
        ((first) (stream-from first 1))
        ((first step)
         (require 'stream-from (number? first))
         (require 'stream-from (number? step))
         (stream-iterate (lambda (number) (+ number step)) first))))

    (define stream-range
      (case-lambda
        ((first past)
         (require 'stream-range (number? first))
         (require 'stream-range (number? past))
         (stream-range first past (if (< first past) 1 -1)))
        ((first past step)
         (require 'stream-range (number? first))
         (require 'stream-range (number? past))
         (require 'stream-range (number? step))
         (stream-let loop ((number first))
           (if (if (positive? step) (< number past) (> number past))
               (make-stream-pair (make-promise number) (loop (+ number step)))
               stream-null)))))

    (define-checked (stream-unfold item-of go-on? next seed)
      ((procedure? item-of) (procedure? go-on?) (procedure? next))
      (stream-let loop ((seed seed))
        (if (go-on? seed) (stream-cons (item-of seed) (loop (next seed))) stream-null)))

    ;; Each round is the list of what `generate` says of each result stream.
    (define-checked (stream-unfolds generate seed) ((procedure? generate))
      (define-stream (rounds-from seed)
        (let-values (((next . round) (generate seed)))
          (make-stream-pair (make-promise round) (rounds-from next))))
      (define-stream (results index rounds)
        (let ((result (list-ref (stream-car rounds) index)))
          (cond ((pair? result) (stream-cons (car result) (results index (stream-cdr rounds))))
                ((not result) (results index (stream-cdr rounds)))
                ((null? result) stream-null)
                (else (%reject 'stream-unfolds "not a list or #f" result)))))
      (let ((rounds (rounds-from seed)))
        (apply values
               (list-tabulate (length (stream-car rounds))
                              (lambda (index) (results index rounds))))))

    ;;; Streams from streams

    (define-checked (stream-concat streams) ((stream? streams))
      (stream-let loop ((items stream-null) (others streams))
        (stream-case 'stream-concat items
          (stream-case 'stream-concat others stream-null (head tail) (loop (force head) tail))
          (head tail) (make-stream-pair head (loop tail others)))))

    ;; The last stream is shared, so that appending to it again and again adds no layers.
    (define-checked (stream-append . streams) ((streams? streams))
      (stream-let loop ((items stream-null) (others streams))
        (stream-case 'stream-append items
          (cond ((null? others) stream-null)
                ((null? (cdr others)) (car others))
                (else (loop (car others) (cdr others))))
          (head tail) (make-stream-pair head (loop tail others)))))

    (define-checked (stream-take count items) ((%index? count) (stream? items))
      (stream-let loop ((count count) (items items))
        (if (= count 0)
            stream-null
            (stream-case 'stream-take items stream-null
              (head tail) (make-stream-pair head (loop (- count 1) tail))))))

    (define-checked (stream-drop count items) ((%index? count) (stream? items))
      (stream-let loop ((count count) (items items))
        (if (= count 0)
            items
            (stream-case 'stream-drop items stream-null (head tail) (loop (- count 1) tail)))))

    (define-checked (stream-take-while keep? items) ((procedure? keep?) (stream? items))
      (stream-let loop ((items items))
        (stream-case 'stream-take-while items stream-null
          (head tail) (if (keep? (force head)) (make-stream-pair head (loop tail)) stream-null))))

    (define-checked (stream-drop-while drop? items) ((procedure? drop?) (stream? items))
      (stream-let loop ((items items))
        (stream-case 'stream-drop-while items stream-null
          (head tail) (if (drop? (force head)) (loop tail) items))))

    (define-checked (stream-filter keep? items) ((procedure? keep?) (stream? items))
      (stream-let loop ((items items))
        (stream-case 'stream-filter items stream-null
          (head tail) (if (keep? (force head)) (make-stream-pair head (loop tail)) (loop tail)))))

    (define-checked (stream-zip first . others) ((stream? first) (streams? others))
      (stream-let loop ((streams (cons first others)))
        (if (every stream-pair? streams)
            (make-stream-pair (delay (map stream-car streams)) (loop (map stream-cdr streams)))
            stream-null)))

    (define stream-map
      (case-lambda
        ((procedure items)
         (require 'stream-map (procedure? procedure))
         (require 'stream-map (stream? items))
         (stream-let loop ((items items))
           (stream-case 'stream-map items stream-null
             (head tail) (make-stream-pair (delay (procedure (force head))) (loop tail)))))
        ((procedure first . others)
         (require 'stream-map (procedure? procedure))
         (stream-map (lambda (arguments) (apply procedure arguments))
                     (apply stream-zip first others)))))

    (define-checked (stream-scan combine seed items) ((procedure? combine) (stream? items))
      (let loop ((total seed) (items items))
        (stream-cons total
                     (stream-case 'stream-scan items stream-null
                       (head tail) (loop (combine total (force head)) tail)))))

    (define-checked (stream-reverse items) ((stream? items))
      (stream-let loop ((items items) (reversed stream-null))
        (stream-case 'stream-reverse items reversed
          (head tail) (loop tail (make-stream-pair head reversed)))))

    ;;; Using streams up

    (define-checked (stream-fold combine seed items) ((procedure? combine))
      (let loop ((total seed) (items items))
        (stream-case 'stream-fold items total
          (head tail) (loop (combine total (force head)) tail))))

    (define stream-for-each
      (case-lambda
        ((visit items)
         (require 'stream-for-each (procedure? visit))
         (let loop ((items items))
           (stream-case 'stream-for-each items (if #f #f)
             (head tail) (begin (visit (force head)) (loop tail)))))
        ((visit first . others)
         (require 'stream-for-each (procedure? visit))
         (stream-for-each (lambda (arguments) (apply visit arguments))
                          (apply stream-zip first others)))))

    (define stream->list
      (case-lambda
        ((items)
         (require 'stream->list (stream? items))
         (reverse (stream-fold (lambda (reversed item) (cons item reversed)) '() items)))
        ((count items)
         (require 'stream->list (%index? count))
         (require 'stream->list (stream? items))
         (stream->list (stream-take count items)))))

    (define (stream-length items)
      (let loop ((items items) (count 0))
        (stream-case 'stream-length items count (head tail) (loop tail (+ count 1)))))

    (define-checked (stream-ref items index) ((%index? index))
      (let loop ((items items) (left index))
        (stream-case 'stream-ref items (%reject 'stream-ref "index out of range" index)
          (head tail) (if (= left 0) (force head) (loop tail (- left 1))))))))
