PROGRAM NAME: workshop
=====
1
-1 -1 1#1 4#1 2 3
15 10 -4 1#1 5#1 2 3 4
2#1 2#2
3 5 -0.5#1 4#1 2 3
1 2 1 -1 3 1 -1 -1 1#1 5 8 9 10#1 2 3 4 1 2 3 1 4
4.5 2#1 3#2 3
1 -inf#1 3#2 4

=====
VERSION: 1
CONSTANT: 7.5
ROWS: ["hours", "wood", "mix", "stock"]
COLUMNS: ["chairs", "tables", "overtime", "shelves"]
