; The goal fails for x = 0 and y = 1.
(define-fun le (par (a) (((x a) (y a)) Bool)) (<= x y))
(prove (par (a) (forall ((x a) (y a)) (=> (le x y) (= x y)))))
