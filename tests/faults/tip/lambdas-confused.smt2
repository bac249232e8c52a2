; For z = A the left side is A and the right side is B.
(declare-datatype E ((A) (B)))
(define-fun ap ((f (=> E E)) (x E)) E (@ f x))
(prove (forall ((z E)) (= (ap (lambda ((x E)) (match x ((A A) (B (ite (= A B) A B))))) z)
                          (ap (lambda ((x E)) (ite (= x A) B (match A ((A A) (B B))))) z))))
