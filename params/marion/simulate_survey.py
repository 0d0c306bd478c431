"""Simulates the survey that survey.prm is fitted to, from illustrative rates. Run it in this folder."""

from pathlib import Path

import numpy as np
import skerry

RATES = {"r": 0.45, "K_low": 14, "fell": 0.2, "d_c": 1.5, "q": 0.02, "k": 8}
YEARS = (6, 9, 12, 15, 18, 21)
SITES = 40
REMARK = "# SIMULATED by simulate_survey.py. These are no field data.\n"


def main() -> None:
    random = np.random.default_rng(1)
    study = skerry.load("survey.prm", {"Domain/Cell size": 0.15})
    places = study.lon_lat
    assert places is not None
    nodes = random.choice(len(places), SITES, replace=False, p=study.node_areas / study.node_areas.sum())
    run = study.start(RATES)
    cameras = ["date,site,lon,lat,nights,pictures"]
    census = ["date,cats"]
    for year in YEARS:
        run.advance_to(year)
        nights = random.integers(20, 61, SITES)
        means = RATES["q"] * nights * run.density("C")[nodes]
        counts = random.negative_binomial(RATES["k"], RATES["k"] / (RATES["k"] + means))
        for k, (lon, lat) in enumerate(places[nodes]):
            cameras.append(f"{2000 + year}-01-01,{k + 1},{lon:.4f},{lat:.4f},{nights[k]},{counts[k]}")
        if year >= 15:
            census.append(f"{2000 + year}-01-01,{run.total('C') * random.lognormal(0, 0.15):.0f}")
    for name, rows in (("cameras", cameras), ("census", census)):
        Path(f"simulated_{name}.csv").write_text(REMARK + "\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
