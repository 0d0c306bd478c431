"""Rats come ashore on Marion Island. How much bait keeps them down? The values are illustrative."""

import pandas
import skerry

study = skerry.load(
    {
        "Domain": {"Coastline": "meshes/marion/coast.geojson", "Keep largest": 1},
        "Model": {"Name": "custom", "Species": "R", "Rates": {"R": "r*R*(1 - R/K)"}},
        "Parameters": {"r": 1.2, "K": "400*exp(-coast/3)", "d_r": 1.5, "bait": 0, "first": 5},
        "Release wreck": {"Count": 10, "At": [37.855, -46.877], "Radius": 1.5},
        "Control poison": {"Rate": "bait", "From": "first"},
        "Time": {"End": 15, "Step": 0.1},
        "Output": {"Every": 1},
    }
)

# One run, its table, and a map.
result = study.run()
print(pandas.DataFrame(result.table()).tail(1))
result.map("R", time=8).figure.savefig("rats.png")

# More runs on the same mesh.
for bait in (0.6, 1.2, 2.4):
    print(f"bait {bait}: {study.run(bait=bait).total('R')[-1]:.3g} rats are left")

# The least bait is the rats' growth rate while they are rare.
print(f"they grow at {study.analyse()['establishment'][0]['eigenvalue']:.3g} a year")

# By hand: each year, clear the land east of a line.
run = study.start()
east = study.points[:, 0] > 0
for _ in run:
    rats = run.density("R")
    rats[east] = 0
    run.set_density("R", rats)
print(f"clearing the east leaves {run.total('R'):.3g} rats")

# A grid of runs, on all cores.
table = pandas.DataFrame(study.sweep({"bait": [1.5, 3], "first": [1, 3, 5]}).table())
print(table.pivot(index="Parameters/first", columns="Parameters/bait", values="removed").round())
