;; link: helpers.c
;; exit: 3
(import (scheme base) (scheme write) (schc foreign))

(define say (foreign-procedure "say" (string) void))
(define write-directly (foreign-procedure "write" (int string size_t) ssize_t))

(do ((i 0 (+ i 1)))
    ((= i 3))
  (display i)
  (say " from C")
  (say ", twice")
  (newline))
(display "before ")
(write-directly 1 "a system call" 13)
(newline)
(display "and C ")
(say "ends the program\n")
((foreign-procedure "exit" (int) void) 3)
