;; The worst case of k-CFA: each level is entered from two calls, and the innermost closure holds
;; every level's variable, so it has an environment for each path.

(define (judge red green blue) (and red (or green blue)))

(print
 (let ((with-red
        (lambda (red)
          (let ((with-green
                 (lambda (green)
                   (let ((with-blue
                          (lambda (blue)
                            (let ((reveal (lambda (observer) (observer red green blue))))
                              (reveal judge)))))
                     (with-blue #f)
                     (with-blue #t)))))
            (with-green #t)
            (with-green #f)))))
   (with-red #f)
   (with-red #t)))
