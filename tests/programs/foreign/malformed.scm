;; rejected
(import (scheme base) (schc foreign))

(define name "abs")
(foreign-procedure name (int) int)
(foreign-procedure "a b" (int) int)
(foreign-procedure "schc_exit" (int) int)
(foreign-procedure "abs" (integer) int)
(foreign-procedure "rand" (void) int)
(foreign-procedure __stdcall "abs" (int) int)
(foreign-procedure (__varargs_after 1) "printf" (string float) int)
(foreign-procedure "abs" (int))
