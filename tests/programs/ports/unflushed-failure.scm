;; A write that fails only on the way out is still an error, and other ports are still flushed.
(import (scheme base) (scheme file))

(write-string "lost" (open-output-file "/dev/full"))
(write-string "kept\n")
