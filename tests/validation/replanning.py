"""What fitting and planning again each year gains over a fixed plan, in campaigns that NumPy simulates.

Run it as `PYTHONPATH=tests:build/python python3 -m validation.replanning [--campaigns 30] [--budget 20]`.
Each plan is the cheapest that reaches the target, or else the best for the budget.
All rates and costs are illustrative.
"""

import argparse
import json
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import skerry

from validation.coverage import BREEDING, DEATHS, Settings, Truth, drawn_from

YEARS, TARGET = 5, 0.95
PILOT = [1.0, 3.0]  # the efforts of the first two years, which both strategies share
PRIORS = {"n": (150, 0.5), "b": (0.6, 0.2), "q": (0.6, 0.4)}


def rate_of(effort: float, truth: Truth) -> float:
    """Twice the effort takes less than twice the animals."""
    return truth["q"] * effort / (1 + effort / 10)


def season(animals: int, effort: float, truth: Truth, draw: np.random.Generator) -> tuple[int, int]:
    """The animals that are left after a year and those that were caught, by Gillespie's algorithm."""
    births, catches = truth["b"], rate_of(effort, truth)
    time, caught = 0.0, 0
    while animals > 0 and (time := time + draw.exponential(1 / (animals * (births + catches + DEATHS)))) < 1:
        event = draw.random() * (births + catches + DEATHS)
        animals += 1 if event < births else -1
        caught += births <= event < births + catches
    return animals, caught


def chance_of_success(animals: int, efforts: list[float], truth: Truth) -> float:
    """Kendall's generating function, applied year by year from the last."""
    extinct = 0.0
    for effort in reversed(efforts):
        births, deaths = truth["b"], DEATHS + rate_of(effort, truth)
        fall = (births * extinct - deaths) * np.exp(deaths - births)
        extinct = (deaths * (extinct - 1) - fall) / (births * (extinct - 1) - fall)
    return extinct**animals


def thin(file: Path) -> None:
    """The plans are scored here against the truth, so Skerry need not score them on many draws."""
    state = json.loads(file.read_text())
    for rows in (state["draws"], state["totals"][0]["values"]):
        rows[:] = rows[:: len(rows) // 48]
    file.write_text(json.dumps(state))


def plan_rest(priors: Settings, efforts: list[float], catches: list[int], budget: float) -> list[float]:
    """The efforts of the years that are left, from a fit to the catches so far."""
    past = len(efforts)
    settings = BREEDING | priors | {"Domain/Shape": "point", "Initial/u": "n", "Time/End": YEARS}
    settings |= {
        "Parameters/done": f"pieces(0, {past}, {', '.join(map(str, efforts))})",
        "Control past/To": past,
    }
    settings |= {"Control past/Rate": "q * done / (1 + done / 10)", "Control past/Variation": 0}
    settings |= {"Control rest/Rate": "q * effort / (1 + effort / 10)", "Control rest/Variation": 0}
    settings |= {"Control rest/From": past, "Choice effort/Range": "0, 20", "Choice effort/Pieces": YEARS}
    settings |= {"Goal/Maximise": "eradication(u)", "Goal/Spending": "effort", "Goal/Budget": budget}
    settings |= {"Goal/Spent": sum(efforts), "Chance/Replicates": 20, "Goal/Target": TARGET}
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "catches.csv")
        file.write_text("time,count\n" + "".join(f"{year},{n}\n" for year, n in enumerate(catches, 1)))
        settings |= {"Observations/Control": "past", "Observations/File": file}
        study = skerry.load(settings, quiet=True, threads=1)
        if study.fit(draws=400, folder=Path(scratch, "fit")).left["u"]["absent"] >= TARGET:
            return [0.0] * (YEARS - past)
        thin(Path(scratch, "fit/state.json"))
        return list(study.optimise(posterior=Path(scratch, "fit"), starts=1).values("effort"))


def campaign(seed: int, budget: float) -> list[float]:
    """The true chance of success and the spending, for the fixed plan and then for replanning."""
    warnings.simplefilter("ignore")
    draw = np.random.default_rng(seed)
    priors, truth = drawn_from(PRIORS, draw)
    animals = int(draw.poisson(truth["n"]))
    efforts: list[float] = []
    catches: list[int] = []
    plan, figures = PILOT, []
    while len(efforts) < YEARS - 1:
        efforts.append(plan[0])
        animals, caught = season(animals, plan[0], truth, draw)
        catches.append(caught)
        plan = plan[1:]
        if len(efforts) >= len(PILOT):
            is_spent = sum(efforts) > budget - 0.01
            plan = [0.0] * len(plan) if is_spent else plan_rest(priors, efforts, catches, budget)
        if len(efforts) == len(PILOT):
            figures += [chance_of_success(animals, plan, truth), sum(efforts + plan)]
    return figures + [chance_of_success(animals, plan, truth), sum(efforts + plan)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--campaigns", type=int, default=30)
    parser.add_argument("--budget", type=float, default=20)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        found = np.array(list(pool.map(partial(campaign, budget=options.budget), range(options.campaigns))))
    for name, (fixed, again) in {"success": found.T[0::2], "spending": found.T[1::2]}.items():
        error = (again - fixed).std(ddof=1) / np.sqrt(len(found))
        print(f"{name}: {fixed.mean():.3f} fixed, {again.mean():.3f} replanned (± {error:.3f} between them)")


if __name__ == "__main__":
    main()
