# Workers take a lock. A crash sends all that wait back, and a swap exchanges two pools.
vars idle waiting busy lock left right
rules
  idle >= 1 -> idle' = idle - 1, waiting' = waiting + 1;
  waiting >= 2, lock = 1 -> waiting' = waiting - 1, busy' = busy + 1, lock' = lock - 1;
  busy in [1, 3] -> waiting' = 0, idle' = idle + waiting + 0, lock' = 1;
  true -> left' = right, right' = left + 1;
  -> ;
init idle >= 1, waiting = 0, busy = 0, lock = 1, left in [2, 5], right = 0
target
  busy >= 2, lock = 0
  right >= 9
invariants lock = 1, busy = 1
