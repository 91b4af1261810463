;; Two loops tied by assignment. Each round of the outer one makes a closure for the inner one.

(define (table-sum rows columns)
  (let ((each-row #f))
    (set! each-row
          (lambda (row total)
            (if (> row rows)
                total
                (let ((each-column #f))
                  (set! each-column
                        (lambda (column weigh sum)
                          (if (> column columns)
                              (each-row (+ row 1) sum)
                              (each-column (+ column 1) weigh (+ sum (weigh column))))))
                  (each-column 1 (lambda (column) (* row column)) total)))))
    (each-row 1 0)))

(print (table-sum 3 4))
