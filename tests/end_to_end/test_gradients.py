"""The adjoint of every stage, against central differences of whole runs."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import skerry
from fits import write_table
from trials import boxes

LOGISTIC = {"Model/Species": "u", "Model/Rates/u": "r * u * (1 - u / K)", "Initial/u": "1 + x * y"}
USUAL = {"r": 1.1, "K": 6, "d_u": 0.3}
PAIR = {
    "Model/Species": "u, v",
    "Model/Rates/u": "r * u * (1 - u / K) - a * u * v / (1 + u)",
    "Model/Rates/v": "0.5 * a * u * v / (1 + u) - 0.4 * v",
    "Initial/u": "1 + x * y",
    "Initial/v": "2 - x / 2",
    "Parameters/d_v": 0.2,
    "Observations/Expected": "u + 2 * v",
}
AGES = {
    "Model/Rates/u": "-c * u * u",
    "Ages u/Oldest": 2,
    "Ages u/Class width": 0.25,
    "Ages u/Fertility": "f * (age >= 0.5) / (1 + 0.1 * u)",
    "Ages u/Mortality": "age < 1 ? m : 0.4",
    "Parameters/d_u": "d * (1 + (age < 1))",
}
RELEASE = {"Release/Count": "n", "Release/At": "east, 0.6", "Release/Time": 0.3, "Release/Radius": 0}

# A circle moves in small jumps, a date changes the number of steps, and nodes cross a threshold one by one.
LONG_SHIFTS = {"centre": 0.02, "when": 0.01, "past": 0.05}

CASES = {
    "habitat": (
        {
            "Parameters/K": "k * exp(b * sin(2 * x))",
            "Parameters/d_u": "d * (1 + c * y)",
            "Zone east/r": "2 * r",
        },
        {"r": 0.8, "k": 5, "b": 0.4, "d": 0.2, "c": 0.7},
    ),
    "start and release": (
        RELEASE | {"Initial/u": "s * exp(-w * x)"},
        {"s": 2, "w": 0.5, "n": 3, "east": 1.43},
    ),
    "a circle and its date": (
        RELEASE | {"Release/Radius": 0.3, "Release/Time": "when", "Release/At": "centre, 0.6"},
        {"n": 3, "centre": 1.43, "when": 0.33},
    ),
    "seasons": (
        {"Control/Rate": "h * season(0.2, 0.6)", "Parameters/d_u": "d * (1.2 + sin(2*pi*t + p))"},
        {"h": 1.5, "d": 0.2, "p": 0.4},
    ),
    "removals": (
        {"Control a/Quota": "q", "Control a/Zones": "west", "Control b/Fraction": "f", "Control b/From": 0.4}
        | {"Control c/Sites": "traps.csv", "Control c/g0": "g", "Control c/Sigma": 0.2},
        {"q": 0.7, "f": 0.4, "g": 0.01, "r": 1.1},
    ),
    "known catches": (
        {"Observations/Plot": "square(0.4)", "Observations/Removes": "u", "Observations/Removed": 0.05},
        USUAL,
    ),
    "steering": (
        {"Movement u/Drift": "vx, vy * x", "Movement u/Preference": "g * exp(b * y)"}
        | {"Parameters/g": 1, "Zone east/g": "better", "Time/Step": 0.005},
        {"vx": 0.4, "vy": 0, "b": 0.6, "better": 2.5, "d_u": 0.3},
    ),
    "shores": (
        {"Shore a/Where": "x < 0.5", "Shore a/Inflow": "i * (1 + t)", "Shore a/Loss": "l"}
        | {"Shore b/Where": "x > 1.99", "Shore b/Loss": "all"},
        {"i": 0.8, "l": 0.5, "d_u": 0.3},
    ),
    "a fence": (
        {"Fence/Zone": "east", "Fence/From": 0.5, "Fence/Permeability": "p", "Initial/u": "4 * (x < 0.9)"},
        USUAL | {"p": 0.1},
    ),
    "lethal land": ({"Zone east/K": 0, "Initial/u": "3 * (x < 1)"}, {"r": 1.1, "d_u": 0.1}),
    "jumps": (
        {"Jump/Rate": "j * (1 + x)", "Jump/Scale": 0.4, "Jump short/Rate": "k", "Jump short/Scale": 0.02},
        USUAL | {"j": 0.8, "k": 20},
    ),
    "predators": (PAIR, USUAL | {"a": 1.5}),
    "fast kinetics": (PAIR | {"Time/Step": 0.05}, {"r": 12, "K": 3, "a": 4}),
    "taxis": (
        PAIR | {"Movement v/Taxis u": "chi / (1 + 0.2 * v)", "Movement u/Taxis v": "-psi"},
        USUAL | {"a": 1, "chi": 0.2, "psi": 0.1},
    ),
    "a threshold": ({"Thresholds/u": 1.5, "Initial/u": "3 * x * y", "Parameters/r": "past"}, {"past": 1.1}),
    "cohorts": (
        AGES | RELEASE | {"Control/Rate": "h * (age < 1)", "Release/Age": 1.2, "Time/Step": 0.0025},
        {"c": 0.1, "f": 2, "m": 0.8, "d": 0.1, "h": 0.5, "n": 2, "east": 1.43},
    ),
    "immigrants whose ages differ by zone": (
        AGES
        | {"Ages u/Ageing": "stages", "Ages u/Mortality": "m", "Zone east/m": 4, "Shore/Inflow": "i"}
        | {"Parameters/c": 0.1, "Parameters/f": 2, "Parameters/m": 0.1, "Parameters/d": 0.1}
        | {"Ages u/Group old": "age >= 1", "Observations/Expected": "3 * old"},
        {"i": 0.8},
    ),
    "stages and groups": (
        AGES
        | {"Ages u/Ageing": "stages", "Ages u/Group old": "age >= 1", "Observations/Expected": "3 * old"}
        | {"Model/Rates/u": "-c * u * old", "Jump/Rate": "j", "Jump/Scale": 0.4},
        {"c": 0.2, "f": 2, "m": 0.8, "d": 0.1, "j": 0.5},
    ),
    "the error's own": (
        {"Observations/Expected": "q * u^p", "Observations/Error": "negative-binomial(k)"},
        {"q": 2, "p": 0.8, "k": 3, "r": 1.1},
    ),
    "periods": ({"Observations/Since": "time / 3"}, USUAL),
}


def assert_gradient(settings, unknowns, tolerance=0.01):
    settings = {"Model/Name": "custom", "Time/End": 1} | settings
    settings |= {f"Parameters/{name}": value for name, value in unknowns.items()}
    settings |= {f"Unknown {name}/Prior": "normal(0, 10)" for name in unknowns}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        likelihood = skerry.load(settings, quiet=True).likelihood(gradients="adjoint")
    at = likelihood.guess
    value, slopes = likelihood.with_gradient(at)
    assert value == pytest.approx(likelihood(at), rel=1e-9)
    shifts = np.diag([LONG_SHIFTS.get(name, 1e-3 * (abs(v) or 1)) for name, v in unknowns.items()])
    exact = [(likelihood(at + shift) - likelihood(at - shift)) / (2 * shift.sum()) for shift in shifts]
    assert dict(zip(unknowns, slopes)) == pytest.approx(dict(zip(unknowns, exact)), rel=tolerance)
    assert all(exact)


def scattered(width, height):
    """Counts well above the model's in the east, so that no slope cancels."""
    random = np.random.default_rng(1)
    x, y = random.uniform(0.1, 0.9, (2, 30)) * [[width], [height]]
    write_table(time=random.choice([0.5, 0.8, 1], 30), x=x, y=y, value=np.round(20 * x * y / width / height))
    return {"Observations/File": "data.csv", "Observations/Error": "normal(2)"}


