(print (with-exception-handler
        (lambda (e) (print "handling"))
        (lambda () (+ 1 (error "fatal" 1)))))
