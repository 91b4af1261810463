;;; What a program with no `import` sees besides (schc default).
(define-library (schc traditional)
  (import (only (scheme base) flush-output-port) (srfi 1) (srfi 2) (srfi 8) (srfi 26) (srfi 48)
          (srfi 60) (srfi 69) (srfi 111) (srfi 132) (srfi 151) (schc pretty-print)
          (schc traditional odds) (schc traditional streams))
  (export ;; SRFI 1
          xcons cons* list-tabulate circular-list iota proper-list? circular-list? dotted-list?
          not-pair? null-list? list= first second third fourth fifth sixth seventh eighth ninth
          tenth car+cdr take drop take-right drop-right take! drop-right! split-at split-at! last
          last-pair length+ concatenate append! concatenate! reverse! append-reverse append-reverse!
          zip unzip1 unzip2 unzip3 unzip4 unzip5 count fold unfold pair-fold reduce fold-right
          unfold-right pair-fold-right reduce-right append-map append-map! map! pair-for-each
          filter-map map-in-order filter partition remove filter! partition! remove! find find-tail
          any every list-index take-while drop-while span break take-while! span! break! delete
          delete-duplicates delete! delete-duplicates! alist-cons alist-copy alist-delete
          alist-delete! lset<= lset= lset-adjoin lset-union lset-intersection lset-difference
          lset-xor lset-diff+intersection lset-union! lset-intersection! lset-difference! lset-xor!
          lset-diff+intersection!
          ;; SRFI 2, 8, 26, 48, 111 and 132
          and-let* receive cut cute format box box? unbox set-box! list-sort vector-sort
          vector-sort!
          ;; SRFI 69
          make-hash-table hash-table? alist->hash-table hash-table-equivalence-function
          hash-table-hash-function hash-table-ref hash-table-ref/default hash-table-set!
          hash-table-delete! hash-table-exists? hash-table-update! hash-table-update!/default
          hash-table-size hash-table-keys hash-table-values hash-table-walk hash-table-fold
          hash-table->alist hash-table-copy hash-table-merge! hash string-hash string-ci-hash
          hash-by-identity
          ;; SRFI 151 and 60
          bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-eqv bitwise-nand bitwise-nor
          bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2 arithmetic-shift bit-count
          integer-length bitwise-if bit-set? copy-bit bit-swap any-bit-set? every-bit-set?
          first-set-bit bit-field bit-field-any? bit-field-every? bit-field-clear bit-field-set
          bit-field-replace bit-field-replace-same bit-field-rotate bit-field-reverse bits->list
          list->bits bits->vector vector->bits bits bitwise-fold bitwise-for-each bitwise-unfold
          make-bitwise-generator (rename bitwise-ior bitwise-or) logand logior logxor lognot logtest
          logcount logbit? ash
          ;; Streams
          cons-stream the-empty-stream stream-pair? stream-null? stream-car stream-cdr stream
          list->stream stream->list stream-ref stream-head stream-tail stream-map stream-for-each
          stream-filter stream-append (rename the-empty-stream stream-nil)
          (rename stream-null? empty-stream?) (rename stream-car stream-first)
          (rename stream-cdr stream-rest)
          ;; The rest
          true false nil void 1+ 1- atom? identity gensym random runtime current-milliseconds assert
          fluid-let sort sort! fold-left list-head printf write-line call-with-output-string
          with-output-to-string pretty-print (rename pretty-print pp) (rename 1+ add1)
          (rename 1- sub1) (rename 1- -1+) (rename current-milliseconds real-time)
          (rename every andmap) (rename any ormap) (rename flush-output-port flush-output)))
