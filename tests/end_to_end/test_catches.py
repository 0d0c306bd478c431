"""Fits to known catches: the animals that were caught were there, and were whole."""

from pathlib import Path

import numpy as np
import pytest
import skerry
from fits import DECAY, best_fit, figures, fit, numbers_of, refused, without, write_table
from pytest import approx
from scipy.special import betaln, gammaln
from tools.results import run
from trials import boxes, column, simulate

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")

CLOSED = DECAY | {"Model/Rates/u": 0, "Time/End": 7, "Observations/Removes": "u", "Output/Frames": "false"}
PASSES = CLOSED | {"Observations/Expected": "m", "Observations/Error": "binomial(u)"}
PASSES |= {"Unknown m/Prior": "uniform(0, 1)", "Unknown n/Prior": "uniform(0, 2000)"}
WHOLE = {"Chance/Deaths/u": 0, "Chance/Replicates": 8000}


def write_catches(*catches):
    write_table(time=range(1, len(catches) + 1), value=catches)


@pytest.mark.parametrize("guess", [200, 20])
def test_the_best_number_may_be_the_whole_catch(guess):
    write_catches(40, 9, 1, 0)
    found = best_fit(PASSES | {"Parameters/n": guess})
    chance = 50 / 61  # 50 were caught in 50 + 10 + 1 exposures
    assert figures(found, "best", "n", "m") == approx([50, chance], rel=1e-6)
    assert found["unknowns"]["m"]["se"] == approx(np.sqrt(chance * (1 - chance) / 61), rel=0.01)
    assert found["converged"] and found["unknowns"]["n"]["on_bound"]
    (doubt,) = found["doubts"]
    assert "the least that the catches allow" in doubt


@pytest.mark.parametrize("catches", [(9, 4, 1, 0, 1), (25, 12, 7, 3, 2, 1)])
def test_the_number_of_individuals_is_whole(catches):
    write_catches(*catches)
    numbers = np.arange(sum(catches), 2001)
    escapes = np.subtract.outer(numbers, np.cumsum(catches)).sum(axis=1)
    logs = gammaln(numbers + 1) - gammaln(numbers - sum(catches) + 1) + betaln(sum(catches) + 1, escapes + 1)
    none_left = 1 / np.exp(logs - logs[0]).sum()
    fit(PASSES | WHOLE, "--draws", 8000)
    draws = numbers_of("draws", "n")
    assert np.all(draws == np.round(draws)) and draws.min() == sum(catches)
    results = run(Path("fit/fitted.prm"), Path("out"), {"Posterior/Draws": "fit/draws.csv"})
    times, chances = (np.array(column(results, "eradication", name)) for name in ("time", "probability"))
    assert chances[-1] == approx(none_left, abs=0.025)
    assert np.all(chances[times < len(catches)] == 0)


def test_a_growing_population_is_never_smaller_than_its_catches():
    write_catches(12, 7, 4, 2, 1, 1)
    settings = CLOSED | {"Model/Rates/u": "m * u", "Observations/Expected": "0.7 * u", "Parameters/n": 3}
    fit(settings | {"Unknown m/Prior": "uniform(0, 1)", "Unknown n/Prior": "uniform(1, 100)"})
    left, growth = numbers_of("draws", "n"), np.exp(numbers_of("draws", "m"))
    for catch in (12, 7, 4, 2, 1, 1):
        left = left * growth - catch
        assert left.min() > -1e-4


def test_a_population_is_not_gone_before_a_catch():
    write_table(time=[4], value=[1])
    settings = CLOSED | WHOLE | {"Model/Rates/u": "m * u", "Parameters/n": 0.2, "Chance/Replicates": 50}
    results = simulate(settings)
    times, chances = (np.array(column(results, "eradication", name)) for name in ("time", "probability"))
    assert np.all(chances[times < 4] == 0)


def plots():
    """Three animals are caught in plots that are a 25th of the first of two islands."""
    write_table(time=[1, 2, 3, 4], x=[0.3, 0.7, 0.3, 0.5], y=[0.3, 0.3, 0.7, 0.5], value=[1, 1, 1, 0])
    settings = without(CLOSED, "Domain") | boxes(0.1, main=(0, 0, 1, 1), other=(2, 0, 1, 1))
    return settings | {"Parameters/d_u": 0.01, "Parameters/n": 5, "Observations/Plot": "square(0.2)"}


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_plot_with_less_than_its_catch_draws_on_its_island(ranks):
    results = simulate(plots() | {"Observations/Expected": "m * u"}, ranks=ranks)
    assert [results.series("u", zone)[-1] for zone in ("main", "other")] == approx([2, 5])


def test_the_catches_of_plots_bound_the_density():
    found = best_fit(plots() | {"Observations/Expected": "20 * m * u", "Time/Step": 0.25})
    assert found["unknowns"]["n"]["range"][0] == approx(3)


def test_the_adjoint_follows_a_catch_beyond_its_plot():
    settings = plots() | {"Model/Rates/u": "m * u * (1 - u / 8)", "Time/Step": 0.02}
    likelihood = skerry.load(settings, quiet=True).likelihood(gradients="adjoint")
    values = np.array([0.5, 5])
    expected = [(likelihood(values + h) - likelihood(values - h)) / 2e-3 for h in 1e-3 * np.eye(2)]
    assert likelihood.with_gradient(values)[1] == approx(expected, rel=5e-3)


def test_a_prior_below_the_catches_is_refused():
    write_catches(40, 9, 1, 0)
    assert "as many animals as were caught" in refused(PASSES | {"Unknown n/Prior": "uniform(0, 30)"})
