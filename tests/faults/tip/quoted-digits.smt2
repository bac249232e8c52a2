; The goal is not valid: |1| is a symbol, and 1 is a numeral.
(declare-const |1| Int)
(prove (= |1| 1))
