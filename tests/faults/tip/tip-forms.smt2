; The grammar of TIP has attributes, -1 and partial matches.
(declare-datatype Nat ((Z) (S (p Nat))))
(define-fun one :keep () Int 1)
(define-fun less-one ((x Nat)) Nat (match x (((S y) y))))
(prove :source mine (= Z Z))
(prove (= (+ -1 1) 0))
