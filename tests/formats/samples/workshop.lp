\ Problem name: workshop
Maximize
 profit: 3 chairs + 5 tables - 0.5 overtime + 7.5
Subject To
 hours: chairs + 3 tables - overtime <= 15
 wood: 2 <= 2 chairs + tables <= 10
 mix: chairs - tables >= -4
 stock: shelves - chairs = 1
Bounds
 overtime <= 2
 shelves free
 1 <= tables <= 4.5
End
