"""Scenarios with unknowns and observations."""

import json
from pathlib import Path

import numpy as np
from conftest import attempt, refusal
from tools.results import read_rows
from trials import empty

DECAY = {
    "Domain/Shape": "point",
    "Model/Name": "custom",
    "Model/Species": "u",
    "Model/Rates/u": "-m * u",
    "Parameters/m": 0.5,
    "Parameters/n": 80,
    "Initial/u": "n",
    "Time/End": 4,
    "Unknown m/Prior": "uniform(0, 3)",
    "Unknown n/Prior": "uniform(1, 1000)",
    "Observations/File": "data.csv",
    "Observations/Expected": "u",
    "Observations/Error": "poisson",
}
TIMES = np.arange(1, 9) / 2
COUNTS = np.array([71, 58, 36, 33, 20, 19, 8, 10])


def write_table(name="data.csv", **columns):
    rows = [",".join(map(str, row)) for row in zip(*columns.values())]
    Path(name).write_text("\n".join([",".join(columns), *rows]) + "\n")


def try_fit(settings, *options, folder="fit", ranks=0):
    return attempt("fit", empty(), "-o", folder, *options, settings=settings, ranks=ranks)


def fit(settings, *options, folder="fit", ranks=0):
    done = try_fit(settings, *options, folder=folder, ranks=ranks)
    assert done.returncode == 0, done.stderr
    return json.loads(Path(folder, "fit.json").read_text())


def best_fit(settings, *options):
    return fit(settings, "--draws", 0, *options)


def refused(settings, *options):
    return refusal("fit", empty(), "-o", "fit", "--draws", 0, *options, settings=settings)


def figures(found, key, *names):
    return np.array([found["unknowns"][name][key] for name in names or found["unknowns"]])


def table_of(name, folder="fit"):
    rows = read_rows(Path(folder, f"{name}.csv"))
    return {key: [row[key] for row in rows] for key in rows[0]}


def numbers_of(name, column, folder="fit"):
    return np.array(table_of(name, folder)[column], dtype=float)


def without(settings, *prefixes):
    return {key: value for key, value in settings.items() if not key.startswith(prefixes)}
