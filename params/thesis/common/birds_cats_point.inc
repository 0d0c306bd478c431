# Gaucel (2005), section 1.4: birds and cats, well mixed.

subsection Domain
  set Shape = point
end

subsection Model
  set Name = birds-cats
end

subsection Parameters
  set K_b  = 1e5
  set mu_b = 180
end

subsection Initial
  set B = 1e5
  set C = 50
end

subsection Time
  set End = 100
end

subsection Output
  set Every = 0.05
end
