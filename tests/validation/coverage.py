"""How often a fit's 90% intervals hold the truth, on catches that NumPy simulates from the priors.

Run it as `PYTHONPATH=tests:build/python python3 -m validation.coverage point|map [--sets 200]`.
"""

import argparse
import json
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import skerry

Settings = dict[str, Any]
Truth = dict[str, float]
Case = Callable[[np.random.Generator, Path], tuple[Settings, Truth]]

DEATHS = 0.3
BREEDING: Settings = {
    "Model/Name": "custom",
    "Model/Species": "u",
    "Model/Transitions/birth": "u -> u + u at b",
    "Model/Transitions/death": f"u -> at {DEATHS}",
    "Chance/Species": "u",
    "Chance/Start": "poisson",
}


def drawn_from(priors: dict[str, tuple[float, float]], draw: np.random.Generator) -> tuple[Settings, Truth]:
    """Each prior is a lognormal, given by its median and the deviation of its logarithm."""
    settings: Settings = {}
    for name, (median, spread) in priors.items():
        settings[f"Parameters/{name}"] = median
        settings[f"Unknown {name}/Prior"] = f"lognormal({np.log(median)}, {spread})"
    return settings, {
        name: median * np.exp(draw.normal(0, spread)) for name, (median, spread) in priors.items()
    }


def after_a_year(animals: int, births: float, deaths: float, draw: np.random.Generator) -> int:
    """Gillespie's algorithm."""
    time = 0.0
    while animals > 0 and (time := time + draw.exponential(1 / (animals * (births + deaths)))) < 1:
        animals += 1 if draw.random() < births / (births + deaths) else -1
    return animals


def on_a_point(draw: np.random.Generator, folder: Path) -> tuple[Settings, Truth]:
    """Twelve yearly catches of a breeding population, with uneven effort and a yearly catchability."""
    settings, truth = drawn_from({"n": (150, 0.5), "b": (0.6, 0.2), "q": (0.45, 0.3), "s": (0.25, 0.3)}, draw)
    animals = int(draw.poisson(truth["n"]))
    rows = ["time,effort,count"]
    for year, effort in enumerate([0.5, 1, 2, 0.5, 1.5, 1, 2, 0.5, 1, 2, 1, 1.5], 1):
        animals = after_a_year(animals, truth["b"], DEATHS, draw)
        catch = draw.binomial(animals, -np.expm1(-truth["q"] * effort * draw.lognormal(0, truth["s"])))
        animals -= catch
        rows.append(f"{year},{effort},{catch}")
    (folder / "catches.csv").write_text("\n".join(rows))
    settings |= {"Domain/Shape": "point", "Initial/u": "n", "Time/End": 13, "Parameters/e": 1}
    settings |= {"Chance/Years/e": "lognormal(0, s)", "Observations/File": folder / "catches.csv"}
    settings |= {"Observations/Expected": "1 - exp(-q * e * effort)", "Observations/Error": "binomial(u)"}
    return BREEDING | settings | {"Observations/Removes": "u"}, truth | {"left": animals}


def on_a_map(draw: np.random.Generator, folder: Path) -> tuple[Settings, Truth]:
    """Sixteen traps on most of a square island, for ten nights in each of eight quarters of a year.

    The animals live in continuous space, and move, breed, die and are caught day by day.
    """
    side, sigma, diffusivity, day = 4.0, 0.35, 0.5, 1 / 365.25
    settings, truth = drawn_from({"n": (120, 0.4), "b": (0.6, 0.3), "g": (0.04, 0.4)}, draw)
    traps = np.array([(x, y) for x in (0.4, 1.2, 2.0, 2.8) for y in (0.5, 1.5, 2.5, 3.5)])
    animals = draw.uniform(0, side, (draw.poisson(truth["n"]), 2))
    counts = np.zeros((8, len(traps)), int)
    for night in range(7 * 91 + 10):
        animals = side - abs(
            side - abs(animals + draw.normal(0, np.sqrt(2 * diffusivity * day), animals.shape))
        )
        animals = np.repeat(animals, draw.poisson(truth["b"] * day, len(animals)) + 1, axis=0)
        animals = animals[draw.random(len(animals)) > DEATHS * day]
        if night % 91 < 10 and len(animals) > 0:
            squares = ((animals[:, None] - traps) ** 2).sum(axis=2)
            waits = draw.exponential(size=squares.shape) / -np.log1p(
                -truth["g"] * np.exp(-squares / (2 * sigma**2))
            )
            np.add.at(counts[night // 91], waits.argmin(axis=1)[waits.min(axis=1) < 1], 1)
            animals = animals[waits.min(axis=1) >= 1]
    (folder / "traps.csv").write_text(
        "trap,x,y\n" + "".join(f"{k},{x},{y}\n" for k, (x, y) in enumerate(traps))
    )
    rows = [
        f"{trap},{(91 * session + 10) * day},{count}\n" for (session, trap), count in np.ndenumerate(counts)
    ]
    (folder / "catches.csv").write_text("site,time,count\n" + "".join(rows))
    settings |= {"Domain/Shape": "rectangle", "Domain/Extent": f"{side}, {side}", "Domain/Cell size": 0.3}
    settings |= {"Initial/u": f"n / {side**2}", "Parameters/d_u": diffusivity, "Time/End": 2}
    keys = {"Sites": folder / "traps.csv", "g0": "g", "Sigma": sigma, "Nights": 10, "Every": "91 days"}
    settings |= {f"Control traps/{key}": value for key, value in keys.items()}
    settings |= {"Observations/Control": "traps", "Observations/File": folder / "catches.csv"}
    return BREEDING | settings, truth | {"left": len(animals)}


CASES: dict[str, Case] = {"point": on_a_point, "map": on_a_map}


def covered(case: Case, seed: int, threads: int = 0) -> dict[str, float]:
    """For each quantity, whether its central 90% interval holds the truth; and whether the fit is trusted.

    The number left is whole, so an interval holds its ends only in part: ties are broken at random.
    """
    draw = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        settings, truth = case(draw, Path(scratch))
        found = skerry.load(settings, quiet=True, threads=threads).fit(draws=400, folder=Path(scratch, "fit"))
        totals = np.array(json.loads(Path(scratch, "fit/state.json").read_text())["totals"][0]["values"])
    samples = dict(found.draws) | {"left": totals[:, -1]}
    ranks = {
        name: np.mean(own < truth[name]) + draw.random() * np.mean(own == truth[name])
        for name, own in samples.items()
    }
    return {name: float(0.05 <= rank <= 0.95) for name, rank in ranks.items()} | {
        "trusted": found.summary["trusted"]
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=CASES)
    parser.add_argument("--sets", type=int, default=200)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(partial(covered, CASES[options.case], threads=1), range(options.sets)))
    for name in found[0]:
        print(f"{name}: {100 * np.mean([own[name] for own in found]):.1f}%")


if __name__ == "__main__":
    main()
