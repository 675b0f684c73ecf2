\ Model rich
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 chairs + 5 tables - 0.5 overtime + neg + 0 unused + 0.125 gi + b
   + 7.5 Constant
Subject To
 hours: chairs + 3 tables - overtime + gi <= 15
 wood: 2 chairs + tables + MPS_Rgwood = 10
 mix: chairs - tables >= -4
 stock: - chairs + shelves = 1
 empty: <= 0
 nolimit: chairs <= 1e+30
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 1 <= tables <= 4.5
 overtime <= 2
 shelves free
 -infinity <= neg <= -1
 MPS_Rgwood <= 8
 Constant = 1
Binaries
 b
Generals
 gi
End
