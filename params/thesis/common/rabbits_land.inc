# A few rabbits land on the left side. The number is not given; this is a density of 0.1 on the
# half-disc.

subsection Release rabbits
  set Species = R
  set Count   = 1.6e-3
  set At      = 0, 0.5
  set Radius  = 0.1
end

subsection Parameters
  set r_r = 2.5
  set K_r = 50
  set eta = 0
  set d_r = 1e-3
end

subsection Zone centre
  set r_r = 0.1
  set K_r = 0
end

subsection Zone middle
  set K_r = 150
end
