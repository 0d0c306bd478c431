"""The best fit and the posterior, against SciPy and quadrature."""

import math
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import skerry
from conftest import attempt, command, scenario
from fits import (
    COUNTS,
    DECAY,
    TIMES,
    best_fit,
    figures,
    fit,
    numbers_of,
    refused,
    try_fit,
    without,
    write_table,
)
from scipy import optimize, stats
from trials import empty


@pytest.fixture(autouse=True)
def counts(in_scratch_folder):
    write_table(time=TIMES, value=COUNTS)


def decay(m, n):
    return np.multiply.outer(n, np.ones(len(TIMES))) * np.exp(-np.multiply.outer(m, TIMES))


def log_likelihood(m, n):
    return stats.poisson.logpmf(COUNTS, decay(m, n)).sum(axis=-1)


def peak(function, start):
    options = {"xatol": 1e-9, "fatol": 1e-12, "maxiter": 5000}
    found = optimize.minimize(lambda x: -function(*x), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def test_the_best_fit_its_errors_and_its_profile():
    found = best_fit(DECAY, "--profile", "m")
    (m, n), top = peak(log_likelihood, [0.5, 90])
    assert figures(found, "best") == pytest.approx([m, n], rel=1e-6)
    assert (found["log_likelihood"], found["aic"]) == pytest.approx((top, 4 - 2 * top))
    slopes = np.array([-TIMES, np.full(8, 1 / n)])
    covariance = np.linalg.inv(slopes * decay(m, n) @ slopes.T)
    errors = np.sqrt(np.diag(covariance))
    assert figures(found, "se") == pytest.approx(errors, rel=2e-3)
    assert found["correlations"]["m"]["n"] == pytest.approx(covariance[0, 1] / errors.prod(), abs=1e-3)

    def fall(rate):
        return top - log_likelihood(rate, COUNTS.sum() / decay(rate, 1).sum()) - 1.920729

    ends = [optimize.brentq(fall, m, edge) for edge in (0, 2)]
    assert found["unknowns"]["m"]["profile"] == pytest.approx(ends, rel=1e-3)
    assert (found["warnings"], found["converged"]) == ([], True)
    assert skerry.load("fit/fitted.prm").run().total("u")[-1] == pytest.approx(n * math.exp(-4 * m), rel=1e-5)


@pytest.mark.parametrize(
    "error, values, log_density",
    [
        ("normal(s)", COUNTS - 9.5, lambda y, e: stats.norm.logpdf(y, e, 3)),
        ("lognormal(s / 10)", COUNTS, lambda y, e: stats.lognorm.logpdf(y, 0.3, scale=e)),
        ("negative-binomial(s)", COUNTS, lambda y, e: stats.nbinom.logpmf(y, 3, 3 / (3 + e))),
        ("binomial(30 * s)", COUNTS, lambda y, e: stats.binom.logpmf(y, 90, e / 100)),
        ("presence", COUNTS % 2, lambda y, e: stats.bernoulli.logpmf(y, 1 - np.exp(-e / 100))),
        ("first-sighting", COUNTS % 2, lambda y, e: y * np.log(e / 100) - (80 - e) / 100 / 0.5),
    ],
)
def test_each_error_has_its_density(error, values, log_density):
    write_table(time=TIMES, value=values)
    is_chance = error.startswith(("binomial", "presence", "first"))
    settings = DECAY | {"Observations/Error": error, "Observations/Expected": "u / 100" if is_chance else "u"}
    likelihood = skerry.load(settings | ({"Parameters/s": 3} if "(" in error else {})).likelihood()
    assert likelihood([0.5, 80]) == pytest.approx(log_density(values, decay(0.5, 80)).sum(), rel=1e-6)


@pytest.mark.parametrize("sampler, least_effective", [("independence", 1000), ("nuts", 600)])
def test_the_draws_are_those_of_the_posterior(sampler, least_effective):
    priors = {"Unknown m/Prior": "normal(0.4, 0.05)", "Unknown m/Range": "0.45, inf"}
    found = fit(
        DECAY | priors | {"Unknown n/Prior": "lognormal(4, 0.3)"}, "--draws", 4000, "--sampler", sampler
    )
    grid = np.meshgrid(np.arange(0.4505, 0.9, 0.001), np.arange(40, 160, 0.25))
    weights = np.exp(log_likelihood(*grid)) * stats.norm.pdf(grid[0], 0.4, 0.05)
    weights *= stats.lognorm.pdf(grid[1], 0.3, scale=math.exp(4))
    for name, values in zip("mn", grid):
        entry = found["unknowns"][name]
        mean = np.average(values, weights=weights)
        deviation = math.sqrt(np.average((values - mean) ** 2, weights=weights))
        assert entry["ess"] > least_effective and entry["rhat"] < 1.02
        assert entry["mean"] == pytest.approx(mean, abs=4 * deviation / math.sqrt(entry["ess"]))
        assert entry["sd"] == pytest.approx(deviation, rel=4 / math.sqrt(entry["ess"]))
        assert numbers_of("draws", name).mean() == pytest.approx(entry["mean"])
        # A lognormal's own scale is the logarithm, on which the density has a further factor n.
        assert entry["best"] == pytest.approx(values.flat[(weights * grid[1]).argmax()], abs=0.05 * deviation)


def test_intervals_cover_the_truth_as_often_as_they_say():
    random = np.random.default_rng(16)
    settings = DECAY | {"Unknown m/Prior": "lognormal(-0.7, 0.4)", "Unknown n/Prior": "lognormal(3.5, 0.5)"}
    covered = []
    for _ in range(100):
        truth = random.lognormal([-0.7, 3.5], [0.4, 0.5])
        write_table(time=TIMES, value=random.poisson(decay(*truth)))
        found = skerry.load(settings, quiet=True).fit(draws=400, starts=2).summary
        covered.append((figures(found, "q05") < truth) & (truth < figures(found, "q95")))
    print("covered:", np.sum(covered, axis=0))
    assert np.mean(covered, axis=0) == pytest.approx([0.9, 0.9], abs=0.09)  # three standard errors


def test_it_says_what_the_data_cannot_tell():
    more = {"Observations/Expected": "q * u", "Parameters/q": 0.5, "Unknown q/Prior": "lognormal(0, 1)"}
    more |= {"Control/Rate": "h", "Control/From": 4, "Parameters/h": 1, "Unknown h/Prior": "uniform(0, 2)"}
    found = best_fit(DECAY | more)
    assert found["inseparable"] == [["n", "q"]]
    assert [name for name, entry in found["unknowns"].items() if entry["uninformed"]][-1] == "h"
    assert "cannot tell n and q apart" in found["warnings"][0]
    assert "# Warning: the data cannot tell n and q apart" in Path("fit/fitted.prm").read_text()


def test_a_value_on_its_bound():
    found = best_fit(DECAY | {"Unknown m/Prior": "uniform(0, 0.5)"})
    assert (found["unknowns"]["m"]["best"], found["unknowns"]["m"]["se"]) == (0.5, None)
    assert found["unknowns"]["n"]["best"] == pytest.approx(COUNTS.sum() / decay(0.5, 1).sum())
    assert "m sits on its bound" in found["warnings"][0]


def test_a_prior_is_cut_where_the_scenario_refuses_the_value():
    settings = DECAY | {"Unknown n/Prior": "normal(50, 100)", "Parameters/f": 0.1, "Control/Fraction": "f"}
    likelihood = skerry.load(settings | {"Unknown f/Prior": "normal(0.5, 1)"}).likelihood()
    assert likelihood.bounds.tolist() == [[0, 3], [0, math.inf], [0, 1]]
    exact = (
        -math.log(3)
        + stats.truncnorm.logpdf([80, 0.1], [-0.5, -0.5], [np.inf, 0.5], [50, 0.5], [100, 1]).sum()
    )
    assert likelihood.log_prior({})[0] == pytest.approx(exact)
    assert likelihood({"f": 1.5}) == -math.inf


def test_values_that_blow_up_are_rejected():
    truth = 1 / (1 - 0.2 * TIMES)
    write_table(time=TIMES, value=truth)
    settings = without(DECAY, "Unknown n", "Parameters/n") | {"Model/Rates/u": "m * u^2", "Initial/u": 1}
    found = fit(settings | {"Parameters/m": 0.01, "Observations/Error": "lognormal(0.1)"}, "--draws", 400)
    assert found["unknowns"]["m"]["best"] == pytest.approx(0.2, rel=1e-5)
    assert numbers_of("draws", "m").max() < 0.25


def test_a_second_peak_and_a_poor_error_are_told():
    settings = DECAY | {"Model/Rates/u": "-m^2 * u", "Unknown m/Prior": "uniform(-3, 3)"}
    assert "another start found a fit nearly as good" in best_fit(settings)["warnings"][0]
    write_table(time=TIMES, value=COUNTS * [1, 3, 1, 3, 1, 3, 1, 3])
    assert "times as widely as their Error allows" in best_fit(DECAY)["warnings"][0]


def test_known_catches_leave_after_they_are_counted():
    catches, effort = np.array([90, 41, 80, 25, 30, 9, 20, 12]), np.array([2, 1, 3, 1, 2, 1, 2, 2])
    write_table(time=TIMES, value=catches, effort=effort)
    settings = DECAY | {
        "Model/Rates/u": 0,
        "Observations/Expected": "m * effort * u",
        "Observations/Removes": "u",
    }
    left = catches - np.cumsum(catches)
    exact, _ = peak(lambda q, n: stats.poisson.logpmf(catches, q * effort * (n + left)).sum(), [0.1, 400])
    assert figures(best_fit(settings), "best") == pytest.approx(exact, rel=1e-5)
    assert skerry.load("fit/fitted.prm").run().total("u")[-1] == pytest.approx(exact[1] - 307, rel=1e-4)


def test_the_place_and_date_of_a_release():
    x, when = np.tile(np.linspace(2, 9, 15), 2), np.repeat([2, 3.5], 15)
    age = when - 0.7
    write_table(
        time=when, x=x, value=100 * np.exp(0.3 * age) * stats.norm.pdf(x, 5.43, np.sqrt(2 * 0.4 * age))
    )
    settings = without(DECAY, "Initial") | {"Domain/Shape": "interval", "Domain/Extent": 12}
    settings |= {"Domain/Cell size": 0.04, "Model/Rates/u": "m * u", "Observations/Error": "normal(0.5)"}
    settings |= {"Release/Count": "n", "Release/At": "place", "Release/Time": "date", "Release/Radius": 0}
    for name, guess, prior in [("place", 4, "(1, 11)"), ("date", 0.2, "(0, 1.8)"), ("d_u", 1, "(0.01, 3)")]:
        settings |= {f"Parameters/{name}": guess, f"Unknown {name}/Prior": "uniform" + prior}
    found = best_fit(settings)
    assert figures(found, "best") == pytest.approx([0.3, 100, 5.43, 0.7, 0.4], rel=5e-3)
    assert (found["by_differences"], found["converged"]) == (["date"], True)


def test_a_step_that_is_too_long_is_told():
    write_table(time=[1, 1, 2, 2], x=[0.2, 0.8, 0.2, 0.8], value=[30.0, 20, 31, 25])
    settings = DECAY | {"Domain/Shape": "interval", "Domain/Extent": 1, "Domain/Cell size": 0.05}
    settings |= {"Model/Rates/u": "8 * (x < 0.5) * u - m * u^2", "Parameters/d_u": 1, "Time/Step": 1}
    found = best_fit(without(settings, "Unknown n") | {"Observations/Error": "normal(3)"})
    assert any("Give a shorter Time/Step" in warning for warning in found["warnings"])


def test_the_simulated_survey_of_marion_gives_back_its_rates():
    done = attempt("fit", scenario("marion/survey"), "-o", "fit", "--draws", 0, "--starts", 2)
    assert done.returncode == 0, done.stderr
    found = skerry.open_results("fit").summary
    truth = {"r": 0.45, "K_low": 14, "fell": 0.2, "d_c": 1.5, "q": 0.02, "k": 8}
    at_truth = skerry.load(scenario("marion/survey"), {"Time/Step": found["step"]}).likelihood()(truth)
    assert 0 < 2 * (found["log_likelihood"] - at_truth) < stats.chi2.ppf(0.99, len(truth))
    assert found["converged"]


def test_threads_ranks_and_a_kill_change_nothing():
    options = ("--draws", 20_000, "--seed", 5)
    fit(DECAY, *options, "--threads", 1, folder="one")
    fit(DECAY, *options, folder="ranks", ranks=2)
    running = subprocess.Popen(command("fit", empty(), "-o", "killed", *options, settings=DECAY))
    journal = Path("killed/journal/0.txt")
    while running.poll() is None and not (journal.exists() and journal.stat().st_size > 60_000):
        time.sleep(0.005)
    running.kill()
    running.wait()
    assert not Path("killed/fit.json").exists()
    assert "Resuming" in try_fit(DECAY, *options, "--resume", folder="killed").stderr
    for name in ("fit.json", "draws.csv", "residuals.csv"):
        assert (
            Path("one", name).read_text()
            == Path("ranks", name).read_text()
            == Path("killed", name).read_text()
        )
    assert "--seed" in try_fit(DECAY, "--resume", folder="one").stderr
    shutil.copy("one/draws.csv", "first.csv")
    fit(DECAY, "--draws", 100, "--seed", 6, folder="one")
    assert Path("one/draws.csv").read_text()[:200] != Path("first.csv").read_text()[:200]


@pytest.mark.parametrize(
    "change, words",
    [
        ({"Unknown mm/Prior": "normal(0, 1)"}, "'mm' is no parameter"),
        ({"Parameters/m": "n / 100"}, "this is a formula"),
        ({"Unknown m/Prior": "bernoulli(0.5)"}, "varies smoothly"),
        ({"Unknown m/Range": "4, 5"}, "lies outside the values"),
        ({"Observations/Error": "normal"}, "normal(FORMULA)"),
        ({"Observations/Error": "normal(0)"}, "not above 0"),
        ({"Observations/Expected": "u * (t < 3)"}, "lines 7, 8 and 9"),
        ({"Observations/Removed": 3}, "Removes"),
    ],
)
def test_what_cannot_be_fitted_is_refused(change, words):
    assert words in refused(DECAY | change)


def test_a_fit_needs_unknowns_and_data():
    assert "subsection Unknown" in refused(without(DECAY, "Unknown"))
    assert "subsection Observations" in refused(without(DECAY, "Observations"))


def test_a_skewed_profile():
    write_table(time=[1, 2, 3], value=[0, 1, 0])
    settings = without(DECAY, "Unknown m", "Parameters/m") | {"Model/Rates/u": 0, "Parameters/n": 1}
    found = best_fit(settings | {"Unknown n/Prior": "uniform(0, 10)"}, "--profile", "n")["unknowns"]["n"]
    ends = [optimize.brentq(lambda n: np.log(3 * n) - 3 * n + 1 + 1.920729, 1 / 3, end) for end in (1e-6, 9)]
    assert found["profile"] == pytest.approx(ends, rel=2e-3)
    assert found["se"] == pytest.approx(1 / 3, rel=0.01)


@pytest.mark.parametrize("clumping", [2e5, 1e16])
def test_counts_that_hardly_clump(clumping):
    settings = DECAY | {"Observations/Error": f"negative-binomial({clumping})"}
    means = decay(0.5, 80)
    exact = stats.poisson.logpmf(COUNTS, means) + ((COUNTS - means) ** 2 - COUNTS) / (2 * clumping)
    assert skerry.load(settings).likelihood()([0.5, 80]) == pytest.approx(exact.sum(), abs=1e-5)
