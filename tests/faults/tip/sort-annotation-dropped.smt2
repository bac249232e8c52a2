; Neither goal is valid, since two instances are two functions.
(declare-datatype Seq1 (par (a) ((none) (more (first a) (rest (Seq1 a))))))
(declare-fun weight (par (a) (((Seq1 a)) Int)))
(prove (=> (= (rest (as none (Seq1 Bool))) (as none (Seq1 Bool)))
           (= (rest (as none (Seq1 Int))) (as none (Seq1 Int)))))
(prove (= (weight (_ none Int)) (weight (_ none Bool))))
