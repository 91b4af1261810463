;;; SRFI 41: the primitives.
(define-library (schc lazy-streams)
  (import (scheme base) (scheme lazy) (only (schc errors) %fail) (schc arguments))
  (export stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr
          stream-lambda lazily stream-case make-stream-pair)
  (begin
    ;; The promise gives #f for the null stream, and otherwise a cell.
    (define-record-type stream
      (make-stream promise)
      stream?
      (promise stream-promise))

    ;; The head is a promise, and the tail a stream.
    (define-record-type stream-cell
      (make-cell head tail)
      cell?
      (head cell-head)
      (tail cell-tail))

    (define stream-null (make-stream (make-promise #f)))

    (define (make-stream-pair head tail)
      (make-stream (make-promise (make-cell head tail))))

    (define (promise-of items)
      (if (stream? items) (stream-promise items) (%fail "not a stream" items)))

    ;; The stream that the forms give, which run when it is first looked at. A chain of these takes
    ;; constant space.
    (define-syntax lazily
      (syntax-rules ()
        ((_ form ...) (make-stream (delay-force (promise-of (let () form ...)))))))

    (define-syntax stream-cons
      (syntax-rules ()
        ((_ head tail) (make-stream-pair (delay head) (lazily tail)))))

    (define-syntax stream-lambda
      (syntax-rules ()
        ((_ formals form forms ...) (lambda formals (lazily form forms ...)))))

    (define (cell-of who items)
      (%require who (stream? items) "not a stream")
      (force (stream-promise items)))

    ;; Takes a stream apart without forcing its head, which stays a promise.
    (define-syntax stream-case
      (syntax-rules ()
        ((_ who items if-null (head tail) if-pair)
         (let ((cell (cell-of who items)))
           (if cell
               (let ((head (cell-head cell)) (tail (cell-tail cell))) if-pair)
               if-null)))))

    (define (stream-null? object)
      (and (stream? object) (not (force (stream-promise object)))))

    (define (stream-pair? object)
      (and (stream? object) (cell? (force (stream-promise object)))))

    (define (stream-car items)
      (stream-case 'stream-car items (error "stream-car: the stream is null")
        (head tail) (force head)))

    (define (stream-cdr items)
      (stream-case 'stream-cdr items (error "stream-cdr: the stream is null")
        (head tail) tail))))
