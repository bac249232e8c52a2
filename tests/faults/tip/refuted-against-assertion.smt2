; The goal is valid, since the assertion leaves the sort at most two values.
(declare-sort Side 0)
(declare-const l Side)
(declare-const r Side)
(assert (forall ((x Side)) (or (= x l) (= x r))))
(prove (forall ((x Side) (y Side) (z Side)) (or (= x y) (= y z) (= x z))))
