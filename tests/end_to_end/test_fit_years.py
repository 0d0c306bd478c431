"""Fits that integrate over good and bad years."""

import numpy as np
import pytest
import skerry
from fits import DECAY, best_fit, figures, fit, refused, without, write_table
from pytest import approx
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")

WALK = DECAY | {"Model/Rates/u": "(m + e) * u", "Parameters/e": 0, "Parameters/m": 0.1, "Time/End": 10}
WALK |= {"Chance/Years/e": "normal(0, 0.2)", "Observations/Error": "lognormal(0.05)"}
WALK |= {"Unknown m/Prior": "uniform(-1, 1)", "Unknown n/Prior": "loguniform(1, 1000)"}

# Redstarts on one route of the Breeding Bird Survey, 1966 to 1995 (Dennis and others 2006).
REDSTARTS = [18, 10, 9, 14, 17, 14, 5, 10, 9, 5, 11, 11, 4, 5, 4]
REDSTARTS += [8, 2, 3, 9, 2, 4, 7, 4, 1, 2, 4, 11, 11, 9, 6]


def test_a_random_walk_is_fitted_as_by_generalised_least_squares():
    times = np.arange(11)
    covariance = 0.04 * np.minimum.outer(times, times) + 0.05**2 * np.eye(11)
    logs = np.random.default_rng(1).multivariate_normal(4 + 0.1 * times, covariance)
    write_table(time=times, value=np.exp(logs))
    design = np.c_[times, np.ones(11)]
    spread = np.linalg.inv(design.T @ np.linalg.solve(covariance, design))
    exact = spread @ design.T @ np.linalg.solve(covariance, logs)
    found = fit(WALK)
    growth, error = found["unknowns"]["m"], np.sqrt(spread[0, 0])
    assert [growth["best"], growth["se"]] == approx([exact[0], error], abs=0.02 * error)
    assert [growth["mean"], growth["sd"]] == approx([exact[0], error], abs=0.15 * error)
    peak = stats.multivariate_normal.logpdf(logs, design @ exact, covariance) - logs.sum()
    assert found["log_likelihood"] == approx(peak, abs=2e-3)
    assert found["years"]["monte_carlo_error"] < 1e-3 and found["doubts"] == []


def test_the_redstarts_have_their_published_fit():
    """The first year, in which nothing is counted, gives the stationary distribution."""
    write_table(time=range(1, 31), value=REDSTARTS)
    rate = "t < 1 ? e / sqrt(1 - c^2) : log(c) * (log(u) - (a + e) / (1 - c))"
    settings = without(WALK, "Unknown", "Parameters/m", "Parameters/n") | {"Time/End": 30}
    settings |= {"Model/Rates/u": f"u * ({rate})", "Initial/u": "exp(a / (1 - c))"}
    settings |= {"Chance/Years/e": "normal(0, sqrt(v))", "Observations/Error": "lognormal(sqrt(w))"}
    for name, guess, high in (("a", 0.7, 3), ("c", 0.6, 0.95), ("v", 0.2, 1), ("w", 0.2, 1)):
        settings |= {f"Parameters/{name}": guess, f"Unknown {name}/Prior": f"uniform(0.01, {high})"}
    found = best_fit(settings, "--starts", 1)
    assert found["log_likelihood"] + np.log(REDSTARTS).sum() == approx(-28.49593, abs=1e-3)
    assert figures(found, "best", *"acvw") == approx([0.39290, 0.79343, 0.09726, 0.23150], rel=0.02)


@pytest.mark.parametrize("years", ["lognormal(0, s)", "uniform(1 - s, 1 + s)"])
def test_counts_with_a_yearly_catchability(years):
    counts = np.array([[9, 14], [3, 6], [12, 17], [7, 4]])
    write_table(time=np.repeat([0, 1, 2, 3], 2) + np.tile([0, 0.5], 4), value=counts.ravel())
    settings = without(DECAY, "Unknown m", "Parameters/m") | {"Model/Rates/u": 0, "Parameters/n": 10}
    settings |= {"Parameters/q": 1, "Parameters/s": 0.5, "Chance/Years/q": years}
    found = best_fit(settings | {"Observations/Expected": "q * u"})
    shares = (np.arange(20000) + 0.5) / 20000
    q = np.exp(0.5 * stats.norm.ppf(shares)) if "lognormal" in years else 0.5 + shares
    means = found["unknowns"]["n"]["best"] * q[:, None, None]
    exact = np.log(stats.poisson.pmf(counts, means).prod(axis=2).mean(axis=0)).sum()
    assert found["years"]["monte_carlo_error"] <= 0.1
    assert found["log_likelihood"] == approx(exact, abs=4 * found["years"]["monte_carlo_error"] + 1e-3)


def test_the_replicates_take_the_spread_from_its_parameter():
    settings = without(WALK, "Unknown", "Observations") | {"Parameters/s": 0.3, "Time/End": 4}
    chance = skerry.load(settings | {"Chance/Years/e": "normal(0, s)", "Chance/Replicates": 4000}).chance()
    assert np.log(chance.total("u", statistic="q95")[-1] / 80) == approx(0.4 + 1.645 * 0.6, abs=0.08)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"Unknown e/Prior": "normal(0, 1)"}, "no one value"),
        ({"Chance/Years/e": "normal(0, -m)"}, "standard deviation"),
    ],
)
def test_years_that_cannot_be_fitted_are_refused(change, words):
    write_table(time=[1, 2], value=[80, 90])
    assert words in refused(WALK | change)
