\ SCIP STATISTICS
\   Problem name     : rich
\   Variables        : 8 (1 binary, 1 integer, 0 implicit integer, 6 continuous)
\   Constraints      : 6
Maximize
 Obj: +1 b +0.125 gi -0.5 overtime +1 neg +3 chairs +5 tables +7.5
Subject to
 hours: +1 chairs +3 tables -1 overtime +1 gi <= +15
 wood_lhs: +2 chairs +1 tables >= +2
 wood_rhs: +2 chairs +1 tables <= +10
 mix: +1 chairs -1 tables >= -4
 stock: -1 chairs +1 shelves = +1
 empty: <= +0
Bounds
 0 <= b <= 1
 0 <= overtime <= 2
 shelves free
 -inf <= neg <= -1
 1 <= tables <= 4.5
Binaries
 b
Generals
 gi
End
