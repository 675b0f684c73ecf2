* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  obj
 L  c_u_h_
 G  r_l_w_
 L  r_u_w_
 G  c_l_m_
 E  c_e_k_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     c obj 3
     c c_u_h_ 1
     c r_l_w_ 2
     c r_u_w_ 2
     c c_l_m_ 1
     c c_e_k_ -1
     t obj 5
     t c_u_h_ 3
     t r_l_w_ 1
     t r_u_w_ 1
     t c_l_m_ -1
     o(a_b__1) obj -0.5
     o(a_b__1) c_u_h_ -1
     s c_e_k_ 1
     n obj 1
     gi obj 0.125
     gi c_u_h_ 1
     b obj 1
     ONE_VAR_CONSTANT obj 7.5
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_h_ 15
     RHS r_l_w_ 2
     RHS r_u_w_ 10
     RHS c_l_m_ -4
     RHS c_e_k_ 1
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND c 0
 LO BOUND t 1
 UP BOUND t 4.5
 LO BOUND o(a_b__1) 0
 UP BOUND o(a_b__1) 2
 FR BOUND s
 MI BOUND n
 UP BOUND n -1
 LI BOUND gi 0
 UI BOUND gi 10E20
 BV BOUND b
ENDATA
