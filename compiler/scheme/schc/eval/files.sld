;;; The files that `load` and evaluated `include` forms read.
(define-library (schc eval files)
  (import (scheme base) (scheme file) (scheme read) (only (srfi 1) find last))
  (export for-each-form-of-file included-forms)
  (begin
    ;; The folder of the file that is being loaded, with its slash.
    (define loading-folder (make-parameter ""))

    (define (folder-of path)
      (do ((end (string-length path) (- end 1)))
          ((or (= end 0) (char=? (string-ref path (- end 1)) #\/)) (substring path 0 end))))

    ;; The first of `names` that is beside the loading file, or else in the current folder. If
    ;; none is, opening the result raises the error.
    (define (locate names)
      (define (beside name)
        (if (absolute? name) name (string-append (loading-folder) name)))
      (or (find file-exists? (append (map beside names) names))
          (last names)))

    (define (absolute? path)
      (and (> (string-length path) 0) (char=? (string-ref path 0) #\/)))

    (define (read-all port)
      (do ((form (read port) (read port)) (forms '() (cons form forms)))
          ((eof-object? form) (reverse forms))))

    (define (for-each-form-of-file evaluate name)
      (let* ((path (locate (list (string-append name ".scm") name)))
             (forms (call-with-input-file path read-all)))
        (parameterize ((loading-folder (folder-of path)))
          (for-each evaluate forms))))

    (define (included-forms name fold-case?)
      (call-with-input-file (locate (list name))
        (lambda (port) (read-all (if fold-case? (case-folding port) port)))))

    (define (case-folding port)
      (let ((text (open-output-string)))
        (write-string "#!fold-case\n" text)
        (do ((char (read-char port) (read-char port)))
            ((eof-object? char) (open-input-string (get-output-string text)))
          (write-char char text))))))
