; The goal is false, since a sort may have three values.
(prove (par (a) (forall ((x a) (y a) (z a) (b Bool))
  (and (= (@ (lambda ((u Bool)) u) b) b) (or (= (@ (lambda ((u a)) u) x) y) (= x z) (= y z))))))
