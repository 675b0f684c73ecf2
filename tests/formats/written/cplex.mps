* ENCODING=ISO-8859-1
NAME          src.mps
ROWS
 N  profit  
 L  hours   
 L  wood    
 G  mix     
 E  stock   
 L  empty   
 L  nolimit 
COLUMNS
    chairs    profit                         -3
    chairs    hours                           1
    chairs    wood                            2
    chairs    mix                             1
    chairs    stock                          -1
    chairs    nolimit                         1
    tables    profit                         -5
    tables    hours                           3
    tables    wood                            1
    tables    mix                            -1
    overtime  profit                        0.5
    overtime  hours                          -1
    shelves   stock                           1
    neg       profit                         -1
    unused    profit    0
    MARK0000  'MARKER'                 'INTORG'
    gi        profit                     -0.125
    gi        hours                           1
    b         profit                         -1
    MARK0001  'MARKER'                 'INTEND'
RHS
    rhs       profit                       -7.5
    rhs       hours                          15
    rhs       wood                           10
    rhs       mix                            -4
    rhs       stock                           1
    rhs       nolimit                     1e+30
RANGES
    rng       wood                            8
BOUNDS
 LO bnd       tables                          1
 UP bnd       tables                        4.5
 UP bnd       overtime                        2
 FR bnd       shelves 
 MI bnd       neg     
 UP bnd       neg                            -1
 LI bnd       gi        0
 BV bnd       b       
ENDATA
