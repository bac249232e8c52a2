; The goal is not valid, since the two instances of size are unrelated.
(declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
(declare-fun size (par (a) (((list a)) Int)))
(prove (par (a b) (forall ((xs (list a)) (ys (list b))) (=> (= xs nil) (= ys nil) (= (size xs) (size ys))))))
