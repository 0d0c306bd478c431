# Gaucel (2005), section 6.4.1: birds and cats. The thesis's inner zone is the centre and the middle
# together. It gives only that the start is uniform; ours has the ratio of section 1.4.

include square.inc

subsection Model
  set Name = birds-cats
end

subsection Parameters
  set K_b  = 1000
  set mu_b = 180
  set d    = 1e-4
  set d_b  = d
  set d_c  = d
end

subsection Initial
  set B = K_b
  set C = 0.09 * K_b / mu_b
end

subsection Time
  set End  = 50
  set Step = 0.05
end

subsection Output
  set Every = 1
end
