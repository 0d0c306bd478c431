"""Draws the pictures of docs/dispersal.md into the working directory, which must have `params/`."""

import matplotlib.pyplot as plt
import numpy as np
import skerry
from matplotlib.tri import Triangulation


def swimming_rats() -> None:
    study = skerry.load("params/dispersal/swimming_rats.prm")
    result = study.run()
    arrivals = np.array([island["species"]["R"]["arrival"] for island in result.summary["islands"]], float)
    by_cell = arrivals[study.node_islands[study.cells[:, 0]] - 1]
    figure, axes = plt.subplots(figsize=(9, 6), layout="constrained")
    land = Triangulation(*study.points.T, study.cells)
    colours = plt.get_cmap("YlOrBr_r").with_extremes(bad="#0072b2")
    shown = axes.tripcolor(land, facecolors=by_cell, cmap=colours, vmin=0, vmax=1.25 * study.end)
    figure.colorbar(
        shown, label="year in which rats took the island", boundaries=range(0, 81, 10), shrink=0.7
    )
    axes.set(aspect=1, xlabel="km", ylabel="km", title="Blue islands are still free of rats in year 80")
    figure.savefig("swimming_rats.png", dpi=100)


def petrel_colonies() -> None:
    study = skerry.load("params/dispersal/petrel_colonies.prm")
    figure, panels = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
    for axes, liking in zip(panels, (1, 0.01)):
        result = study.run(liking=liking)
        result.map("B", ax=axes, vmin=0, vmax=1000)
        axes.set_title(f"liking = {liking}: {result.total('B')[-1]:,.0f} birds in year 100")
    figure.savefig("petrel_colonies.png", dpi=100)


def late_breeder() -> None:
    result = skerry.load("params/dispersal/late_breeder.prm").run()
    ages = result.table("ages")
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
    left.axvspan(10, 40, color="0.9", label="cats")
    left.plot(result.times, result.total("B"), label="all birds")
    left.plot(result.times, result.total("adults"), label="adults")
    left.set(xlabel="year", ylabel="birds", ylim=0, xlim=(0, result.times[-1]))
    left.legend(loc="lower right")
    for year in (10, 40, 50):
        rows = ages["time"] == year
        starts = ages["age"][rows]
        right.stairs(ages["total"][rows][:-1] / np.diff(starts), starts, label=f"year {year}")
    right.set(xlabel="age", ylabel="birds for each year of age", xlim=(0, 40))
    right.legend()
    figure.savefig("late_breeder.png", dpi=100)


if __name__ == "__main__":
    swimming_rats()
    petrel_colonies()
    late_breeder()
