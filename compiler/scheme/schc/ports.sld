;; The current ports, and the procedures that use them by default.
(define-library (schc ports)
  (import (schc syntax) (schc primitives) (schc control) (schc ranges))
  (export current-input-port current-output-port current-error-port
          open-input-file open-binary-input-file open-output-file open-binary-output-file
          call-with-port call-with-input-file call-with-output-file
          with-input-from-file with-output-to-file eof-object
          read read-char peek-char char-ready? read-line read-string
          read-u8 peek-u8 u8-ready? read-bytevector read-bytevector!
          display write write-shared write-simple newline write-char write-string
          write-u8 write-bytevector flush-output-port)
  (begin
    ;; Plain variables, so that a program pays for the parameters only if it names them.
    (define input (%standard-input))
    (define output (%standard-output))
    (define error-output (%standard-error))

    (define current-input-port (%variable->parameter input #f))
    (define current-output-port (%variable->parameter output #f))
    (define current-error-port (%variable->parameter error-output #f))

    (define (call-with-port port procedure)
      (let* ((port (%operand-of-call-with-port port))
             (results (procedure port)))
        (close-port port)
        results))

    ;; If descriptors have run out, unreachable ports are collected between the two steps.
    (define-syntax define-opener
      (syntax-rules ()
        ((_ name open)
         (define-open-coded name (lambda (file) (%make-room-for-file) (open file))))))

    (define-opener open-input-file %open-input-file)
    (define-opener open-binary-input-file %open-binary-input-file)
    (define-opener open-output-file %open-output-file)
    (define-opener open-binary-output-file %open-binary-output-file)

    (define-open-coded call-with-input-file
      (lambda (name procedure) (call-with-port (open-input-file name) procedure)))

    (define-open-coded call-with-output-file
      (lambda (name procedure) (call-with-port (open-output-file name) procedure)))

    (define (call-with-current parameter port thunk)
      (call-with-port port (lambda (port) (parameterize ((parameter port)) (thunk)))))

    (define-open-coded with-input-from-file
      (lambda (name thunk) (call-with-current current-input-port (open-input-file name) thunk)))

    (define-open-coded with-output-to-file
      (lambda (name thunk) (call-with-current current-output-port (open-output-file name) thunk)))

    (define-open-coded eof-object (lambda () (%eof)))

    (define-syntax define-with-port
      (syntax-rules ()
        ((_ (name operand ...) default (operation fixed ...))
         (define-open-coded name
           (case-lambda
             ((operand ...) (operation fixed ... operand ... default))
             ((operand ... port) (operation fixed ... operand ... port)))))
        ((_ signature default operation)
         (define-with-port signature default (operation)))))

    (define-with-port (read) input %read)
    (define-with-port (read-char) input %read-char)
    (define-with-port (peek-char) input %peek-char)
    (define-with-port (char-ready?) input %char-ready?)
    (define-with-port (read-line) input %read-line)
    (define-with-port (read-string count) input %read-string)
    (define-with-port (read-u8) input %read-u8)
    (define-with-port (peek-u8) input %peek-u8)
    (define-with-port (u8-ready?) input %u8-ready?)
    (define-with-port (read-bytevector count) input %read-bytevector)

    (define-with-range (read-bytevector! bytevector port) %read-bytevector!
      ((bytevector) (%read-bytevector! bytevector input 0 (%unspecified))))

    (define-with-port (display object) output %display)
    (define-with-port (write object) output %write)
    (define-with-port (write-shared object) output %write-shared)
    (define-with-port (write-simple object) output %write-simple)
    (define-with-port (newline) output (%newline #\newline))
    (define-with-port (write-char char) output %write-char)
    (define-with-port (write-u8 byte) output %write-u8)
    (define-with-port (flush-output-port) output %flush-output-port)

    (define-with-range (write-string string port) %write-string
      ((string) (%write-string string output 0 (%unspecified))))

    (define-with-range (write-bytevector bytevector port) %write-bytevector
      ((bytevector) (%write-bytevector bytevector output 0 (%unspecified))))))
