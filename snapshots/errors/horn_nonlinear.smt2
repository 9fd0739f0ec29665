(declare-fun fib (Int Int) Bool)
(assert (forall ((n Int) (a Int) (b Int))
  (=> (and (fib (- n 1) a) (fib (- n 2) b)) (fib n (+ a b)))))
