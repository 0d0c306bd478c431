"""Surveys that add up: the chance of absence through time, and when to declare success."""

import json
import math

import numpy as np
import pytest
from campaigns import SIDE, field, refused, sites
from chains import transition
from pytest import approx
from tools.results import read_frame
from trials import analysis, boxes, column, simulate

YEARS = {"Time/Unit": "year", "Time/End": 3, "Output/Frames": "false", "Accuracy/Estimate": "false"}


def plot(name="cameras", sensitivity=0.6, **keys):
    """One camera on a plot so small that it sees every animal equally well."""
    settings = YEARS | boxes(SIDE / 2, plot=(1 - SIDE / 2, 1 - SIDE / 2, SIDE, SIDE), far=(3, 3, SIDE, SIDE))
    survey = {"Sites": sites((1, 1)), "g0": sensitivity, "Sigma": 1.5, "Nights": 1, "Zones": "plot"} | keys
    return settings | {"Parameters/d_u": 0} | {f"Survey {name}/{key}": value for key, value in survey.items()}


def series_of(results):
    return json.loads((results.folder / "absence.json").read_text())["series"][0]


@pytest.mark.parametrize("chance", [{}, {"Chance/Deaths/u": 0}], ids=["one animal", "individuals"])
def test_yearly_surveys_with_reinvasion(chance):
    settings = plot(Time=1, Every=1, Prior=0.5) | {"Absence/Reinvasion": 0.02} | chance
    assert column(simulate(settings), "absence", "probability") == approx(
        [0.71429, 0.85366, 0.92753], abs=2e-5
    )
    assert analysis(settings)["absence"][0]["rounds"][-1]["probability"] == approx(0.92753, abs=2e-5)


def test_kinds_of_device_add_up():
    results = simulate(plot(Prior=0.5) | plot("dogs", 0.3))
    assert column(results, "absence", "sensitivity") == approx([1 - 0.4 * 0.7], abs=1e-4)
    assert column(results, "surveys", "sensitivity") == approx([0.6], abs=1e-4)


@pytest.mark.parametrize("chance", [{}, {"Chance/Deaths/u": 0}], ids=["one animal", "individuals"])
@pytest.mark.parametrize("keys", [{"Never": 0.2}, {"g0": "uniform(0.1, 0.9)"}], ids=["shy", "uncertain"])
def test_what_hides_an_animal_once_hides_it_again(keys, chance):
    rounds = np.arange(1, 4)
    missed = 0.2 + 0.8 * 0.4**rounds
    if "g0" in keys:
        missed = (0.9 ** (rounds + 1) - 0.1 ** (rounds + 1)) / (rounds + 1) / 0.8
    results = simulate(plot(Time="1, 2, 3", Prior=0.5, **keys) | chance)
    assert column(results, "absence", "probability") == approx(
        1 / (1 + missed), abs=0.015 if chance else 0.003
    )


@pytest.mark.parametrize("prior", [0.5, "auto"])
def test_survivors_that_breed_are_easier_to_find(prior):
    settings = plot(Time=0, Every=1, Prior=prior, sensitivity=0.3)
    settings |= {"Model/Rates/u": "0.7 * u", "Chance/Deaths/u": 0.3, "Chance/Replicates": 10000}
    settings |= {"Release/Count": 0.5, "Release/At": "1, 1", "Release/Radius": SIDE}
    chances, exact = np.r_[0.5, 0.5, np.zeros(99)], []
    for _ in range(4):
        chances = chances * 0.7 ** np.arange(101)
        exact.append(chances[0] / chances.sum())
        chances = chances @ transition(100, 1.0, 0.3)
    assert column(simulate(settings), "absence", "probability") == approx(exact, abs=0.015)


