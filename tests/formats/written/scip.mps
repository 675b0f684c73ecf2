* SCIP STATISTICS
*   Problem name     : rich
*   Variables        : 8 (1 binary, 1 integer, 0 implicit integer, 6 continuous)
*   Constraints      : 6
NAME          rich
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  hours 
 L  wood 
 G  mix 
 E  stock 
 L  empty 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    gi        Obj                          0.125  hours                            1 
    b         Obj                              1 
    INTEND    'MARKER'                            'INTEND'                           
    chairs    wood                             2  hours                            1 
    chairs    mix                              1  Obj                              3 
    chairs    stock                           -1 
    tables    mix                             -1  Obj                              5 
    tables    wood                             1  hours                            3 
    overtime  hours                           -1  Obj                           -0.5 
    shelves   Obj                              0  stock                            1 
    neg       Obj                              1 
    unused    Obj                              0 
RHS
    RHS       hours                           15  wood                            10 
    RHS       mix                             -4  stock                            1 
    RHS       empty                            0  Obj                           -7.5 
RANGES
    RANGE     wood                             8 
BOUNDS
 BV Bound     b                                  
 PL Bound     gi                                 
 UP Bound     overtime                         2 
 FR Bound     shelves                            
 MI Bound     neg                                
 UP Bound     neg                             -1 
 PL Bound     unused                             
 PL Bound     chairs                             
 LO Bound     tables                           1 
 UP Bound     tables                         4.5 
ENDATA