# Gaucel (2005), section 2.3 and Table 2.2: birds, rabbits and cats, well mixed.

subsection Domain
  set Shape = point
end

subsection Model
  set Name = birds-rabbits-cats
end

subsection Parameters
  set K_b   = 1e5
  set K_r   = 2e5
  set mu_b  = 180
  set mu_r  = 180
  set alpha = 1.5
  set eta   = 0
  set r_c   = 0.9
end

subsection Initial
  set B = 1e5
  set R = 100
  set C = 50
end

subsection Time
  set End = 300
end

subsection Output
  set Every = 0.1
end
