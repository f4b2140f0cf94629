\ The example of Alves and Climaco (1999), section 4. The paper misprints the 14 as 4.
Maximize multi-objectives
 z1:
  x1 - x2
 z2:
  x1 + 2 x2
Subject To
 c1: x1 + 6 x2 <= 21
 c2: 14 x1 + 6 x2 <= 63
Generals
 x1 x2
End
