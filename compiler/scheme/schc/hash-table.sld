;;; The structure behind SRFI 69: chained buckets, and a list of the entries in order of insertion.
;;;
;;; A key that only has identity is hashed by its address. When a search for one misses after a
;;; collection, the entries that may have moved are filed again: after a minor collection only those
;;; that were young. Addresses decide buckets and nothing else, so no program can observe them.
(define-library (schc hash-table)
  (import (schc syntax) (schc primitives) (schc errors) (only (schc equality) equal?))
  (export make-table table? table-comparison table-same? table-hash table-size
          locate insert! remove! entry? entry-key entry-value set-entry-value! entry-live?
          fold-entries)
  (begin
    ;; `comparison` is `identity`, `content`, `key-and-bound` or `key-only`. Only the last two call
    ;; `same?` and `hash`, and are named for the arguments of `hash`.
    (define-record-type hash-table
      (new-table comparison same? hash buckets size oldest newest young minor-epoch major-epoch)
      table?
      (comparison table-comparison)
      (same? table-same?)
      (hash table-hash)
      (buckets table-buckets set-table-buckets!)
      (size table-size set-table-size!)
      (oldest table-oldest set-table-oldest!)
      (newest table-newest set-table-newest!)
      (young table-young set-table-young!)
      (minor-epoch table-minor-epoch set-table-minor-epoch!)
      (major-epoch table-major-epoch set-table-major-epoch!))

    ;; `code` is the key's hash. A removed entry is its own `older`, and keeps `newer` so that a walk
    ;; that stands on it can go on.
    (define-record-type <entry>
      (make-entry key value next code older newer)
      entry?
      (key entry-key)
      (value entry-value set-entry-value!)
      (next entry-next set-entry-next!)
      (code entry-code set-entry-code!)
      (older entry-older set-entry-older!)
      (newer entry-newer set-entry-newer!))

    (define (entry-live? entry)
      (not (eq? (entry-older entry) entry)))

    (define (make-table comparison same? hash)
      (new-table comparison same? hash (%make-vector 8 #f) 0 #f #f '()
                 (%move-epoch #t) (%move-epoch #f)))

    ;; What a custom hash function gets as its bound.
    (define custom-bound 1073741789)

    ;; The low bits of a code pick the bucket, from a start that the other bits scramble. So nearby
    ;; integers never collide and lie side by side in memory, while other codes spread evenly.
    (define-syntax slot-of
      (syntax-rules ()
        ((_ buckets code)
         (let* ((mask (%fx- (vector-length buckets) 1))
                (low (%fx-and code mask))
                (high (%fx-xor code low))
                (folded (%fx-xor high (%fx-shift-right high 29))))
           (%fx-and (%fx+ low (%fx-shift-right (%fx* folded 712544676207699905) 28)) mask)))))

    ;; Whether `equal?` is `eq?` on the object, which is not an immediate or a number.
    (define (has-only-identity? object)
      (not (or (pair? object) (string? object) (vector? object) (bytevector? object)
               (number? object) (%immediate? object))))

    (define (hashed-by-address? table key)
      (case (table-comparison table)
        ((identity) (not (or (%immediate? key) (number? key))))
        ((content) (has-only-identity? key))
        (else #f)))

    (define-syntax search
      (syntax-rules ()
        ((_ table hash (entry code) matches?)
         (let* ((code hash)
                (buckets (table-buckets table)))
           (let loop ((entry (vector-ref buckets (slot-of buckets code))))
             (cond ((not entry) code)
                   (matches? entry)
                   (else (loop (entry-next entry)))))))))

    ;; The key's entry, or else a vacancy to give to `insert!`: the key's code, or #f if that
    ;; depends on its address.
    (define (locate table key)
      (cond ((eq? (table-comparison table) 'key-and-bound)
             (locate-by-procedures table key ((table-hash table) key custom-bound)))
            ((eq? (table-comparison table) 'key-only)
             (locate-by-procedures table key ((table-hash table) key)))
            ((%immediate? key)
             (search table (%identity-hash key) (entry code) (eq? key (entry-key entry))))
            ((hashed-by-address? table key) (locate-by-address table key))
            (else (search table (%equal-hash key) (entry code)
                          (and (eq? code (entry-code entry)) (equal? key (entry-key entry)))))))

    (define (locate-by-procedures table key hash)
      (let ((same? (table-same? table)))
        (%check (exact-integer? hash) "hash function's result is not an exact integer")
        (search table (if (%fixnum? hash) hash (modulo hash custom-bound)) (entry code)
                (and (eq? code (entry-code entry)) (same? key (entry-key entry))))))

    (define (locate-by-address table key)
      (let ((found (search table (%identity-hash key) (entry code) (eq? key (entry-key entry)))))
        (cond ((entry? found) found)
              ((catch-up! table) (locate-by-address table key))
              (else #f))))

    ;; Files again whatever has moved, and tells whether anything may have. It must not allocate:
    ;; a collection would undo its work.
    (define (catch-up! table)
      (let ((minor (%move-epoch #t))
            (major (%move-epoch #f)))
        (cond ((not (eq? major (table-major-epoch table)))
               (set-table-major-epoch! table major)
               (let loop ((entry (table-oldest table)))
                 (when entry
                   (when (hashed-by-address? table (entry-key entry)) (refile! table entry))
                   (loop (entry-newer entry))))
               #t)
              ((not (eq? minor (table-minor-epoch table)))
               (set-table-minor-epoch! table minor)
               (refile-young! table)
               #t)
              (else #f))))

    (define (refile-young! table)
      (let loop ((rest (table-young table)) (still-young '()))
        (if (pair? rest)
            (let ((entry (car rest))
                  (others (cdr rest)))
              (when (entry-live? entry) (refile! table entry))
              (cond ((and (entry-live? entry) (%young? (entry-key entry)))
                     (set-cdr! rest still-young)
                     (loop others rest))
                    (else (loop others still-young))))
            (set-table-young! table still-young))))

    (define (refile! table entry)
      (unchain! (table-buckets table) entry)
      (set-entry-code! entry (%identity-hash (entry-key entry)))
      (chain! (table-buckets table) entry))

    (define (chain! buckets entry)
      (let ((slot (slot-of buckets (entry-code entry))))
        (set-entry-next! entry (vector-ref buckets slot))
        (vector-set! buckets slot entry)))

    (define (unchain! buckets entry)
      (let* ((slot (slot-of buckets (entry-code entry)))
             (first (vector-ref buckets slot)))
        (if (eq? first entry)
            (vector-set! buckets slot (entry-next entry))
            (let loop ((previous first))
              (let ((next (entry-next previous)))
                (if (eq? next entry)
                    (set-entry-next! previous (entry-next entry))
                    (loop next)))))))

    (define (grow! table)
      (let ((buckets (%make-vector (%fx* (vector-length (table-buckets table)) 4) #f)))
        (let loop ((entry (table-oldest table)))
          (when entry
            (chain! buckets entry)
            (loop (entry-newer entry))))
        (set-table-buckets! table buckets)))

    (define (insert! table vacancy key value)
      (when (%>= (table-size table) (vector-length (table-buckets table))) (grow! table))
      (let* ((newest (table-newest table))
             (entry (make-entry key value #f (or vacancy 0) newest #f)))
        (unless vacancy
          ;; In this order a collection at any point leaves the entry where `catch-up!` finds it.
          (when (%young? key) (set-table-young! table (cons entry (table-young table))))
          (set-entry-code! entry (%identity-hash key)))
        (chain! (table-buckets table) entry)
        (if newest (set-entry-newer! newest entry) (set-table-oldest! table entry))
        (set-table-newest! table entry)
        (set-table-size! table (%fx+ (table-size table) 1))))

    (define (remove! table entry)
      (let ((older (entry-older entry))
            (newer (entry-newer entry)))
        (unchain! (table-buckets table) entry)
        (set-entry-older! entry entry)
        (if older (set-entry-newer! older newer) (set-table-oldest! table newer))
        (if newer (set-entry-older! newer older) (set-table-newest! table older))
        (set-table-size! table (%fx- (table-size table) 1))))

    ;; Oldest first. `combine` may remove any entry.
    (define (fold-entries table combine seed)
      (let loop ((entry (table-oldest table)) (result seed))
        (if entry
            (let ((result (if (entry-live? entry)
                              (combine (entry-key entry) (entry-value entry) result)
                              result)))
              (loop (entry-newer entry) result))
            result)))))
