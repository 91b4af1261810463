let rec range i n = if i < n then i :: range (i + 1) n else [] in
let rec fold f seed items =
  match items with [] -> seed | item :: rest -> fold f (f seed item) rest in
let compose f g x = f (g x) in
let mapping f step total x = step total (f x) in
let keeping wanted step total x = if wanted x then step total x else total in
let numbers = range 0 1000 in
let sum stages = fold (stages (fun total x -> total + x)) 0 numbers in
let rec repeat n total =
  if n = 0 then total else
  let squares = sum (compose (keeping (fun x -> x mod 2 = 0)) (mapping (fun x -> x * x))) in
  let shifted = sum (compose (mapping (fun x -> x + n)) (keeping (fun x -> 500 < x))) in
  repeat (n - 1) (total + squares + shifted) in
repeat 500 0
