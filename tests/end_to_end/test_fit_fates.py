"""Fits that integrate over the fates of individuals, against the forward algorithm."""

import json
from pathlib import Path

import numpy as np
import pytest
import skerry
from chains import after_catch, exactly, forward, normal_nodes, transition
from conftest import refusal
from fits import fit, refused, try_fit, without, write_table
from pytest import approx
from scipy import stats
from scipy.sparse import diags, eye, kron
from scipy.sparse.linalg import expm_multiply
from tools.results import run
from trials import boxes, column, empty

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")

CATCHES = (14, 11, 5, 4, 3, 1, 0, 1)
MOST = 130
BREEDING = {
    "Domain/Shape": "point",
    "Model/Name": "custom",
    "Model/Species": "u",
    "Model/Transitions/birth": "u -> u + u at b",
    "Model/Transitions/death": "u -> at 0.2",
    "Parameters/b": 0.5,
    "Parameters/p": 0.5,
    "Initial/u": 22,
    "Time/End": 9,
    "Output/Every": 0.5,
    "Chance/Species": "u",
    "Unknown p/Prior": "uniform(0, 1)",
    "Observations/File": "data.csv",
    "Observations/Expected": "p",
    "Observations/Error": "binomial(u)",
    "Observations/Removes": "u",
}
OTHERS = np.maximum(np.arange(MOST + 1) - 1, 0)
START = exactly(22, MOST)


def write_catches(catches=CATCHES):
    write_table(time=range(1, len(catches) + 1), value=catches)


def mean_likelihood(settings, values, repeats=40):
    """The particles' estimate is unbiased, so the mean over several seeds is precise."""
    seeds = range(repeats)
    logs = [skerry.load(settings | {"Chance/Seed": seed}, quiet=True).likelihood()(values) for seed in seeds]
    return np.log(np.mean(np.exp(logs)))


def test_births_and_deaths_have_the_exact_posterior():
    write_catches()
    step = transition(MOST, 0.5, 0.2)
    chances = np.linspace(0.2, 0.85, 131)
    joint = np.array([forward(START, step, CATCHES, chance) for chance in chances])
    likelihoods, left = joint.sum(axis=1), joint.sum(axis=0) / joint.sum()
    mean = np.average(chances, weights=likelihoods)
    deviation = np.sqrt(np.average((chances - mean) ** 2, weights=likelihoods))
    done = try_fit(BREEDING, "--draws", 4000)
    found = json.loads(Path("fit/fit.json").read_text())
    estimate = found["unknowns"]["p"]
    assert found["method"] == "particles" and found["trusted"] and found["doubts"] == []
    assert [estimate["mean"], estimate["sd"]] == approx([mean, deviation], abs=0.1 * deviation)
    assert estimate["best"] == approx(chances[likelihoods.argmax()], abs=0.25 * deviation)
    assert estimate["se"] == approx(deviation, rel=0.25)
    assert found["log_likelihood"] == approx(np.log(likelihoods.max()), abs=0.1)
    (entry,) = found["left"]
    assert [entry["species"], entry["time"]] == ["u", 8]
    assert entry["absent"] == approx(left[0], abs=0.025) and entry["absent_se"] < 0.015
    assert entry["mean"] == approx(left @ np.arange(MOST + 1), rel=0.08)
    assert found["caught"] == [{"species": "u", "count": 39}]
    assert "39 were caught" in done.stdout.splitlines()[0]

    # The forecast goes on from those animals, and its past agrees with the catches.
    changes = {"Posterior/Draws": "fit/draws.csv", "Chance/Replicates": 4000}
    results = run(Path("fit/fitted.prm"), Path("out"), changes)
    times, absent = (np.array(column(results, "eradication", name)) for name in ("time", "probability"))
    assert np.all(absent[times < 8] == 0)
    assert absent[times == 8] == approx(entry["absent"], abs=1e-9)
    assert absent[-1] == approx((left @ step)[0], abs=0.035)


