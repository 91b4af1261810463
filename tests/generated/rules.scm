;;; The grammar of generated programs. A section is its topics and then its rules, and a rule is
;;; (SORT WEIGHT TEMPLATE). In a sort, U, V and W stand for data, D for data other than `any`, S and T
;;; for procedures too, and U>V is a procedure. In a template:
;;;
;;;   ?int        a hole            ?int/x/y  one that sees $x and $y
;;;   ~int        a hole that sees no procedure
;;;   $x          a fresh name      $x:int    one that holes can see     $x:=int  and assign
;;;   @int        some variable     @=int     some assignable one        $global  stays in scope
;;;   {a b}       one of these      a ...9    nine of them               a ...2-9   two to nine
;;;   [a b]       a list that is neither a call nor a special form
;;;
;;; Programs end because sorts are simple, each loop has a counter that no hole can assign, and a
;;; procedure that is stored by assignment comes from a `~` hole, so it cannot reach itself. What
;;; might not end, or not soon, stands behind `(secretly-false)`: it is compiled but never runs.
;;; Where operand order is not written out, as in a named `let`, at most one operand has a hole.

([]
 (top 12 (show ?U))
 (top 3 (define $global:S ?S))
 (top 2 (define $global:=U ?U))
 (top 5 (define ($global:U>V $x:U) ?V/x))
 (top 2 ?effect)
 (top 1 (let [[$p ?point]] (show (list (point-x $p) (point-y $p) (point-tag $p)))))
 (effect 1 (show 'here))
 (effect 3 (show @U))
 (effect 3 (show (cons (point-x @point) (point-y @point))))
 (effect 3 (show (vector-ref @flos 0)))
 (effect 6 (show ?U))
 (effect 2 ({when unless} ?bool ?effect))
 (effect 1 (begin ?U #f))

 (T 8 (if ?bool ?T ?T))
 (T 10 (let [[$x:S ?S]] ?T/x))
 (T 2 (let* [[$x:U ?U] [$y:U ?U/x]] ?T/x/y))
 (T 4 (begin ?effect ?T))
 (T 1 (identity ?T))
 (T 1 (either ?bool ?T ?T))
 (T 1 (car (cons ?T ?U)))
 (T 1 (cdr (cons ?U ?T)))
 (T 1 (unbox (box ?T)))
 (T 1 (point-tag (make-point ?flo ?real ?T)))
 (T 1 (vector-ref (vector ?T ?T) (modulo ?small 2)))
 (T 2 (case ?small [[0] ?T] [[1 2] ?T] [[3 5 6 -1] ?T] [else ?T]))
 (T 1 (case ?any [[a b] ?T] [[1 2 #\a] ?T] [[#t [] c 1152921504606846976] ?T] [else ?T]))
 (T 1 (case ?char [[#\a #\b #\c] ?T] [[#\z #\0 #\A] ?T] [else ?T]))
 (T 1 (cond [(memv ?int ?list) => (lambda [$l:list] ?T/l)] [else ?T]))
 (T 1 (let [[$x ?any]] (if (exact-integer? $x) (let [[$n:int $x]] ?T/n) ?T)))
 (T 1 (let [[$x ?any]] (if (and (real? $x) (inexact? $x)) (let [[$n:flo $x]] ?T/n) ?T)))
 (T 1 (let [[$x ?any]]
        (cond [(point? $x) (let [[$p:point $x]] ?T/p)]
              [(real? $x) (let [[$n:real $x]] ?T/n)]
              [else ?T])))
 (T 1 (let [[$x (and ?bool (cons ?U ?V))]] (if $x (let [[$a:U (car $x)] [$b:V (cdr $x)]] ?T/a/b) ?T)))
 (V 25 (@U>V ?U))
 (U>V 30 (lambda [$x:U] ?V/x))

 (small 4 {0 0 1 1 2 2 3 3 4 5 -1})
 (small 2 (tick))
 (small 8 (modulo ?int {2 3 5 -2}))
 (small 5 (remainder ?int {2 4 -3}))
 (small 5 (length ?list))
 (small 5 (vector-length ?vector))
 (small 4 (string-length ?string))
 (small 5 (min 6 (max -2 ({+ -} ?small ?small))))

 (int 3 {0 1 -1 2 7 -13 100 255 4294967296 1073741824 -1073741824 9007199254740993})
 (int 3 {1152921504606846975 1152921504606846974 1152921504606846976 -1152921504606846976
         -1152921504606846975 -1152921504606846977 576460752303423488 -576460752303423488
         9223372036854775807 -9223372036854775808 140737488355328})
 (int 2 ({+ - *} (tick) {1 -2 192153584101141162 1152921504606846973}))
 (int 25 ({+ -} ?int ?int))
 (int 8 ({+ - *} ?int {1 2 -1 3 1024 1152921504606846975}))
 (int 8 (tame (* ?int ?int)))
 (int 5 ({+ - *} ?small ?small))
 (int 8 ({quotient remainder modulo floor-quotient} ?int {1 -1 2 -2 3 7 8 -8 1024 1152921504606846975}))
 (int 6 (let* [[$a ?int] [$b ?int]] (if (zero? $b) $a ({quotient remainder modulo} $a $b))))
 (int 5 ({- abs} ?int))
 (int 4 ({min max gcd} ?int ?int))
 (int 2 (+ ?int ?int ?int))
 (int 2 (char->integer ?char))
 (int 3 (let [[$l ?list]] (if (pair? $l) (car $l) ?int)))
 (int 2 (let [[$x ?flo]] (if (< -1e30 $x 1e30) (exact ({floor round truncate ceiling} $x)) 0)))
 (int 4 ?small)

 (flo 3 {0.0 -0.0 1.0 -1.0 0.5 1.5 -2.25 0.1 3.0 1e10 1e308 5e-324 9007199254740992.0
         1152921504606846976.0})
 (flo 1 {2.5 +inf.0 -inf.0 +nan.0})
 (flo 1 (* 0.5 (inexact (tick))))
 (flo 3 (point-x @point))
 (flo 30 ({+ - * /} ?flo ?flo))
 (flo 8 ({+ -} ?flo ?real))
 (flo 4 ({* /} ?flo {2 -1 3}))
 (flo 6 (inexact ?real))
 (flo 5 ({- abs floor round truncate ceiling square} ?flo))
 (flo 2 (sqrt (abs ?flo)))
 (flo 8 (point-x ?point))
 (flo 3 (vector-ref @flos 0))
 (flo 12 (let [[$v ?flos]] (vector-ref $v {0 (- (vector-length $v) 1)})))

 (real 4 {0 1 2 -3 1152921504606846975 -1152921504606846976 0.5 2.0 -0.0 1/2})
 (real 2 (if (flip) {1 1152921504606846975} {0.5 -0.0}))
 (real 3 (point-y @point))
 (real 3 (vector-ref @vector 0))
 (real 10 ?int)
 (real 10 ?flo)
 (real 8 (if ?bool ?int ?flo))
 (real 25 ({+ -} ?real ?real))
 (real 6 ({* /} ?real {2 -1 3 0.5}))
 (real 3 ({- abs} ?real))
 (real 5 (point-y ?point))
 (real 8 (let [[$v {?vector ?vector (if ?bool ?flos ?vector)}]] (vector-ref $v (modulo ?int (vector-length $v)))))

 (num 1 {1 2.5 -1/3})
 (num 30 ?real)

 (bool 1 {#t #f})
 (bool 4 (flip))
 (bool 4 ({< = >=} @small {0 1 2}))
 (bool 4 ({< <= >} @int {0 1 1152921504606846975}))
 (bool 4 ({< = >} @real {0 1.0}))
 (bool 3 ({< >=} @flo {0 1.5}))
 (bool 4 ({number? exact-integer? pair? symbol? procedure? not} @any))
 (bool 15 ({< <= = > >=} ?int ?int))
 (bool 15 ({< <= = > >=} ?real ?real))
 (bool 6 ({< <= = > >=} ?small ?small))
 (bool 6 ({< <= = > >=} ?flo {?flo ?int}))
 (bool 2 ({< <= =} ?real ?real ?real))
 (bool 6 ({zero? positive? negative? exact? integer? exact-integer?} ?real))
 (bool 4 ({even? odd?} ?int))
 (bool 10 ({pair? null? number? symbol? procedure? vector? string? char? boolean? point? not} ?any))
 (bool 10 ({and or} ?bool ?bool))
 (bool 4 (not ?bool))
 (bool 3 (eqv? ?int ?int))
 (bool 2 (equal? ?list ?list))
 (bool 4 (eq? ?point ?point))
 (bool 2 ({char=? char<? eqv?} ?char ?char))
 (bool 2 (eq? ?any {'a 'b #f}))

 (char 1 {#\a #\b #\z #\0 #\A #\x3bb})
 (char 10 (integer->char (+ 97 (modulo ?int 26))))
 (char 5 (char-upcase ?char))
 (char 10 (let [[$s ?string]] (string-ref $s (modulo ?int (string-length $s)))))
 (string 1 (string-copy {"a" "abc" "zebra"}))
 (string 15 (string ?char ?char))
 (string 10 (make-string {1 3 4} ?char))
 (string 10 (string-append (string ?char) (substring ?string 0 1)))

 (list 1 {(list) (list 1) (list 3 1 2) (list 0 -1 1152921504606846975 4)})
 (list 15 (list ?int ?int ?int))
 (list 10 (cons ?int (first-few 4 ?list)))
 (list 6 (first-few 5 (append ?list ?list)))
 (list 5 ({reverse list-copy} ?list))
 (list 6 (let [[$l ?list]] (if (null? $l) $l (cdr $l))))
 (vector 1 {(vector 1) (vector 1 2 3) (vector 0.5 1.5) (make-vector 4 0) (vector 1 2.5 -3 4 5)})
 (vector 20 {(vector ?real ?real) (vector ?flo ?flo ?flo) (vector ?int ?int ?int)})
 (vector 15 (make-vector (+ 1 (abs ?small)) ?real))
 (vector 6 (list->vector (cons 1 (first-few 4 ?list))))
 (vector 4 (vector-copy {?vector ?flos}))
 (flos 1 {(vector 1.1) (vector 0.5 -2.25) (make-vector 3 0.1)})
 (flos 20 {(vector ?flo) (vector ?flo ?flo ?flo)})
 (flos 10 (make-vector (+ 1 (abs ?small)) ?flo))
 (flos 3 (vector-copy ?flos))
 (flos 2 (vector-copy (vector-append ?flos ?flos) 1 2))
 (flos 2 (list->vector (vector->list ?flos)))
 (point 1 (make-point {0.5 -2.0} {1 2.5} 'a))
 (point 40 (make-point ?flo ?real ?any))

 (any 3 {'a 'b 'c #f #t 1 2.5 #\a car (list)})
 (any 3 (if (flip) {'a #f 1 (list)} {2.5 #\a car (list 1) 'b}))
 (any 30 ?S)
 (any 15 (if ?bool ?U ?S))
 (any 5 ({cons vector list} ?real ?real))
 (any 5 ({and or} ?any ?any))
 (any 5 (let [[$x ?any]] (if (vector? $x) (vector-ref $x 0) $x)))
 (any 5 (point-tag ?point)))

([unportable]
 (list 1 {(quote [1 2 3]) (quote [5])})
 (string 1 "literal")
 (real 10 (tame (* (tame ?real) ?int)))
 (real 5 ({min max} ?real ?real))
 (flo 4 (inexact (* ?real ?real)))
 (flo 3 ({min max} ?flo ?flo))
 (bool 4 ({eqv? equal?} ?any ?any))
 (bool 3 (eqv? ?flo ?flo))
 (bool 2 (let [[$f:U>V ?U>V]] (eq? $f ?U>V/f)))
 (int 6 ({bitwise-and bitwise-ior bitwise-xor} ?int {?int 7 255 -2}))
 (int 4 (arithmetic-shift ?int {-1 -3 -61 -64 1 4 59 60 ?small}))
 (list 4 (filter ?int>bool ?list))
 (list 3 (list-sort {< > (lambda [$a:int $b:int] ?bool/a/b)} ?list))
 (U 1 (fold-right (lambda [$n:int $x:U] ?U/n/x) ?U ?list))
 (any 3 (any ?int>any ?list))
 (list 8 (map ?int>int ?list))
 (list 4 (map (lambda [$a:int $b:int] ?int/a/b) ?list ?list))
 (vector 8 (vector-map ?real>real ?vector))
 (flos 6 (vector-map ?flo>flo ?flos))
 (bool 2 (equal? ?flos {?flos ?vector}))
 (string 8 (string-map ?char>char ?string)))

([closures]
 (top 3 (define $global:U>V (let [[$c:S ?S]] (lambda [$x:U] ?V/x/c))))
 (top 2 (define $global:U>V (case-lambda [[$x:U] ?V/x] [[$a $b] $b] [$rest $rest])))
 (T 8 (let [[$f:U>V ?U>V]] (show ($f ?U)) ?T/f))
 (T 4 (let [[$f (lambda [$a:U $b:S] ?T/a/b)]] ($f ?U ?S) ($f ?U ?S)))
 (T 2 (let [] (define $a:U ?U) (define ($f:V>W $x:V) ?W/x/a) (define $b:W ($f ?V)) ?T/a/b/f))
 (T 1 (let [[$f (lambda [$a:U $b $c $d $e $g $h $i:flo $j:V] ?T/a/i/j)]]
        (if ?bool ($f ?U 1 2 3 4 5 6 ?flo ?V) ($f ?U 6 5 4 3 2 1 2.5 ?V))))
 (T 2 ((lambda [$a:U . $rest:list] ?T/a/rest) ?U ?int ?int))
 (T 2 (apply (lambda [$a:U . $rest:list] ?T/a/rest) ?U ?list))
 (T 1 (apply (lambda [$a:U $b:S] ?T/a/b) ?U (list ?S)))
 (T 2 (apply (case-lambda [[] ?T] [[$a:int] ?T/a] [[$b:int $c . $rest:list] ?T/b/rest]) ?list))
 (T 1 (let [[$p (delay ?T)]] (when ?bool (force $p)) (force $p)))
 (T 1 (parameterize [[setting ?int]] ?T))
 (V 5 (call ?U>V ?U))
 (V 3 (?U>V ?U))
 (V 4 (let [[$make (lambda [$c:W] (lambda [$x:U] ?V/x/c))]]
        (let* [[$f ($make ?W)] [$g ($make ?W)]] (show ($f ?U)) ((if ?bool $f $g) ?U))))
 (V 2 ((cdr (assv (modulo ?int 2) (list (cons 0 ?U>V) (cons 1 ?U>V)))) ?U))
 (U 3 (twice ?U>U ?U))
 (U 3 (iterate ?small ?U>U ?U))
 (U 3 (fold (lambda [$f $x] ($f $x)) ?U (list ?U>U ?U>U ?U>U)))
 (T 3 (fold (lambda [$n:int $sum:T] ?T/n/sum) ?T ?list))
 (U>V 8 (compose ?W>V ?U>W))
 (U>V 3 (constantly ?V))
 (U>U 1 {identity values})
 (U>V 8 (let [[$c:flo ?flo]] (lambda [$x:U] ?V/x/c)))
 (real>real 2 {- + abs})
 (int>int 2 {- + abs})
 (int 1 (setting))
 (int 4 (apply {+ - max} ?int ?list))
 (real 4 ((if ?bool + -) ?real ?real))
 (list 8 (map-in-turn ?int>int ?list))
 (list 6 (keep ?int>bool ?list))
 (effect 2 (for-each (lambda [$n:int] ?effect/n) ?list))
 (effect 1 (vector-for-each (lambda [$n:real] ?effect/n) ?vector))
 (effect 1 (string-for-each (lambda [$c:char] ?effect/c) ?string)))

([mutation]
 (top 4 (define $global:=S ?S))
 (top 3 ?effect)
 (T 8 (let [[$x:=S ?S]] ?effect/x ?T/x))
 (U 5 (let [[$x:=U ?U]] ?effect/x ?effect/x $x))
 (U 6 (let [[$old @=U]] (set! @=U ?U) $old))
 (U 2 (let* [[$b (box ?U)] [$c (if ?bool $b (box ?U))] [$old (unbox $b)]]
        (set-box! $c ?U) (show $old) (unbox $b)))
 (U 2 (let [[$p (cons ?U 0)]] (when ?bool (set-car! $p ?U)) (car $p)))
 (V 1 (let [[$v (make-vector 2 ?U>V)]] (vector-set! $v (modulo ?int 2) ~U>V) ((vector-ref $v 0) ?U)))
 (U>V 10 (let [[$state:=V ?V]] (lambda [$x:U] (set! $state ?V/x/state) $state)))
 (effect 15 (set! @=U ?U))
 (effect 8 (set! @=U>V ~U>V))
 (effect 4 (set-point-x! @point ?flo))
 (effect 4 (set-point-y! @point ?real))
 (effect 2 (set-point-tag! @point {?real 'b}))
 (effect 4 (vector-set! @vector (modulo ?int (vector-length @vector)) ?real))
 (effect 1 (vector-fill! @vector ?real))
 (effect 4 (vector-set! @flos (modulo ?int (vector-length @flos)) ?flo))
 (effect 1 {(vector-fill! @flos ?flo) (vector-copy! @flos 0 ?flos 0 1)})
 (effect 1 (vector-copy! @vector 0 ?flos 0 1))
 (effect 3 (let [[$l @list]] (when (pair? $l) (set-car! $l ?int))))
 (string 10 (let [[$s (string-copy ?string)]] (string-set! $s 0 ?char) $s)))

([loops]
 (T 6 (let [[$n ?small]] (let $loop [[$i:small 0] [$x:T ?T]] (if (< $i $n) ($loop (+ $i 1) ?T/i/x) $x))))
 (T 2 (let [[$n ?small]] (do [[$i:small $n (- $i 1)] [$x:T ?T ?T/i/x]] [(<= $i 0) $x] ?effect/i/x)))
 (T 2 (let* [[$first ?T] [$second ?T]]
        (let $loop [[$i:small 0] [$a:T $first] [$b:T $second]]
          (cond [(= $i 3) $a] [?bool/i/a ($loop (+ $i 1) $b $a)] [else ($loop (+ $i 1) ?T/a/b $a)]))))
 (T 3 (let $recur [[$i:small ?small]] (if (<= $i 0) ?T/i (let [[$x:T ($recur (- $i 1))]] ?T/i/x))))
 (T 1 (let $recur [[$i:small (min 3 ?small)]]
        (if (< $i 1) ?T/i (let* [[$a:T ($recur (- $i 1))] [$b:T ($recur (- $i 2))]] ?T/a/b))))
 (T 3 (letrec [[$ping (lambda [$i:small $x:U] (if (<= $i 0) ?T/x ($pong (- $i 1) ?V/i/x 0.5)))]
               [$pong (lambda [$j:small $y:V $z:flo] (if (<= $j 0) ?T/y/z ($ping (- $j 1) ?U/j/y/z)))]]
        (if ?bool ($ping ?small ?U) ($pong 3 ?V 1.5))))
 (T 2 (let [[$l ?list]]
        (let $loop [[$rest:list $l] [$x:T ?T]]
          (if (null? $rest) $x (let [[$n:int (car $rest)]] ($loop (cdr $rest) ?T/n/x))))))
 (U 2 (let $loop [[$i:small 0] [$state (cons ?U 0.5)]]
        (let [[$a:U (car $state)] [$b:flo (cdr $state)]]
          (if (< $i 3) ($loop (+ $i 1) (cons ?U/a/b ?flo/a/b/i)) $a))))
 (T 3 (let* [[$v:vector ?vector] [$n (vector-length $v)]]
        (do [[$i:small 0 (+ $i 1)] [$x:T ?T (let [[$e:real (vector-ref $v $i)]] ?T/e/x/i/v)]]
            [({= >=} $i $n) $x])))
 (T 1 (let [[$s ?string]]
        (do [[$i:small (- (string-length $s) 1) (- $i 1)]
             [$x:T ?T (let [[$c:char (string-ref $s $i)]] ?T/c/x/i)]]
            [(< $i 0) $x])))
 (int 6 (let* [[$from ?int] [$to (+ $from ?small)]]
          (do [[$i:int $from (+ $i {1 2})] [$x:int 0 ?int/i/x]] [({> >=} $i $to) $x])))
 (int 4 (let* [[$from ?int] [$to (- $from ?small)]]
          (let $loop [[$i $from]] (if ({< <=} $i $to) $i ($loop (- $i 1))))))
 (int 4 (do [[$i 0 (+ $i 1)] [$x ?int ({+ -} (* $x {2 -3 1000}) $i)]] [(= $i {7 62}) $x]))
 (real 12 (let* [[$step:real ?real] [$turn ?small]]
            (do [[$i:small 0 (+ $i 1)] [$x:real ?real (+ $x (if (= $i $turn) ?real/x/i $step))]]
                [(>= $i 5) $x])))
 (real 5 (let [[$limit ?real]]
           (let $loop [[$i 0] [$x:real ?real]]
             (if (and (< $i 6) ({< > <=} $x $limit)) ($loop (+ $i 1) (* {2 -2 1.5} ?real/x)) $x))))
 (flo 5 (let* [[$v:flos ?flos] [$x ?flo]]
          (do [[$i 0 (+ $i 1)] [$sum:flo $x (+ $sum (vector-ref $v $i))]] [(= $i (vector-length $v)) $sum]
            (vector-set! $v $i ?flo/sum/v))))
 (vector 20 (let* [[$n (+ 1 (abs ?small))] [$v:vector (make-vector $n {0 0.0})]]
              (do [[$i:small 0 (+ $i 1)]] [(= $i $n) $v] (vector-set! $v $i ?real/i/v)))))

;; Indices that may be one off.
([loops risky]
 (U 8 (let* [[$v ?vector] [$n {(vector-length $v) (- (vector-length $v) 1) (+ (vector-length $v) 1) ?small}]]
        (let $loop [[$i {0 0 1 -1}] [$x:U ?U]]
          (if ({< < <=} $i $n)
              (let [[$e:real (vector-ref $v {$i $i (+ $i 1) (- $i 1) (- $n $i) (- (- $n $i) 1) (* 2 $i)})]]
                (show $e)
                ($loop (+ $i {1 1 2}) ?U/e/x))
              $x))))
 (effect 8 (let* [[$n ?small] [$v (make-vector (max 0 {$n (+ $n 1) 3}) 0)]]
             (do [[$i:small {$n (- $n 1) (vector-length $v) (- (vector-length $v) 1)} (- $i 1)]]
                 [({< <=} $i {0 0 -1}) (show $v)]
               (vector-set! $v {$i $i (- $i 1) (+ $i 1) (quotient $i 2)} ?int/i))))
 (effect 5 (let [[$s ?string]]
             (do [[$i {0 1} (+ $i 1)]] [({> >= =} $i {(string-length $s) (+ (string-length $s) 1)})]
               (show (string-ref $s {$i (+ $i 1) (- $i 1)})))))
 (effect 5 (let $loop [[$i 0] [$v:vector ?vector]]
             (when ({< <=} $i (vector-length $v))
               (let [[$next ?vector/v]]
                 (show (vector-ref {$v $v $next} $i))
                 (when (< $i 6) ($loop (+ $i 1) $next))))))
 (effect 3 (let [[$b (make-bytevector (abs ?small) 7)]]
             (do [[$i 0 (+ $i 1)]] [({> >=} $i (bytevector-length $b))]
               (bytevector-u8-set! $b $i (+ {0 252} $i))
               (show (+ (bytevector-u8-ref $b {$i 0 1}) ?int)))))
 (U 6 (begin ?effect ?U)))

([risky]
 (real 10 (vector-ref ?vector ?small))
 (real 10 (let* [[$v ?vector] [$i ?small]]
            (if (and ({< <=} {0 -1} $i) ({< <=} $i (vector-length $v))) (vector-ref $v {$i (+ $i 1) (- $i 1)}) 0)))
 (real 6 (let [[$v ?vector]] (vector-ref $v ({modulo remainder} ?int {(vector-length $v) (+ (vector-length $v) 1) 3}))))
 (char 15 (string-ref ?string ?small))
 (int 6 ({quotient remainder modulo} ?int ?small))
 (int 4 (car ?list))
 (list 6 (cdr ?list))
 (T 2 (if ?bool (raise {?int 'oops}) ?T))
 (T 1 (if ?bool ?T (error "failed" ?int))))

([risky unportable]
 (real 5 ({+ - *} ?any {0 1 1.5}))
 (flo 4 (inexact (/ ?real ?real)))
 (flo 3 (point-x ?any))
 (int 2 (exact (round ?flo)))
 (bool 4 ({< = >=} ?any ?real))
 (effect 3 (begin ({car vector-length abs point-y char->integer} ?any) #f))
 (effect 1 (when ?bool (exit {3 #f})))
 (V 1 (?U>V ?U 1))
 (V 1 (apply ?int>V ?list))
 (T 1 (call-with-values (lambda [] (if ?bool (values 1 2) (values 1))) (lambda [$a:int $b] ?T/a)))
 (U 1 (letrec* [[$early (lambda [] $late)] [$x (if ?bool ($early) ?U)] [$late ?U]] (show ($early)) $x)))

([values]
 (T 4 (call-with-values (lambda [] (values ?U ?S)) (lambda [$a:U $b:S] ?T/a/b)))
 (T 4 (let-values [[[$a:U $b:V] (if ?bool (two ?U ?V) (values ?U ?V))]] ?T/a/b))
 (T 2 (let-values [[[$a:int . $rest:list] (apply values ?int ?list)]] ?T/a/rest))
 (T 2 (call-with-values (lambda [] (case ?small [[0] (values)] [[1] ?int] [else (values 1 ?int 3)]))
        (lambda $all:list ?T/all)))
 (T 4 (letrec [[$recur (lambda [$i]
                         (if (<= $i 0)
                             (values ?U ?flo ?V)
                             (let-values [[[$a:U $b:flo $c:V] ($recur (- $i 1))]]
                               (values ?U/a/c ?flo/b $c))))]]
        (let-values [[[$x:U $y:flo $z:V] ($recur ?small)]] ?T/x/y/z)))
 (int 3 (let-values [[[$q $r] ({floor/ truncate/} ?int {-1 3 -7})]] (- $q $r))))

([continuations]
 (U 7 (call/cc (lambda [$k:U>never] ?U/k)))
 (T 12 (if ?bool (@U>never ?U) ?T))
 (effect 12 (when ?bool (@U>never ?U)))
 (T 4 (dynamic-wind (lambda [] (show 'in)) (lambda [] ?T) (lambda [] (show 'out))))
 (U 1 (dynamic-wind (lambda [] ~effect) (lambda [] ?U) (lambda [] (show 'left))))
 (T 1 (call-with-values (lambda [] (call/cc (lambda [$k] ($k ?U ?V)))) (lambda [$a:U $b:V] ?T/a/b)))
 (U 5 (let [[$again #f] [$count 0]]
        (let* [[$before:=V ?V]
               [$x:W (call/cc (lambda [$k] (set! $again $k) ?W))]
               [$result ?U/x/before]]
          (set! $before ?V/before/x)
          (show $before)
          (set! $count (+ $count 1))
          (if (< $count 3) ($again ?W/x) $result))))
 (U 2 (let [[$again #f] [$count 0] [$all (list)]]
        (let [[$items (map-in-turn (lambda [$n:int] (call/cc (lambda [$k] (set! $again $k) ?int/n))) ?list)]]
          (set! $all (cons $items $all))
          (set! $count (+ $count 1))
          (when (and $again (< $count 3)) ($again $count))
          (show $all)
          ?U)))
 (U 2 (let [[$again #f] [$count 0]]
        (let [[$x (dynamic-wind (lambda [] (show $count))
                                (lambda [] (let [[$y:V (call/cc (lambda [$k] (set! $again $k) ?V))]] ?U/y))
                                (lambda [] (set! $count (+ $count 1))))]]
          (if (< $count 2) ($again ?V) $x)))))

([handlers]
 (top 14 (guard [$e [#t (show (describe $e))]] (show ?U)))
 (top 8 (guard [$e [#t (show (describe $e))]] ?effect))
 (T 4 (guard [$e [#t (show (describe $e)) ~T]] ?T))
 (U 2 (let [[$x:=U ?U]] (guard [$e [#t $x]] (set! $x ?U/x) ?effect/x ?U/x)))
 (U 1 (let [[$answer:V ~V]]
        (with-exception-handler (lambda [$e] (if (exact-integer? $e) $answer (raise $e)))
          (lambda [] (let* [[$n ?int] [$x:V (raise-continuable $n)]] ?U/x))))))

;; A value that is raised comes back as itself, so whatever has a hole for it reads it, calls it or
;; changes it.
([handlers]
 (T 2 (let [[$x ?T]] {(guard [$e [#t $e]] (raise $x)) (guard [$e [#t (culprit $e)]] (error "failed" $x 1))})))

;; So does one that a failure blames: as an operand, as an element of one, or as an operator.
([handlers unportable]
 (T 3 (let [[$x ?T]]
        (guard [$e [#t (culprit $e)]]
          {({car cdr abs vector-length string-length char->integer point-x symbol->string} $x)
           ({+ * <} 1 $x) (string-append "a" $x) (bytevector-u8-ref $x 0)}
          $x)))
 (T 4 (let [[$x ?T]]
        (guard [$e [#t (culprit $e)]]
          {(list->string {(list $x) (list #\a $x)}) (vector->string {(vector $x) (vector #\a $x)})
           (apply {+ string string-append} (list $x)) (string-map (lambda [$c] $x) "a")}
          $x)))
 (D 4 (let [[$x ?D]] (guard [$e [#t (culprit $e)]] {($x) ($x 0) (apply $x (list 1 2)) (call $x 1)})))
 (top 3 (let [[$x ?D]] (guard [$e [#t (show (examine-irritants $e))]] {($x) ($x ?U) (apply $x ?list)})))
 (top 3 (let [[$f ?U>V]]
          (show ((guard [$e [#t (culprit $e)]]
                   {(car $f) (+ $f 1) (list->string (list $f)) (vector->string (vector $f)) (apply string (list $f))})
                 ?U))))
 (top 3 (guard [$e [#t (show (examine-irritants $e))]] {?effect (show ?U)}))
 (top 4 (guard [$e [#t (show (examine-irritants $e))]]
          (show ({list->string vector->string list->vector vector->list length reverse string->symbol utf8->string exact}
                 {?any (list ?S) (vector ?S) (cons ?S ?S)})))))

;; Guile 3.0 ignores a handler that a running handler installs, so a portable one has no holes.
([handlers unportable]
 (U 1 (with-exception-handler (lambda [$e] (if (exact-integer? $e) (let [[$n:int $e]] ~V/n) (raise $e)))
        (lambda [] (let* [[$n ?int] [$x:V (raise-continuable $n)]] ?U/x)))))

([handlers risky]
 (T 2 (guard [$e [(symbol? $e) ?T] [(exact-integer? $e) (let [[$n:int $e]] ?T/n)]] ?T))
 (U 2 (let [[$answer:U ~U]]
        (call/cc (lambda [$k]
          (with-exception-handler (lambda [$e] (show (describe $e)) ($k $answer)) (lambda [] ?U)))))))

([handlers risky unportable]
 (U 2 (call/cc (lambda [$k] (with-exception-handler (lambda [$e] (show (describe $e)) ($k ~U)) (lambda [] ?U)))))
 (U 1 (with-exception-handler (lambda [$e] (show (describe $e))) (lambda [] ?U))))

([input]
 (T 3 (hide ?T))
 (small 4 (input {"0" "1" "2" "3" "4"}))
 (int 4 (input {"0" "5" "-1" "1152921504606846975" "1152921504606846973" "-1152921504606846976"
                "1152921504606846976"}))
 (flo 3 (input {"0.5" "-0.0" "1e300" "3.0"}))
 (real 5 (input {"1" "-7" "2.5" "1152921504606846975" "1/3" "1e18"}))
 (any 2 (input {"a" "1" "2.5" "#f"})))

;; More objects than an analysis tells apart.
([crowds]
 (V 1 ((pick (list ?U>V (lambda [$x:U] ?V/x) ...6) ?int) ?U))
 (top 1 (define $global:U>V
          (let [[$table (vector (let [[$c:W ?W]] (lambda [$x:U] ?V/x/c)) ...14)] [$turn 0]]
            (lambda [$y] (set! $turn (modulo (+ $turn 5) 14)) ((vector-ref $table $turn) $y)))))
 (top 1 (let* [[$one (cons ?U 0)] [$all (list $one (cons ?V 1) ...15)]]
          (set-car! (pick $all {0 0 ?int}) ?W)
          (show (car $one))
          (show (map car $all))))
 (top 1 (let* [[$one (make-point 1.5 1 ?U>V)] [$all (vector $one (make-point ?flo ?real #f) ...14)]]
          (vector-for-each (lambda [$p] (set-point-y! $p ?flo) (set-point-tag! $p ~U>V)) $all)
          (show (point-y $one))
          (show ((point-tag $one) ?U))))
 (top 1 (let* [[$one (vector ?U)] [$f (let [[$c:V ?V]] (lambda [] $c))]
               [$all (list $one $f {(vector 1) (cons 1 2) (lambda [] 1) (lambda [] $one)} ...110)]]
          (for-each (lambda [$x] (when (vector? $x) (vector-set! $x 0 ?W))) $all)
          (show (vector-ref $one 0))
          (show ((cadr $all))))))

;; Operands that are of one kind of number here and another there, or that only seem to be.
([mixtures]
 (T 2 (if (secretly-false) ?any ?T))
 (small 8 (if (secretly-false) {1/2 2.0 1152921504606846976} ?small))
 (int 15 (if (secretly-false) {1/2 -7/3 2.0 0.5 ?real} {?small ?int}))
 (flo 8 (if (secretly-false) {0 1 1/2 1152921504606846976} ?flo))
 (real 15 (if ?bool {?small ?int ?flo} {1/2 -7/3 4.0 -0.0 1152921504606846976 -1152921504606846977/2}))
 (int 15 (let* [[$a {?small (if (secretly-false) {1/2 2.0 1152921504606846976} ?small)}]
                [$b {?small (if (secretly-false) {1/2 2.0 1152921504606846976} ?small)}]]
           (if (eqv? $b 0) $a ({+ - * min max quotient remainder modulo} $a $b))))
 (top 3 (let [[$f (lambda [$test $l $s]
                    ({+ - * / < = max quotient remainder modulo}
                     {(length $l) (if $test {1/2 2.0 1152921504606846976} (length $l)) ?small}
                     {(string-length $s) (if $test {1/2 2.0 1152921504606846976} (string-length $s))}))]]
          (show ($f (secretly-false) ?list ?string))
          (show ($f (secretly-false) ?list ?string))))
 (real 4 (/ ?int {2 -3 1152921504606846976}))
 (real 4 ({floor round truncate ceiling} ?real))
 (int 4 (let [[$x ?real]] (if (exact? $x) ({numerator denominator floor round} $x) ?int))))

([mixtures unportable]
 (num 4 {+i 1+2i 0.5-1.5i 1152921504606846975 1/2 -0.0})
 (num 20 (if ?bool ?real {+i 1+2i 0.5-1.5i}))
 (num 20 ({+ -} ?num ?num))
 (num 8 ({* /} ?num {2 -1 0.5 2/3 +i}))
 (num 4 ({- sqrt inexact} ?num))
 (real 5 ({real-part imag-part magnitude} ?num))
 (bool 5 ({= eqv?} ?num ?num))
 (bool 3 ({zero? real? rational? integer? exact?} ?num))
 (real 10 (let* [[$a ?real] [$b {?small ?int ?real}]]
            (if (and (integer? $a) (integer? $b) (not (zero? $b)))
                ({quotient remainder modulo floor-quotient gcd} $a $b)
                $a))))

([mixtures risky unportable]
 (real 25 ({quotient remainder modulo floor-quotient gcd} {?small ?real ?num} {?small ?real}))
 (real 5 ({abs floor round numerator} ?num))
 (real 4 (vector-ref ?vector ?real))
 (num 10 {(/ ?num ?small) (inexact (/ ?num ?num)) (exact ?num)})
 (int 4 ({bitwise-and bitwise-ior} ?real ?int))
 (bool 6 ({< >=} ?num ?real))
 (bool 4 ({even? odd? positive?} ?num)))

;; Each storey calls the one below from up to two places, so inlining them all is exponential.
([towers]
 (U>V 3 (let [[$make (lambda [$g] (lambda [$x:U] {($g $x) (if ~bool/x ($g $x) ($g ~U/x))}))]]
          (let* [[$f ?U>V] [$f ($make $f)] ...2-30] $f)))
 (U>V 2 (let* [[$f ?U>V]
               [$f {(compose $f identity) (lambda [$x] (call $f $x)) (lambda [$x] (if (flip) ($f $x) ($f $x)))}] ...2-30]
          $f))
 (U 1 (let [[$make (lambda [$g] (lambda [$x] {($g ($g $x)) (twice $g $x)}))]]
        (let* [[$f ?U>U] [$f ($make $f)] ...1-3] ($f ?U))))
 (U 1 (let [[$make (lambda [$g $h] (lambda [$x] {($g ($h $x)) (if $x ($g $x) ($h $x)) (begin ($g $x) ($h $x))}))]]
        (let* [[$first ?U>U] [$f $first] [$f ($make $f {$f $f $f $first})] ...4-40 [$y ?U]]
          {((if (secretly-false) $f $first) $y) (if (secretly-false) ($f $y) ($first $y))})))
 (U 1 (let* [[$f ?U>U] [$f {(lambda [$x] ($f ($f $x))) (compose $f $f) (compose $f $f)}] ...4-40 [$y ?U]]
        (if (secretly-false) ($f $y) $y))))

([self-application]
 (T 1 (let [[$f (lambda [$self $i:small $x:T] (if (<= $i 0) $x ($self $self (- $i 1) ?T/i/x)))]]
        ($f $f ?small ?T)))
 (T 1 (let [[$f (lambda [$self]
                  (lambda [$i:small]
                    (if (< $i 1)
                        ?T/i
                        (let* [[$a:T (($self $self) (- $i 1))] [$b:T (($self $self) (- $i 2))]] ?T/a/b))))]]
        (($f $f) (min 3 ?small))))
 (T 1 ((fix (lambda [$recur] (lambda [$i:small] (if (<= $i 0) ?T/i (let [[$x:T ($recur (- $i 1))]] ?T/i/x)))))
       ?small))
 (T 2 (if (secretly-false) (let [[$f:untyped (lambda [$x:untyped] ?untyped/x)]] {($f $f) ($f ?untyped/f)}) ?T))
 (T 1 (if (secretly-false)
          (let [[$f (lambda [$x:untyped] ({cons begin if} ($x ?untyped/x) (?untyped/x $x)))]] ($f $f))
          ?T))
 (untyped 30 (@untyped @untyped))
 (untyped 150 (?untyped ?untyped))
 (untyped 150 ({cons + begin} ?untyped ?untyped))
 (untyped 60 (@untyped ?untyped))
 (untyped 60 (lambda [$x:untyped] ?untyped/x))
 (untyped 60 (if ?untyped ?untyped ?untyped))
 (untyped 10 ?S))

;; Hashes and generators of random numbers, whose products are cut down to a word.
([mixtures unportable]
 (int 20 ({bitwise-and modulo} (+ (* ?int {?int 1103515245 #xbf58476d1ce4e5b9}) {?int 12345})
                               {255 256 4294967295 4294967296 18446744073709551615 18446744073709551616}))
 (int 15 (let [[$x (bitwise-and ?int 18446744073709551615)]]
           {(bitwise-xor $x (arithmetic-shift $x {-1 -3 -4 -31 -63}))
            (bitwise-and (bitwise-ior (arithmetic-shift $x {1 13 63}) (arithmetic-shift $x -51)) 18446744073709551615)
            ({quotient remainder modulo + bitwise-ior} $x {3 1000 1152921504606846975})
            (if ({< >= =} $x {0 9223372036854775808 (bitwise-and ?int 18446744073709551615)}) $x ?int)}))
 (int 10 (do [[$i 0 (+ $i 1)]
              [$x:int {1 ?int} (bitwise-and (* (bitwise-xor $x {$i ?int/x}) 1099511628211) {4294967295 18446744073709551615})]]
             [(= $i 5) $x]))
 (real 5 (let [[$x (* ?int 4611686018427387905)]] (modulo (+ $x {?int 3.0 (if (flip) 1 2.0)}) 4294967296))))

;; Exact seeds and fractions among flonums, and records of one type that never meet.
([mixtures unportable]
 (real 15 (let [[$n ?small]]
            (do [[$i 0 (+ $i 1)] [$x:real {0 1 -2 9007199254740993} {({+ - * max} $x ?flo) (if ?bool/x (+ ?flo/x $x) $x)}]]
                [(>= $i $n) $x])))
 (flo 8 ({+ - * /} ?flo {1/3 -1/10 5/4}))
 (bool 8 (let [[$x {?flo 0.1 0.3333333333333333}]] {({< <= = > >=} $x {1/3 1/10 1/2}) ({< <= > >=} {1/3 1/10} $x)}))
 (num 15 (let* [[$x {?flo ?real ?num}] [$y ?flo]] (sqrt ({+ + -} (* $x $x) (* $y $y) {0 1/100 -1}))))
 (num 6 (let [[$x ?real]] (if ({< <= > >=} $x {0 1 -1}) (sqrt $x) (sqrt (+ $x 0)))))
 (flo 6 (point-y (pick (list (make-point ?flo ?flo 'a) (make-point 0.5 ?flo 'b)) ?int))))

;; Lists that are built and then walked, and results that may be missing.
([loops]
 (list 15 (let $build [[$rest ?list]]
            (cond [(not (pair? $rest)) {(list) (list) ?list}]
                  [(let [[$n:int (car $rest)]] {#t #t ?bool/n})
                   (let [[$head (let [[$n:int (car $rest)]] {$n ?int/n})]] (cons $head ($build (cdr $rest))))]
                  [else ($build (cdr $rest))])))
 (T 8 (let* [[$first ?T] [$f ?int>int] [$l ?list]]
        (let $loop [[$rest {(map-in-turn $f $l) (keep odd? $l) (first-few 3 $l)}] [$x:T $first]]
          (if (null? $rest) $x (let [[$n:int (car $rest)]] ($loop (cdr $rest) {$x ?T/n/x}))))))
 (T 6 (letrec [[$find (lambda [$i:small]
                        (if (< $i 1)
                            (and ?bool/i (cons ?U 0))
                            (let [[$p ($find (- $i 1))]]
                              (and $p ?bool/i (let [[$a:U (car $p)]] (cons ?U/a (+ (cdr $p) 1)))))))]]
        (let [[$p ($find ?small)]] (if $p (let [[$a:U (car $p)] [$b:int (cdr $p)]] ?T/a/b) ?T)))))

([loops unportable]
 (int 12 (apply {+ max} 0 (map ?int>int ?list)))
 (effect 8 (for-each (lambda [$n:int] ?effect/n) {(map ?int>int ?list) (filter ?int>bool ?list)})))

;; Continuations that are passed on by calls, of which only some are tail calls.
([continuations]
 (U 4 (letrec [[$walk (lambda [$i:small $k]
                        (cond [(< $i 1) ($k ?U/i)]
                              [?bool/i ($walk (- $i 1) $k)]
                              [else {(call/cc (lambda [$next] ($walk (- $i 1) {$next $next $k})))
                                     (let [[$x:U (call/cc (lambda [$next] ($walk (- $i 1) {$next $k})))]] ($k ?U/x))}]))]]
        (call/cc (lambda [$out] ($walk ?small $out))))))

;; Vectors that serve as records, and procedures whose results are called at once.
([loops]
 (T 8 (let [[$n ?small] [$first {(vector ?U 0) (vector ?U 0) (vector ?U 0 0)}]]
        (let $loop [[$v $first]]
          (let [[$a:U (vector-ref $v 0)] [$i:int (vector-ref $v 1)]]
            (if (< $i $n) ($loop (vector ?U/a/i (+ $i 1))) ?T/a/i)))))
 (T 4 (letrec [[$find (lambda [$i:small]
                        (if (< $i 1)
                            (and ?bool/i (vector ?U 0))
                            (let [[$v ($find (- $i 1))]]
                              (and $v (let [[$a:U (vector-ref $v 0)]] (vector ?U/a (+ (vector-ref $v 1) 1)))))))]]
        (let [[$v ($find ?small)]] (if $v (let [[$a:U (vector-ref $v 0)]] ?T/a) ?T))))
 (V 8 (letrec [[$meaning (lambda [$i:small]
                           (cond [(< $i 1) (lambda [$x:U] ?V/x/i)]
                                 [?bool/i ?U>V]
                                 [(odd? $i) (lambda [$x:U] (($meaning (- $i 1)) $x))]
                                 [else (lambda [$x:U]
                                         (let* [[$g ($meaning (- $i 2))] [$y:V ($g ?U/x)]] ?V/x/y))]))]]
        (let* [[$f ($meaning ?small)] [$x ?U]] ($f $x)))))

([risky]
 (real 8 (let* [[$short (vector ?real ?real)] [$long {(make-vector 4 1) (vector 1 2 3 4)}]
                [$get (lambda [$v] (vector-ref $v {1 2 3 4}))]]
           (+ ($get $long)
              ($get {$long (if ?bool $long $short) (vector-ref (vector $long $short) (modulo ?int 2))})))))

([mixtures unportable]
 (num 10 (let [[$x {?real ?num}]] (+ ({+ - * /} $x {1/3 -1/10}) ?flo))))
