\* Source Pyomo model name=unknown *\

max 
obj:
+7.5 ONE_VAR_CONSTANT
+3 c
+5 t
-0.5 o(a_b__1)
+1 n
+0.125 gi
+1 b

s.t.

c_u_h_:
+1 c
+3 t
-1 o(a_b__1)
+1 gi
<= 15

r_l_w_:
+2 c
+1 t
>= 2

r_u_w_:
+2 c
+1 t
<= 10

c_l_m_:
+1 c
-1 t
>= -4

c_e_k_:
-1 c
+1 s
= 1

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= c <= +inf
   1 <= t <= 4.5
   0 <= o(a_b__1) <= 2
   -inf <= n <= -1
   0 <= gi <= +inf
   0 <= b <= 1
   -inf <= s <= +inf
general
  gi
binary
  b
end
