;;; SRFI 1: the list library. A linear-update procedure may mutate but need not, so those that
;;; select elements are their pure twins.
(define-library (srfi 1)
  (import (scheme base) (scheme cxr)
          (schc lists shape) (schc lists folds) (schc lists search) (schc lists sets))
  (export cons list xcons cons* make-list list-tabulate list-copy circular-list iota
          pair? null? proper-list? circular-list? dotted-list? not-pair? null-list? list=
          car cdr caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr
          caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr
          cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr
          list-ref first second third fourth fifth sixth seventh eighth ninth tenth car+cdr
          take drop take-right drop-right take! drop-right! split-at split-at! last last-pair
          length length+ append concatenate reverse append! concatenate! reverse!
          append-reverse append-reverse! zip unzip1 unzip2 unzip3 unzip4 unzip5 count
          map for-each fold unfold pair-fold reduce fold-right unfold-right pair-fold-right
          reduce-right append-map append-map! map! pair-for-each filter-map
          (rename map map-in-order)
          filter partition remove
          (rename filter filter!) (rename partition partition!) (rename remove remove!)
          member memq memv find find-tail any every list-index take-while drop-while span break
          (rename take-while take-while!) (rename span span!) (rename break break!)
          delete delete-duplicates (rename delete delete!)
          (rename delete-duplicates delete-duplicates!)
          assoc assq assv alist-cons alist-copy alist-delete (rename alist-delete alist-delete!)
          lset<= lset= lset-adjoin lset-union lset-intersection lset-difference lset-xor
          lset-diff+intersection
          (rename lset-union lset-union!) (rename lset-intersection lset-intersection!)
          (rename lset-difference lset-difference!) (rename lset-xor lset-xor!)
          (rename lset-diff+intersection lset-diff+intersection!)
          set-car! set-cdr!))
