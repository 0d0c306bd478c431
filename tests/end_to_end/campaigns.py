"""Small campaigns whose outcomes are known exactly. Times are in days, and lengths in km."""

import math
from pathlib import Path

from chances import POINT, verdict
from conftest import refusal
from trials import ONE, boxes, empty

DAYS = {"Time/Unit": "day", "Output/Frames": "false", "Accuracy/Estimate": "false"}
SIDE = 0.01
HUNDRED = POINT | {"Initial/u": 100}


def still(replicates):
    """Individuals that neither breed nor die."""
    return {"Chance/Deaths/u": 0, "Chance/Replicates": replicates}


def field(width, height, cell, density, diffusivity=0):
    settings = {"Domain/Shape": "rectangle", "Domain/Extent": f"{width}, {height}", "Domain/Cell size": cell}
    return DAYS | settings | {"Initial/u": density, "Parameters/d_u": diffusivity}


def control(name="", **keys):
    spelt = {key.replace("_", " ").replace("erson days", "erson-days"): value for key, value in keys.items()}
    return {f"Control {name}".strip() + "/" + key: value for key, value in spelt.items()}


def tracks(*lines, name="tracks.csv"):
    rows = [", ".join(f"{x} {y}" for x, y in line) for line in lines]
    Path(name).write_text("id,WKT\n" + "".join(f'{k},"LINESTRING ({row})"\n' for k, row in enumerate(rows)))
    return name


def sites(*points, name="sites.csv"):
    Path(name).write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    return name


def plot(animals, hazard=0.05, **keys):
    """One trap on a plot so small that every animal has the same nightly hazard, to within 0.01%."""
    settings = DAYS | boxes(SIDE / 2, plot=(1 - SIDE / 2, 1 - SIDE / 2, SIDE, SIDE), far=(3, 3, SIDE, SIDE))
    settings |= {"Parameters/d_u": 0, "Release/Count": animals, "Release/At": "1, 1", "Release/Radius": SIDE}
    return settings | control(Sites=sites((1, 1)), g0=-math.expm1(-hazard), Sigma=0.5, Variation=0, **keys)


def chance_of(results):
    return verdict(results)["eradication"][0]


def assert_tally(results, exact, name="", bias=0.0):
    """The mean of a control's removals is within four standard errors, and the share `bias`."""
    found = verdict(results)["removed"][name]
    error = found["sd"] / verdict(results)["replicates"] ** 0.5
    assert abs(found["mean"] - exact) <= 4 * error + bias * exact, (found, exact)


def refused(settings):
    return refusal("check", empty(), settings=ONE | settings)