def test_the_cheapest_date_to_declare():
    keys = {"Time": 0.5, "Every": 0.5, "Prior": 0.5, "Cost": 700, "Cost per night": 300}
    series = series_of(simulate(plot(**keys) | {"Absence/Cost of error": 4e4}))
    rounds = np.arange(1, 7)
    costs = 1000 * rounds + 4e4 * 0.4**rounds / (1 + 0.4**rounds)
    assert [own["expected_cost"] for own in series["rounds"]] == approx(costs, rel=1e-3)
    assert series["declare"]["time"] == 0.5 * rounds[costs.argmin()] == 2


def half_watched(diffusivity):
    """A camera in the west of a strip of 1 km by 0.2 km."""
    settings = field(1, 0.2, 0.02, 0, diffusivity) | YEARS | {"Survey/Sites": sites((0.2, 0.1))}
    return settings | {
        f"Survey/{key}": value for key, value in dict(g0=0.1, Sigma=0.1, Nights=20, Prior=0.5).items()
    }


def missed_on_strip(x):
    y = (np.arange(100) + 0.5)[:, None] / 500
    return (1 - 0.1 * np.exp(-((x - 0.2) ** 2 + (y - 0.1) ** 2) / 0.02)) ** 20


@pytest.mark.parametrize("diffusivity", [0, 10])
def test_an_animal_that_stays_in_a_gap_is_missed_again(diffusivity):
    x = (np.arange(500) + 0.5) / 500
    missed, risk = missed_on_strip(x), 2 * x
    twice = (risk * missed**2).mean() if diffusivity == 0 else (risk * missed).mean() * missed.mean()
    results = simulate(half_watched(diffusivity) | {"Survey/Time": "1, 2", "Absence/Risk": "x"})
    expected = [1 / (1 + (risk * missed).mean()), 1 / (1 + twice), 1 / (1 + twice)]
    assert column(results, "absence", "probability") == approx(expected, abs=1e-3)


def test_the_gaps_and_the_true_sigma_go_together():
    x = (np.arange(500) + 0.5) / 500
    y = (np.arange(100) + 0.5)[:, None] / 500
    sigmas = 0.05 + 0.2 * (np.arange(40) + 0.5)[:, None, None] / 40
    missed = (1 - 0.1 * np.exp(-((x - 0.2) ** 2 + (y - 0.1) ** 2) / (2 * sigmas**2))) ** 20
    results = simulate(half_watched(0) | {"Survey/Time": "1, 2, 3", "Survey/Sigma": "uniform(0.05, 0.25)"})
    expected = [1 / (1 + (missed**rounds).mean()) for rounds in (1, 2, 3)]
    assert column(results, "absence", "probability") == approx(expected, abs=2e-3)


def test_the_maps_and_the_next_devices():
    results = simulate(half_watched(0) | {"Absence/New devices": 3})
    frame = read_frame(results.folder / "maps/absence.vtu")
    at_camera = np.linalg.norm(frame.points[:, :2] - (0.2, 0.1), axis=1).argmin()
    assert frame.arrays["sensitivity_u"][at_camera] == approx(1 - 0.9**20, abs=0.01)
    assert frame.node_areas() @ frame.arrays["unseen_u"] == approx(1)
    places, gains = (column(results, "new_devices", name) for name in ("x", "gain"))
    x = (np.arange(500) + 0.5) / 500
    best = max((missed_on_strip(x) * (1 - missed_on_strip(x - place + 0.2))).mean() for place in x[::10])
    assert gains[0] == approx(best / missed_on_strip(x).mean(), rel=0.02)
    assert places[0] > 0.55 and np.all(np.diff(gains) < 0) and math.fsum(gains) < 1


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"Survey cameras/Time": 4}, "after the End"),
        ({"Absence/Reinvasion": 2}, "Write 2% as 0.02"),
        ({"Survey cameras/Every": 1}, "Time of the survey's first round"),
    ],
)
def test_bad_surveys_are_refused(changes, words):
    assert words in refused(plot(Prior=0.5) | changes)
