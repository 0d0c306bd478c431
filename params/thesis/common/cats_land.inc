# A few cats land on the left side. The number is not given; this is a density of 0.05 on the half-
# disc.

subsection Release cats
  set Species = C
  set Count   = 2e-4
  set At      = 0, 0.5
  set Radius  = 0.05
end

subsection Parameters
  set r_c  = 0.9
  set mu_b = 180
  set d_c  = 1e-3
end
