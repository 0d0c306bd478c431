# Rats come ashore on Marion Island. How much bait keeps them down? The values are illustrative.
skerry <- reticulate::import("skerry")

study <- skerry$load(list(
  Domain = list(Coastline = "meshes/marion/coast.geojson", `Keep largest` = 1),
  Model = list(Name = "custom", Species = "R", Rates = list(R = "r*R*(1 - R/K)")),
  Parameters = list(r = 1.2, K = "400*exp(-coast/3)", d_r = 1.5, bait = 0, first = 5),
  `Release wreck` = list(Count = 10, At = c(37.855, -46.877), Radius = 1.5),
  `Control poison` = list(Rate = "bait", From = "first"),
  Time = list(End = 15, Step = 0.1),
  Output = list(Every = 1)
))

# One run, its table, and a map.
result <- study$run()
print(tail(as.data.frame(result$table()), 1))
invisible(result$map("R", time = 8)$figure$savefig("rats.png"))

# More runs on the same mesh.
for (bait in c(0.6, 1.2, 2.4)) {
  cat(sprintf("bait %g: %.3g rats are left\n", bait, tail(study$run(bait = bait)$total("R"), 1)))
}

# The least bait is the rats' growth rate while they are rare.
cat(sprintf("they grow at %.3g a year\n", study$analyse()$establishment[[1]]$eigenvalue))

# By hand: each year, clear the land east of a line.
run <- study$start()
east <- study$points[, 1] > 0
for (year in 1:15) {
  run$advance_to(year)
  rats <- run$density("R")
  rats[east] <- 0
  run$set_density("R", rats)
}
cat(sprintf("clearing the east leaves %.3g rats\n", run$total("R")))

# A grid of runs, on all cores.
sweep <- study$sweep(list(bait = c(1.5, 3), first = c(1, 3, 5)))
print(round(xtabs(removed ~ Parameters.first + Parameters.bait, as.data.frame(sweep$table()))))
