# Five years of trapping and shooting. The effort and the costs are illustrative.

subsection Control cat cull
  set Species       = C
  set From          = 10
  set To            = 15
  set Rate          = 4
  set Cost          = 500
  set Cost per year = 200000
end
