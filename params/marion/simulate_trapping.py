"""Simulates the records that trapping.prm is fitted to, from illustrative rates. Run it in this folder.

The cats live on the nodes of a fine mesh, and move, breed, die and are caught day by day.
"""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import skerry
from scipy.spatial import KDTree

FIRST, BIRTHS, DEATHS, G0, SIGMA, DIFFUSIVITY = 1.2, 0.55, 0.3, 0.04, 0.6, 1.5
TRAPS, SESSIONS, NIGHTS, BETWEEN = 100, 10, 14, 73
DAY = 1 / 365.25
REMARK = "# SIMULATED by simulate_trapping.py. These are no field data.\n"


def main() -> None:
    random = np.random.default_rng(1)
    study = skerry.load("trapping.prm", {"Domain/Cell size": 0.1})
    nodes, lon_lat, areas = study.points, study.lon_lat, study.node_areas
    assert lon_lat is not None
    habitat = study.start({"first": 1}).density("C")
    tree = KDTree(nodes)
    # Each trap is the furthest from the others, among a few places in good habitat.
    traps = [0]
    while len(traps) < TRAPS:
        places = random.choice(len(nodes), 30, p=habitat * areas / (habitat @ areas))
        traps.append(places[KDTree(nodes[traps]).query(nodes[places])[0].argmax()])
    cats = np.repeat(nodes, random.poisson(FIRST * habitat * areas), axis=0)
    print(len(cats), "cats at the start")
    checks, animals = ["station,date,nights"], ["station,date"]
    for day in range(BETWEEN * SESSIONS):
        # Metropolis steps keep the cats on land, and in proportion to the habitat.
        moved = cats + random.normal(0, np.sqrt(2 * DIFFUSIVITY * DAY), cats.shape)
        (_, before), (gap, after) = tree.query(cats), tree.query(moved)
        is_taken = (gap < 0.08) & (random.random(len(cats)) < habitat[after] / habitat[before])
        cats = np.where(is_taken[:, None], moved, cats)
        cats = np.repeat(cats, 1 + random.poisson(BIRTHS * DAY, len(cats)), axis=0)
        cats = cats[random.random(len(cats)) > DEATHS * DAY]
        nights_left = BETWEEN - 1 - day % BETWEEN
        if nights_left >= NIGHTS:
            continue
        check = date(2022, 1, 1) + timedelta(day + 1 + nights_left)
        squares = ((cats[:, None] - nodes[traps]) ** 2).sum(axis=2)
        hazards = -np.log1p(-G0 * np.exp(-squares / (2 * SIGMA**2)))
        waits = random.exponential(size=squares.shape) / (hazards + 1e-300)
        animals += [f"T{k + 1},{check}" for k in sorted(waits.argmin(axis=1)[waits.min(axis=1) < 1])]
        cats = cats[waits.min(axis=1) >= 1]
        if nights_left == 0:
            checks += [f"T{k + 1},{check},{NIGHTS}" for k in range(TRAPS)]
            print(check, len(animals) - 1, "caught,", len(cats), "left")
    stations = ["station,lon,lat"]
    stations += [f"T{k + 1},{lon:.5f},{lat:.5f}" for k, (lon, lat) in enumerate(lon_lat[traps])]
    for name, rows in (("stations", stations), ("checks", checks), ("animals", animals)):
        Path(f"simulated_{name}.csv").write_text(REMARK + "\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
