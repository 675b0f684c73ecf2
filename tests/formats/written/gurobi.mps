NAME rich
OBJSENSE MAX
ROWS
 N  OBJ
 L  hours   
 E  wood    
 G  mix     
 E  stock   
 L  empty   
 L  nolimit 
COLUMNS
    chairs    OBJ       3
    chairs    hours     1
    chairs    wood      2
    chairs    mix       1
    chairs    stock     -1
    chairs    nolimit   1
    tables    OBJ       5
    tables    hours     3
    tables    wood      1
    tables    mix       -1
    overtime  OBJ       -0.5
    overtime  hours     -1
    shelves   stock     1
    neg       OBJ       1
    unused    OBJ       0
    MARKER    'MARKER'                 'INTORG'
    gi        OBJ       0.125
    gi        hours     1
    b         OBJ       1
    MARKER    'MARKER'                 'INTEND'
    MPS_Rgwood  wood      1
RHS
    RHS1      OBJ       -7.5
    RHS1      hours     15
    RHS1      wood      10
    RHS1      mix       -4
    RHS1      stock     1
    RHS1      nolimit   1e+30
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LO BND1      tables    1
 UP BND1      tables    4.5
 UP BND1      overtime  2
 FR BND1      shelves 
 MI BND1      neg     
 UP BND1      neg       -1
 LI BND1      gi        0
 BV BND1      b       
 UP BND1      MPS_Rgwood  8
ENDATA
