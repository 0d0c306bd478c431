"""Scenarios with individuals, and what theory says of them."""

import json
import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from trials import column, simulate

POINT = {"Domain/Shape": "point"}
LINE = {"Domain/Shape": "interval", "Domain/Extent": 4, "Domain/Cell size": 0.1}


def whole(replicates, home_range=None, **deaths):
    settings = {"Chance/Replicates": replicates, "Output/Frames": "false"}
    settings |= {f"Chance/Deaths/{name}": rate for name, rate in deaths.items()}
    return settings | {f"Chance/Home range/{name}": home_range for name in deaths if home_range}


def linear(births, deaths, replicates):
    return {"Model/Rates/u": f"({births} - {deaths}) * u"} | whole(replicates, u=deaths)


def kendall(births, deaths, time):
    """The chance that one animal's line has ended."""
    growth = math.exp((births - deaths) * time)
    return deaths * (growth - 1) / (births * growth - deaths)


def spread(results, name, species="u", zone="all"):
    return column(results, "chance", name, species=species, zone=zone)


def verdict(results):
    return json.loads((results.folder / "chance.json").read_text())


def assert_share(found, exact, replicates):
    """Four standard errors, and one replicate."""
    assert abs(found - exact) <= 4 * math.sqrt(exact * (1 - exact) / replicates) + 1 / replicates, (
        found,
        exact,
    )


def assert_absent(settings, exact, species="u", zone="all"):
    results = simulate(settings)
    assert_share(spread(results, "absent", species, zone)[-1], exact, settings["Chance/Replicates"])
    return results


def assert_mean(results, exact, species="u", zone="all", bias=0.0):
    """Four standard errors, and the share `bias`."""
    error = spread(results, "sd", species, zone) / math.sqrt(verdict(results)["replicates"])
    found = spread(results, "mean", species, zone)
    exact = np.atleast_1d(exact)
    assert np.all(
        np.abs(found[-len(exact) :] - exact) <= 4 * error[-len(exact) :] + (bias + 1e-12) * exact
    ), (found, exact)


def chain(births, deaths, start, time, most=150):
    """The distribution of the number of animals, by the master equation."""
    n = np.arange(most + 1.0)
    up, down = births(n[:-1]), deaths(n[1:])
    generator = np.diag(up, 1) + np.diag(down, -1)
    return expm((generator - np.diag(generator.sum(axis=1))) * time)[start]


def survival(rate_of_control, time, drift=0.0, loss=0.0):
    """w' = w'' + v w' + (b - d) w - b w² on (0, 4), with b = 1 and d = 0.5 + control, by differences."""
    x = (np.arange(200) + 0.5) * 0.02

    def slope(back, w):
        padded = np.concatenate([w[:1], w, w[-1:] * (1 - 0.01 * loss) / (1 + 0.01 * loss)])
        moved = np.diff(padded, 2) / 0.02**2 + drift * (padded[2:] - padded[:-2]) / 0.04
        return moved + (0.5 - rate_of_control(x, time - back)) * w - w * w

    return x, solve_ivp(slope, (0, time), np.ones(200), method="LSODA", lband=1, uband=1, rtol=1e-8).y[:, -1]
