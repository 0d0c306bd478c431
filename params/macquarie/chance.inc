# The cats as whole animals. Their deaths and their home range are illustrative.

subsection Chance
  set Replicates = 1000
  subsection Deaths
    set C = 0.3
  end
  subsection Home range
    set C = 1.5
  end
end