@pytest.mark.parametrize(
    "changes, start, step",
    [
        ({"Chance/Start": "poisson"}, stats.poisson.pmf(np.arange(MOST + 1), 22), transition(MOST, 0.5, 0.2)),
        ({"Model/Transitions/landing": "-> u at 0.7"}, START, transition(MOST, 0.5, 0.2, arrivals=0.7)),
        ({"Model/Transitions/death": "u -> at 0.01 * u"}, START, transition(MOST, 0.5, 0.01 * OTHERS)),
        ({"Parameters/b": 0}, exactly(60, MOST), transition(MOST, 0, 0.2)),
    ],
    ids=["poisson start", "arrivals", "crowding", "deaths alone"],
)
def test_the_likelihood_of_other_processes(changes, start, step):
    write_catches()
    settings = BREEDING | {"Initial/u": round(start @ np.arange(MOST + 1))} | changes
    assert mean_likelihood(settings, [0.45]) == approx(
        np.log(forward(start, step, CATCHES, 0.45).sum()), abs=0.15
    )


def test_a_release_and_a_cull_between_the_catches():
    write_catches()
    settings = BREEDING | {"Release/Count": 6, "Release/Time": 2.5}
    settings |= {"Control/Fraction": 0.3, "Control/From": 0.5}
    half = transition(MOST, 0.5, 0.2, 0.5)
    numbers = np.arange(MOST + 1)
    between = {0: stats.binom.pmf(numbers, numbers[:, None], 0.7), 2: np.eye(MOST + 1, k=6)}
    chances = START
    for year, catch in enumerate(CATCHES):
        chances = after_catch(chances @ half @ between.get(year, np.eye(MOST + 1)) @ half, catch, 0.5)
    assert mean_likelihood(settings, [0.5]) == approx(np.log(chances.sum()), abs=0.15)


@pytest.mark.parametrize("kind", ["catchability", "births", "bad years"])
def test_years_and_fates_together(kind):
    write_catches()
    usual = transition(MOST, 0.5, 0.2)
    if kind == "catchability":
        changes = {"Chance/Years/e": "lognormal(0, 0.4)", "Observations/Expected": "1 - (1 - p)^e"}
        years = [(weight, usual, 1 - 0.5 ** np.exp(0.4 * z)) for z, weight in normal_nodes()]
    elif kind == "births":
        changes = {"Chance/Years/e": "lognormal(0, 0.4)", "Model/Transitions/birth": "u -> u + u at b * e"}
        years = [(weight, transition(MOST, 0.5 * np.exp(0.4 * z), 0.2), 0.5) for z, weight in normal_nodes()]
    else:
        changes = {"Chance/Years/e": "bernoulli(0.7)", "Model/Transitions/birth": "u -> u + u at b * e"}
        years = [(0.7, usual, 0.5), (0.3, transition(MOST, 0, 0.2), 0.5)]
    exact = np.log(forward(START, years, CATCHES, None).sum())
    assert mean_likelihood(BREEDING | {"Parameters/e": 1} | changes, [0.5]) == approx(exact, abs=0.15)


def test_a_year_of_steady_hunting_is_one_row():
    """The exact chain counts the animals that are free, and those caught since the last row."""
    write_catches()
    settings = without(BREEDING, "Observations/E", "Observations/Removes")
    settings |= {"Control hunt/Rate": "p", "Observations/Control": "hunt"}
    numbers, rate = np.arange(81.0), 0.8
    chances = exactly(22, 80)
    for catch in CATCHES:
        free = diags([0.5 * numbers[:-1], -(0.7 + rate) * numbers, 0.2 * numbers[1:]], [-1, 0, 1])
        generator = kron(eye(catch + 1), free) + kron(eye(catch + 1, k=-1), diags(rate * numbers[1:], 1))
        chances = expm_multiply(generator.tocsc(), np.r_[chances, np.zeros(81 * catch)])[-81:]
    found = fit(settings | {"Unknown p/Prior": f"uniform({rate - 1e-3}, {rate + 1e-3})"})
    assert found["log_likelihood"] == approx(np.log(chances.sum()), abs=0.25)
    assert found["left"][0]["absent"] == approx(chances[0] / chances.sum(), abs=0.025)


