"""Scenarios with choices and a goal."""

import json
from pathlib import Path

from conftest import attempt, refusal
from trials import empty

# u(1) = 100 exp(-the mean effort), for a cost of 10 times that mean.
CULL = {
    "Domain/Shape": "point",
    "Model/Name": "custom",
    "Model/Species": "u",
    "Model/Rates/u": "0",
    "Initial/u": 100,
    "Time/End": 1,
    "Control/Rate": "effort",
    "Choice effort/Range": "0, 10",
    "Goal/Minimise": "u",
    "Goal/Spending": "10 * effort",
    "Goal/Budget": 20,
}
LINE = {"Domain/Shape": "interval", "Domain/Cell size": 0.025, "Parameters/d_u": 0}


def try_plan(settings, *options, folder="plan", ranks=0):
    return attempt("optimise", empty(), "-o", folder, *options, settings=settings, ranks=ranks)


def best_plan(settings, *options, folder="plan", ranks=0):
    done = try_plan(settings, *options, folder=folder, ranks=ranks)
    assert done.returncode == 0, done.stderr
    return json.loads(Path(folder, "plan.json").read_text())


def refused(settings, *options):
    return refusal("optimise", empty(), "-o", "plan", *options, settings=settings)
