vars x y z w
rules
  x >= 1 -> y' = y + x;
  true -> z' = 0;
  -> x' = x + 1, x' = x + 2;
  -> x' = y + 0, y' = 0;
  -> x' = x + y + y, y' = 0;
  x >= 2, y >= 1, x >= 1, y >= 2 -> ;
init x = 1, y = 0, w = 0
target w >= 1
