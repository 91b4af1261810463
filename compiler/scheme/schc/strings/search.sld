;;; SRFI 13: looking for characters and substrings, and what is cut out by looking.
(define-library (schc strings search)
  (import (scheme base) (scheme char) (only (schc char-sets) char-set:graphic)
          (schc strings arguments) (only (schc strings comparison) without-case))
  (export string-index string-index-right string-skip string-skip-right string-count
          string-any string-every string-trim string-trim-right string-trim-both
          string-tokenize string-filter string-delete string-contains string-contains-ci
          make-kmp-restart-vector kmp-step string-kmp-partial-search)
  (begin
    ;; Tests of a character, for the procedure `who`.
    (define-syntax meeting
      (syntax-rules ()
        ((_ who criterion) (lambda (char) (meets? who criterion char)))))

    (define-syntax failing
      (syntax-rules ()
        ((_ who criterion) (lambda (char) (not (meets? who criterion char))))))

    ;; The first index whose character passes `stop?`, or else `end`.
    (define (scan-right stop? text start end)
      (let loop ((index start))
        (if (or (>= index end) (stop? (string-ref text index))) index (loop (+ index 1)))))

    ;; One past the last such index, or else `start`.
    (define (scan-left stop? text start end)
      (let loop ((end end))
        (if (or (<= end start) (stop? (string-ref text (- end 1)))) end (loop (- end 1)))))

    (define-syntax define-searches
      (syntax-rules ()
        ((_ from-left from-right testing)
         (begin
           (define-on-range (from-left text criterion) () (text start end)
             (let ((index (scan-right (testing 'from-left criterion) text start end)))
               (and (< index end) index)))
           (define-on-range (from-right text criterion) () (text start end)
             (let ((past (scan-left (testing 'from-right criterion) text start end)))
               (and (< start past) (- past 1))))))))

    (define-searches string-index string-index-right meeting)
    (define-searches string-skip string-skip-right failing)

    (define-on-range (string-count text criterion) () (text start end)
      (do ((index start (+ index 1))
           (count 0
                  (if (meets? 'string-count criterion (string-ref text index)) (+ count 1) count)))
          ((= index end) count)))

    (define-on-range (string-any criterion text) () (text start end)
      (define (test index) (meets? 'string-any criterion (string-ref text index)))
      (and (< start end)
           (let loop ((index start))
             (if (= index (- end 1)) (test index) (or (test index) (loop (+ index 1)))))))

    (define-on-range (string-every criterion text) () (text start end)
      (define (test index) (meets? 'string-every criterion (string-ref text index)))
      (or (= start end)
          (let loop ((index start))
            (if (= index (- end 1)) (test index) (and (test index) (loop (+ index 1)))))))

    (define-on-range (string-trim text) ((criterion char-whitespace?)) (text start end)
      (substring text (scan-right (failing 'string-trim criterion) text start end) end))

    (define-on-range (string-trim-right text) ((criterion char-whitespace?)) (text start end)
      (substring text start (scan-left (failing 'string-trim-right criterion) text start end)))

    (define-on-range (string-trim-both text) ((criterion char-whitespace?)) (text start end)
      (let* ((kept? (failing 'string-trim-both criterion))
             (start (scan-right kept? text start end)))
        (substring text start (scan-left kept? text start end))))

    (define-on-range (string-tokenize text) ((criterion char-set:graphic)) (text start end)
      (let ((inside? (meeting 'string-tokenize criterion))
            (outside? (failing 'string-tokenize criterion)))
        (let loop ((end end) (tokens '()))
          (let ((past (scan-left inside? text start end)))
            (if (= past start)
                tokens
                (let ((first (scan-left outside? text start (- past 1))))
                  (loop first (cons (substring text first past) tokens))))))))

    (define (select keep? text start end)
      (let ((kept (make-string (- end start))))
        (let loop ((index start) (count 0))
          (cond ((= index end) (substring kept 0 count))
                ((not (keep? (string-ref text index))) (loop (+ index 1) count))
                (else (string-set! kept count (string-ref text index))
                      (loop (+ index 1) (+ count 1)))))))

    (define-on-range (string-filter criterion text) () (text start end)
      (select (meeting 'string-filter criterion) text start end))

    (define-on-range (string-delete criterion text) () (text start end)
      (select (failing 'string-delete criterion) text start end))

    ;;; Knuth, Morris and Pratt's search, which takes linear time

    (define (kmp-step pattern restarts char matched same? pattern-start)
      (let retry ((matched matched))
        (cond ((< matched 0) 0)
              ((same? char (string-ref pattern (+ pattern-start matched))) (+ matched 1))
              (else (retry (vector-ref restarts matched))))))

    ;; Searches the pattern for itself. `border` is the length of the longest proper prefix that
    ;; ends just before `index`. There is no use in restarting at a character that has just failed.
    (define-on-range (make-kmp-restart-vector pattern) ((same? char=?)) (pattern start end)
      (let ((restarts (make-vector (- end start) -1)))
        (let loop ((index 1) (border 0))
          (when (< index (- end start))
            (let ((char (string-ref pattern (+ start index))))
              (vector-set! restarts index
                           (if (same? char (string-ref pattern (+ start border)))
                               (vector-ref restarts border)
                               border))
              (loop (+ index 1) (kmp-step pattern restarts char border same? start)))))
        restarts))

    (define-on-range (string-kmp-partial-search pattern restarts text matched)
      ((same? char=?) (pattern-start 0)) (text start end)
      (let loop ((index start) (matched matched))
        (cond ((= matched (vector-length restarts)) (- index))
              ((= index end) matched)
              (else (loop (+ index 1)
                          (kmp-step pattern restarts (string-ref text index) matched same?
                                    pattern-start))))))

    (define (find-substring same? text start end pattern pattern-start pattern-end)
      (let ((size (- pattern-end pattern-start)))
        (cond ((= size 0) start)
              ((> size (- end start)) #f)
              (else
               (let* ((restarts (make-kmp-restart-vector pattern same? pattern-start pattern-end))
                      (result (string-kmp-partial-search pattern restarts text 0 same?
                                                         pattern-start start end)))
                 (and (< result 0) (- (- result) size)))))))

    (define-on-two-ranges (string-contains text pattern) (start end pattern-start pattern-end)
      (find-substring char=? text start end pattern pattern-start pattern-end))

    (define-on-two-ranges (string-contains-ci text pattern) (start end pattern-start pattern-end)
      (find-substring (lambda (a b) (char=? (without-case a) (without-case b)))
                      text start end pattern pattern-start pattern-end))))
