(define (withdraw balance amount)
  (if (> amount balance)
      (error "not enough funds" balance (list amount "EUR"))
      (- balance amount)))

(print (withdraw 10 3))
(print (withdraw 10 30))
