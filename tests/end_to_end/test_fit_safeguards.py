"""A fit finds the mode that it should, and knows when it has not."""

import math
import subprocess

import numpy as np
import pytest
import skerry
from fits import COUNTS, DECAY, TIMES, best_fit, figures, fit, numbers_of, without, write_table
from scipy.optimize import minimize

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")

STILL = without(DECAY, "Unknown", "Parameters") | {"Model/Rates/u": 0, "Initial/u": 1}


@pytest.mark.parametrize(
    "jump", [{"Zone east/Where": "x > 2", "Zone east/g": "g2"}, {"Parameters/g": "x > 2.01 ? g2 : 1"}]
)
def test_the_gradient_beside_a_jump_in_preference(jump):
    write_table(time=[1] * 4, x=[0.5, 1.9, 2.1, 3.5], value=[30, 20, 9, 2])
    settings = STILL | {"Domain/Shape": "interval", "Domain/Extent": 4, "Domain/Cell size": 0.1}
    settings |= {"Model/Rates/u": "u * (1 - u/50)", "Initial/u": "20 * (x < 1)", "Movement u/Preference": "g"}
    settings |= {
        "Parameters/d_u": 1,
        "Parameters/g": 1,
        "Parameters/g2": 0.2,
        "Unknown g2/Prior": "uniform(0, 5)",
    }
    likelihood = skerry.load(settings | jump, quiet=True).likelihood()
    assert likelihood.by_differences == []
    expected = (likelihood([0.2002]) - likelihood([0.1998])) / 0.0004
    assert likelihood.with_gradient([0.2])[1][0] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("prior, spread", [("loguniform(1e-6, 10)", math.inf), ("lognormal(-1, 3)", 3)])
def test_the_best_fit_is_the_mode_on_the_priors_own_scale(prior, spread):
    times, counts = np.arange(9), np.array([20, 22, 24, 27, 30, 33, 36, 40, 45])
    write_table(time=times, count=counts)

    def loss(point):
        means = point[1] * np.exp(math.exp(point[0]) * times)
        return (means - counts * np.log(means)).sum() + ((point[0] + 1) / spread) ** 2 / 2

    exact = minimize(loss, [-2, 20], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}).x
    found = best_fit(DECAY | {"Model/Rates/u": "m * u", "Time/End": 8, "Unknown m/Prior": prior})
    assert figures(found, "best", "m", "n") == pytest.approx([math.exp(exact[0]), exact[1]], rel=1e-4)
    assert found["warnings"] == []


def test_a_guess_beside_values_that_blow_up_is_not_dropped():
    """u' = a u² from 1 blows up at t = 1/a, and the guess is all but there."""
    write_table(time=[0.5, 1], value=[1 / (1 - 0.5 * 0.9), 10])
    settings = STILL | {"Model/Rates/u": "a * u^2", "Time/End": 1, "Observations/Error": "lognormal(0.1)"}
    found = best_fit(
        settings | {"Parameters/a": 0.999999, "Unknown a/Prior": "uniform(0, 50)"}, "--starts", 1
    )
    assert figures(found, "best") == pytest.approx([0.9], rel=1e-4)
    assert (found["starts"], found["failed_starts"]) == (1, 0)


def test_starts_that_cannot_be_run_are_counted():
    write_table(time=[0.5, 1], value=[1 / (1 - 0.5 * 0.9), 10])
    settings = STILL | {"Model/Rates/u": "a * u^2", "Time/End": 1, "Observations/Error": "lognormal(0.1)"}
    found = best_fit(settings | {"Parameters/a": 0.5, "Unknown a/Prior": "uniform(0.4, 1e9)"}, "--starts", 3)
    assert found["starts"] == 3 and found["failed_starts"] > 0
    assert f"{found['failed_starts']} of the 3 starts could not be run" in "".join(found["warnings"])


@pytest.mark.parametrize(
    "domain", [{}, {"Domain/Shape": "interval", "Domain/Cell size": 0.5, "Parameters/d_u": 0}]
)
def test_the_profile_of_an_ill_conditioned_regression(domain):
    """It is 1.96 standard errors to each side of the least-squares estimate."""
    draw = np.random.default_rng(1)
    design = draw.normal(size=(60, 30)) @ (
        np.eye(30) + 10 * draw.normal(size=(30, 3)) @ draw.normal(size=(3, 30))
    )
    values = design.sum(axis=1) + draw.normal(size=60)
    write_table(time=[1] * 60, value=values, **{f"c{k}": design[:, k] for k in range(30)})
    settings = STILL | domain | {"Time/End": 1, "Time/Step": 1, "Observations/Error": "normal(1)"}
    settings["Observations/Expected"] = "u * (" + " + ".join(f"b{k} * c{k}" for k in range(30)) + ")"
    for k in range(30):
        settings |= {f"Parameters/b{k}": 1, f"Unknown b{k}/Prior": "uniform(-10, 10)"}
    found = best_fit(settings, "--starts", 1, "--profile", "b7")
    estimate = np.linalg.lstsq(design, values, rcond=None)[0][7]
    error = math.sqrt(np.linalg.inv(design.T @ design)[7, 7])
    ends = [estimate - 1.96 * error, estimate + 1.96 * error]
    assert found["unknowns"]["b7"]["profile"] == pytest.approx(ends, abs=0.02 * error)
    assert figures(found, "best", "b7") == pytest.approx([estimate], abs=0.1 * error)
    assert figures(found, "se", "b7") == pytest.approx([error], rel=0.05)


