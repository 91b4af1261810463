;; flags: -I ../support
;; env: GREETING=héllo
;; args: one twö
(import (scheme base) (scheme process-context) (scheme read) (scheme time) (check))

(check (cdr (command-line)) ("one" "twö"))
(check (map get-environment-variable '("GREETING" "NO SUCH NAME" "" "a=\x0;")) ("héllo" #f #f #f))
(check (assoc "GREETING" (get-environment-variables)) ("GREETING" . "héllo"))
(check (let* ((before (current-jiffy)) (after (current-jiffy))) (<= 0 before after)) #t)
(check (map exact-integer? (list (current-jiffy) (jiffies-per-second) (current-second))) (#t #t #f))
(check (> (current-second) 1e9) #t)
(check (car (memq 'r7rs (features))) r7rs)
(check (list (read) (read-line) (char-ready?) (read-u8) (read-string 9) (eof-object? (read-char)))
       ((1 2) " rest" #t 65 "b" #t))

(report)
