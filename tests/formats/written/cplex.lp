\ENCODING=ISO-8859-1
\Problem name: src.mps

Maximize
 profit: 3 chairs + 5 tables - 0.5 overtime + neg + 0 unused + 0.125 gi + b
         + 7.5
Subject To
 hours#0:   chairs + 3 tables - overtime + gi <= 15
 wood#1:    2 chairs + tables - Rgwood#1  = 10
 mix#2:     chairs - tables >= -4
 stock#3:   - chairs + shelves  = 1
 _empty#4:  <= 0
 nolimit#5: chairs <= 1e+30
Bounds
 1 <= tables <= 4.5
 0 <= overtime <= 2
      shelves Free
 -Inf <= neg <= -1
      gi >= 0
 0 <= b <= 1
-8 <= Rgwood#1 <= 0
Binaries
 b 
Generals
 gi 
End
