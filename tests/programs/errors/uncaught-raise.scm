(print (guard (e ((string? e) 'caught))
         (raise 'unmatched)))
