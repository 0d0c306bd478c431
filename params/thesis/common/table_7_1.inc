# Gaucel (2005), Table 7.1: birds on the rim and in the centre, and none in the middle.

include square.inc

subsection Parameters
  set r_b = 1.5
  set K_b = 100
  set d_b = 1e-3
end

subsection Zone centre
  set K_b = 150
end

subsection Zone middle
  set r_b = 0.1
  set K_b = 0
end

subsection Initial
  set B = K_b
end

subsection Time
  set End  = 200
  set Step = 0.1
end

subsection Output
  set Every = 5
end
