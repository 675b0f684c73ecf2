NAME          rich
OBJSENSE
    MAX
ROWS
 N  profit
 L  hours
 L  wood
 G  mix
 E  stock
 L  empty
 L  nolimit
COLUMNS
    chairs    profit               3   hours                1
    chairs    wood                 2   mix                  1
    chairs    stock               -1   nolimit 1
    tables    profit               5   hours                3
    tables    wood                 1   mix                 -1
    overtime  profit            -0.5   hours               -1
    shelves   stock                1
    neg   profit 1
    unused profit 0
    M 'MARKER' 'INTORG'
    gi  profit 0.125 hours 1
    b  profit 1
    M 'MARKER' 'INTEND'
RHS
    RHS       profit            -7.5   hours               15
    RHS       wood                10   mix                 -4
    RHS       stock                1   nolimit 1e30
RANGES
    RNG       wood                 8
BOUNDS
 UP BND       overtime             2
 FR BND       shelves
 LO BND       tables               1
 UP BND       tables             4.5
 MI BND neg
 UP BND neg -1
 PL BND gi
 BV BND b
ENDATA
