; SMT-LIB has strings of several lines, :named, echo and get-proof.
(set-info :source "a string
of two lines")
(declare-fun f (Int) Int)
(assert (! (forall ((x Int)) (= (f x) x)) :named identity))
(echo "start")
(prove (= (f 0) 0))
(get-proof)