@pytest.mark.parametrize("name", CASES)
def test_on_a_map(name):
    settings, unknowns = CASES[name]
    Path("traps.csv").write_text("x,y\n0.5,0.5\n1.4,0.7\n")
    usual = LOGISTIC | {"Observations/Expected": "u", "Time/Step": 0.01}
    usual |= boxes(0.1, west=(0, 0, 1, 1), east=(1, 0, 1, 1)) | scattered(2, 1)
    rates = (usual | settings)["Model/Rates/u"]
    usual |= {f"Parameters/{key}": value for key, value in USUAL.items() if key in rates or key == "d_u"}
    assert_gradient(usual | settings, unknowns)


def test_cats_that_starve_where_no_prey_can_live():
    settings = boxes(0.1, west=(0, 0, 1, 1), east=(1, 0, 1, 1)) | scattered(2, 1)
    settings |= {"Model/Name": "birds-rabbits-cats", "Observations/Expected": "C + (B + R) / 20"}
    rates = {"r_r": 2, "K_b": 100, "K_r": 80, "mu_r": 10, "alpha": 1.5, "eta": 1e-3, "d_b": 0.05, "d_r": 0.1}
    settings |= {f"Parameters/{name}": value for name, value in rates.items()}
    settings |= {"Zone west/K_r": 0, "Zone east/K_b": 0, "Initial/B": "K_b", "Initial/R": "K_r"}
    settings |= {"Initial/C": "2 * (x < 0.5)", "Time/Step": 0.004}
    assert_gradient(settings, {"r_b": 1.8, "r_c": 0.9, "mu_b": 10, "d_c": 0.5})


def test_the_models_own_taxis():
    text = skerry.models("prey-taxis")
    names = skerry.load(text, quiet=True).parameters
    settings = {f"Parameters/{name}": value for name, value in names.items()} | scattered(2, 1)
    first, second = skerry.load(text, quiet=True).species
    settings |= {"Model/Name": "prey-taxis", "Domain/Shape": "interval", "Domain/Extent": 2}
    settings |= {f"Initial/{first}": "1 + 0.5 * cos(pi * x / 2)", f"Initial/{second}": 1, "Time/Step": 0.004}
    settings |= {"Domain/Cell size": 0.02, "Observations/Expected": f"{first} + 3 * {second}"}
    assert_gradient(settings, {name: value for name, value in names.items() if value})


@pytest.mark.parametrize("more", [{}, {"Initial/u": 3, "Initial/v": "0.001"}, {"Time/End": 30}])
def test_on_a_point(more):
    end = more.get("Time/End", 3)
    write_table(time=np.linspace(0, end, 7), value=[9, 8, 9, 7, 9, 8, 9])
    settings = PAIR | {"Domain/Shape": "point", "Initial/u": 1, "Initial/v": 2, "Time/End": end}
    settings |= {"Control/Species": "u", "Control/Quota": "q", "Control/From": 1, "Control/To": 2}
    settings |= {"Observations/File": "data.csv", "Observations/Error": "lognormal(0.3)"} | more
    assert_gradient(settings, {"r": 1.1, "K": 3, "q": 0.2, "a": 1.5}, 1e-3)


def test_a_run_too_long_for_memory_is_retraced_from_checkpoints():
    settings = LOGISTIC | {"Domain/Shape": "rectangle", "Domain/Extent": "2, 1", "Domain/Cell size": 0.03}
    settings |= scattered(2, 1) | {"Observations/Expected": "u", "Time/Step": 5e-4}
    assert_gradient(settings, {"r": 1.1, "K": 6, "d_u": 0.05}, 1e-4)
