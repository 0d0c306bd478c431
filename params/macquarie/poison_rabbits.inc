# Three winters of baiting, and hunters until none is left. The effort and the costs are
# illustrative.

subsection Control baiting
  set Species       = R
  set From          = 10
  set To            = 13
  set Every         = 1
  set Fraction      = 0.95
  set Cost per year = 1000000
end

subsection Control rabbit hunting
  set Species       = R
  set From          = 10
  set To            = 17
  set Rate          = 3
  set Cost per year = 300000
end
