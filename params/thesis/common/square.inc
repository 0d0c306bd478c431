# Gaucel (2005), chapters 6 and 7: the unit square in three zones. The zones' sizes were in figures
# that we have not seen, and are ours.

subsection Domain
  set Shape     = rectangle
  set Extent    = 1, 1
  set Cell size = 0.01
end

subsection Zone centre
  set Where = max(abs(x - 0.5), abs(y - 0.5)) < 0.15
end

subsection Zone middle
  set Where = max(abs(x - 0.5), abs(y - 0.5)) < 0.3
end

subsection Zone rim
  set Where = 1
end
