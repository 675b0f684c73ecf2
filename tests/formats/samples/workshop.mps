NAME          workshop
OBJSENSE
    MAX
ROWS
 N  profit
 L  hours
 L  wood
 G  mix
 E  stock
COLUMNS
    chairs    profit               3   hours                1
    chairs    wood                 2   mix                  1
    chairs    stock               -1
    tables    profit               5   hours                3
    tables    wood                 1   mix                 -1
    overtime  profit            -0.5   hours               -1
    shelves   stock                1
RHS
    RHS       profit            -7.5   hours               15
    RHS       wood                10   mix                 -4
    RHS       stock                1
RANGES
    RNG       wood                 8
BOUNDS
 UP BND       overtime             2
 FR BND       shelves
 LO BND       tables               1
 UP BND       tables             4.5
ENDATA
