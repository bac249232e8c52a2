; There is only one function from Unit to Unit, so the goal is valid.
(declare-datatype Unit ((unit)))
(prove (forall ((f (=> Unit Unit)) (g (=> Unit Unit))) (= f g)))