@pytest.mark.parametrize(
    "changes, absent, mean",
    [({}, 0.6733, 1.517), ({"Unknown p/Prior": "uniform(0.3999, 0.4001)"}, 0.2738, 1.349)],
)
def test_the_number_left_of_a_closed_population(changes, absent, mean):
    write_catches((9, 4, 1, 0, 1))
    settings = without(BREEDING, "Model/Transitions", "Parameters/b") | {
        "Model/Rates/u": 0,
        "Chance/Deaths/u": 0,
    }
    settings |= {"Initial/u": "n", "Parameters/n": 30, "Unknown n/Prior": "uniform(0, 2000)"}
    found = fit(settings | changes)
    (left,) = found["left"]
    assert found["method"] == "exact" and left["absent"] == approx(absent, abs=0.025)
    # With p unknown, the mean is that of a very long tail.
    assert left["mean"] == approx(mean, rel=0.06) if changes else left["q50"] == 0
    assert found["were"][0]["q025"] == 15


def test_switching_years_of_a_density():
    counts = np.array([95, 60, 70, 84, 51, 33])
    write_catches(counts)
    settings = without(BREEDING, "Model/Transitions", "Chance", "Observations/Removes", "Parameters/b")
    settings |= {"Model/Rates/u": "(p - 0.7 * e) * u", "Initial/u": 80, "Parameters/e": 0}
    settings |= {
        "Chance/Years/e": "bernoulli(0.4)",
        "Observations/Expected": "u",
        "Observations/Error": "poisson",
    }
    years = np.array(list(np.ndindex(*[2] * 6)))
    likelihoods = stats.poisson.pmf(counts, 80 * np.exp(np.cumsum(0.2 - 0.7 * years, axis=1))).prod(axis=1)
    exact = np.log(likelihoods @ np.where(years, 0.4, 0.6).prod(axis=1))
    assert mean_likelihood(settings, [0.2]) == approx(exact, abs=0.05)


def test_the_same_fit_on_any_number_of_threads_and_ranks():
    write_catches()
    fit(BREEDING, "--draws", 200, "--threads", 1, folder="one")
    fit(BREEDING, "--draws", 200, folder="two", ranks=2)
    for name in ("draws.csv", "state.json", "totals.csv"):
        assert Path("one", name).read_text() == Path("two", name).read_text()


def test_a_profile_with_particles():
    write_catches()
    step = transition(MOST, 0.5, 0.2)
    chances = np.linspace(0.2, 0.85, 261)
    logs = np.log([forward(START, step, CATCHES, chance).sum() for chance in chances])
    found = fit(BREEDING, "--draws", 0, "--profile", "p")
    assert found["unknowns"]["p"]["profile"] == approx(chances[logs > logs.max() - 1.92][[0, -1]], abs=0.02)


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"Chance/Females": 0.5}, "does not tell the sexes apart"),
        ({"Parameters/b": 0}, "as many animals as were caught"),
    ],
)
def test_fates_that_cannot_be_fitted_are_refused(changes, words):
    write_catches()
    assert words in refused(BREEDING | changes)


def test_two_populations_are_not_taken_for_one():
    write_catches()
    settings = without(BREEDING, "Domain") | boxes(0.5, west=(0, 0, 1, 1), east=(3, 0, 1, 1))
    settings |= {"Parameters/d_u": 1, "Observations/Zone": "west"}
    assert "lives on 2 pieces of land" in refused(settings)
    exact = np.log(forward(START, transition(MOST, 0.5, 0.2), CATCHES, 0.5).sum())
    assert mean_likelihood(settings | {"Initial/u": "22 * (x < 2)"}, [0.5], 4) == approx(exact, abs=0.1)


def test_a_run_cannot_have_fewer_animals_than_were_caught():
    write_catches()
    assert "fewer animals than were caught" in refusal("run", empty(), settings=BREEDING | {"Initial/u": 10})
