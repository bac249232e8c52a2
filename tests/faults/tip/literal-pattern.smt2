; Both goals are false: (f 5) is 2, and (g false) is 2.
(define-fun f ((x Int)) Int (match x ((0 1) (_ 2))))
(define-fun g ((b Bool)) Int (match b ((true 1) (false 2))))
(prove (forall ((x Int)) (= (f x) 1)))
(prove (forall ((b Bool)) (= (g b) 1)))