DIAGNOSTICS = """
draws <- read.csv("fit/draws.csv")
for (name in names(draws)) {
  chains <- matrix(draws[[name]], ncol = 4)
  found <- c(posterior::rhat(chains), posterior::ess_bulk(chains), posterior::ess_tail(chains))
  cat(format(found, digits = 15), "\\n")
}
"""


@pytest.mark.parametrize("sampler, draws", [("nuts", 400), ("nuts", 124), ("independence", 1000)])
def test_the_diagnostics_are_those_of_rs_posterior(sampler, draws):
    write_table(time=TIMES, count=COUNTS)
    found = fit(DECAY, "--sampler", sampler, "--draws", draws)
    printed = subprocess.run(
        ["Rscript", "-e", DIAGNOSTICS], capture_output=True, text=True, check=True
    ).stdout
    own = np.column_stack([figures(found, key) for key in ("rhat", "ess", "ess_tail")])
    assert own == pytest.approx(np.loadtxt(printed.splitlines()), rel=1e-6)
    is_sound = own[:, 0].max() < 1.01 and own[:, 1:].min() >= 400
    assert found["draws"] == draws and is_sound == ("cannot be trusted" not in "".join(found["warnings"]))


def two_rows():
    write_table(time=[1, 1], value=[1, 3])
    settings = STILL | {"Observations/Expected": "m * u", "Observations/Error": "normal(s)"}
    settings |= {"Parameters/m": 2, "Unknown m/Prior": "uniform(-1000, 1000)"}
    return settings | {"Parameters/s": 1, "Unknown s/Prior": "loguniform(0.01, 100)", "Time/End": 1}


def test_sampling_goes_on_until_the_chains_have_mixed():
    """With m integrated out, 1/s has the density exp(-1/s²) from 0.01 on."""
    found = fit(two_rows(), "--starts", 1, "--sampler", "nuts", "--seed", 5)
    assert found["draws"] > 1000 and figures(found, "rhat").max() < 1.01
    assert min(figures(found, "ess").min(), figures(found, "ess_tail").min()) >= 400
    above = (math.erf(1 / figures(found, "q95", "s")[0]) - math.erf(0.01)) / (1 - math.erf(0.01))
    assert above == pytest.approx(0.05, abs=4 * math.sqrt(0.05 * 0.95 / 400))


def test_any_divergence_is_reported():
    found = fit(two_rows(), "--starts", 1, "--sampler", "nuts", "--draws", 2000, "--seed", 5)
    assert found["divergences"] > 0 and f"{found['divergences']} divergence(s)" in "".join(found["warnings"])


def test_the_draws_cover_two_peaks_in_their_true_shares():
    write_table(time=[1, 1], value=[3.95, 4.05])
    settings = STILL | {"Initial/u": "a^2", "Parameters/a": 1, "Unknown a/Prior": "normal(0.5, 2)"}
    found = fit(settings | {"Observations/Error": "normal(0.1)"})
    a = np.linspace(-3, 3, 60001)
    density = np.exp(-((a - 0.5) ** 2) / 8 - (a**2 - 4) ** 2 / 0.01)
    exact = density[a < 0].sum() / density.sum()
    assert (numbers_of("draws", "a") < 0).mean() == pytest.approx(exact, abs=4 * math.sqrt(0.25 / 400))
    assert "The draws cover both" in "".join(found["warnings"])


def test_the_place_of_a_jump_in_a_formula_has_a_standard_error():
    """At rest the density is as the preference, and the rows on each side of 2 put the jump between them."""
    places = np.arange(0.05, 4, 0.1)
    write_table(time=[20] * 40, x=places, value=np.where(places < 2, 0.5, 1.5))
    settings = STILL | {
        "Domain/Shape": "interval",
        "Domain/Extent": 4,
        "Domain/Cell size": 0.1,
        "Time/End": 20,
    }
    settings |= {"Movement u/Preference": "x < c ? 1 : 3", "Parameters/d_u": 1, "Parameters/c": 1.7}
    settings |= {"Unknown c/Prior": "uniform(0.5, 3.5)", "Observations/Error": "normal(0.1)"}
    found = best_fit(settings)["unknowns"]["c"]
    assert found["best"] == pytest.approx(2, abs=0.1) and found["se"] < 0.1 and not found["uninformed"]
