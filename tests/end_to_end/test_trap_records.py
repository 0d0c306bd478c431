"""Catches that are explained by a control's own traps, and records that are joined by name."""

from pathlib import Path

import numpy as np
import pytest
import skerry
from campaigns import SIDE, field
from conftest import refusal
from fits import fit, numbers_of, table_of, without, write_table
from pytest import approx
from scipy import stats
from scipy.special import gammaln
from tools.results import run
from trials import ONE, column, empty, simulate

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")

# Three traps in the middle of a small plot.
HAZARDS = np.array([0.02, 0.04, 0.01])
CHECKS = [5, 10, 15, 20]
COUNTS = np.array([[4, 9, 2], [3, 5, 1], [0, 4, 2], [1, 2, 0]])
PLOT = ONE | field(SIDE, SIDE, SIDE / 2, f"n / {SIDE**2}") | {"Time/End": 30, "Parameters/n": 50}
PLOT |= {"Control traps/Sites": "stations.csv", "Control traps/Sigma": SIDE, "Control traps/To": 20}
PLOT |= {
    "Unknown n/Prior": "uniform(1, 300)",
    "Observations/Control": "traps",
    "Observations/File": "data.csv",
}
WHOLE = {"Chance/Deaths/u": 0}
POISSON = WHOLE | {"Chance/Start": "poisson"}


def write_stations(**columns):
    write_table("stations.csv", station="ABC", x=[SIDE / 2] * 3, y=[SIDE / 2] * 3, g0=HAZARDS, **columns)


def write_counts(counts=COUNTS, checks=CHECKS):
    write_table(site=list("ABC") * len(checks), time=np.repeat(checks, 3), count=np.ravel(counts))


def likelihood(settings, *values):
    return skerry.load(settings, quiet=True).likelihood()(values)


def totals_by_check(settings=PLOT):
    caught = []
    for end in CHECKS:
        caught.append(
            column(
                simulate(without(settings, "Observations", "Unknown") | {"Time/End": end}),
                "catches",
                "caught",
            )
        )
    return np.diff([np.zeros(3), *caught], axis=0)


@pytest.fixture(name="chances")
def chances_of_capture():
    """[check][trap] The share of the animals that each trap takes in each period, in a run of densities."""
    write_stations()
    write_counts()
    return totals_by_check(PLOT | {"Time/Step": 0.25}) / 50


@pytest.mark.parametrize("chance", [{}, POISSON], ids=["densities", "poisson start"])
def test_the_catches_are_poisson_counts(chances, chance):
    assert likelihood(PLOT | chance, 60) == approx(stats.poisson.logpmf(COUNTS, 60 * chances).sum(), abs=1e-3)


def test_those_of_a_fixed_number_are_multinomial(chances):
    counts, shares = np.r_[COUNTS.ravel(), 60 - COUNTS.sum()], np.r_[chances.ravel(), 1 - chances.sum()]
    assert likelihood(PLOT | WHOLE, 60) == approx(stats.multinomial.logpmf(counts, 60, shares), abs=1e-3)
    assert likelihood(PLOT | WHOLE, COUNTS.sum() - 1) == -np.inf
    # A Variation of 0 changes nothing but the method.
    by_particles = likelihood(PLOT | WHOLE | {"Observations/Variation": 0}, 60)
    assert by_particles == approx(stats.multinomial.logpmf(counts, 60, shares), abs=1e-3)


@pytest.mark.parametrize("chance", [{}, WHOLE, POISSON], ids=["densities", "fixed start", "poisson start"])
def test_the_number_left_is_negative_binomial(chances, chance):
    """With a flat prior, that holds whether the start is fixed or Poisson."""
    left = stats.nbinom(COUNTS.sum() + 1, chances.sum())
    found = fit(PLOT | chance)
    (entry,), (were,) = found["left"], found["were"]
    assert found["method"] == "exact" and entry["time"] == 20
    assert entry["mean"] == approx(left.mean(), rel=0.04)
    assert [entry[key] for key in ("q025", "q50", "q975")] == approx(left.ppf([0.025, 0.5, 0.975]), abs=2)
    assert were["mean"] == approx(COUNTS.sum() + entry["mean"]) and were["time"] == 0
    if not chance:
        return
    results = run(Path("fit/fitted.prm"), Path("out"), {"Posterior/Draws": "fit/draws.csv"})
    assert column(results, "chance", "mean", zone="all")[-1] == approx(left.mean(), rel=0.06)


def test_a_site_effect_has_a_closed_form(chances):
    settings = PLOT | {"Observations/Variation": "v", "Parameters/v": 0.5, "Unknown v/Prior": "uniform(0, 2)"}
    effects = stats.gamma(4, scale=1 / 4).ppf((np.arange(50000) + 0.5) / 50000)[:, None, None]
    exact = np.log(stats.poisson.pmf(COUNTS, 60 * chances * effects).prod(axis=1).mean(axis=0)).sum()
    own = skerry.load(settings, quiet=True).likelihood(gradients="adjoint")
    assert own([60, 0.5]) == approx(exact, abs=2e-3)
    slopes = [(own([60, 0.5] + h) - own([60, 0.5] - h)) / 2e-3 for h in 1e-3 * np.eye(2)]
    assert own.with_gradient([60, 0.5])[1] == approx(slopes, rel=1e-3) and own.by_differences == []


def test_a_device_keeps_its_effect_wherever_it_stands():
    counts, cameras = np.array([3, 9, 12, 1]), np.array(list("abba"))
    write_table(time=[1, 2, 3, 4], value=counts, camera=cameras)
    settings = without(PLOT, "Control", "Observations/Control", "Domain", "Parameters/d_u")
    settings |= {"Domain/Shape": "point", "Initial/u": "n", "Observations/Expected": "u"}
    settings |= {
        "Observations/Error": "poisson",
        "Observations/Variation": 0.5,
        "Observations/Device": "camera",
    }
    exact = 0
    for own in (counts[cameras == name] for name in "ab"):
        exact += stats.nbinom.logpmf(own.sum(), 4, 4 / (4 + 2 * 6)) + stats.binom.logpmf(
            own[0], own.sum(), 0.5
        )
    assert likelihood(settings, 6) == approx(exact)


def test_the_adjoint_follows_each_trap_through_its_checks():
    write_table("stations.csv", station="ABC", x=[0.2, 0.5, 0.9], y=[0.3, 0.7, 0.4], g0=HAZARDS)
    write_table(site=list("ABCABC"), time=[4, 7, 9, 12, 20, 16], count=[3, 5, 1, 0, 4, 2])
    settings = PLOT | field(1, 1, 0.1, "n * (1 + x)", "d") | {"Control traps/Sigma": 0.15, "Time/Step": 0.25}
    settings |= {"Model/Rates/u": "r * u", "Parameters/r": 0.02, "Parameters/d": 0.002}
    settings |= {"Unknown r/Prior": "normal(0, 0.1)", "Unknown d/Prior": "lognormal(-6, 1)"}
    own = skerry.load(settings, quiet=True).likelihood(gradients="adjoint")
    slopes = [(own(own.guess + h) - own(own.guess - h)) / (2 * h.sum()) for h in np.diag(1e-3 * own.guess)]
    assert own.with_gradient(own.guess)[1] == approx(slopes, rel=0.01)


@pytest.mark.parametrize("capacity", [1, 2])
def test_a_trap_that_fills(capacity):
    """The animals are so many that the traps do not deplete them."""
    write_stations()
    counts = np.array([[1, 2, 0], [2, 2, 1]]) * capacity - [[0, 1, 0], [1, 0, 1]]
    write_counts(counts, [10, 20])
    settings = PLOT | {"Control traps/Capacity": capacity, "Control traps/Checked every": 5}
    settings |= {"Control traps/g0": "g0 / 1e4", "Unknown n/Prior": "uniform(1, 1e6)", "Parameters/n": 1e5}
    loads = totals_by_check(without(settings, "Control traps/Capacity"))[0]
    exact = 0
    for load, own in zip(loads, counts.T):
        one = np.r_[stats.poisson.pmf(range(capacity), load), stats.poisson.sf(capacity - 1, load)]
        exact += np.log(np.convolve(one, one)[own]).sum()
    assert likelihood(settings, 1e5) == approx(exact, abs=0.01)


def test_a_catchability_that_varies_by_year():
    """Each year has one period of five nights."""
    write_table("stations.csv", station="ABC", x=[SIDE / 2] * 3, y=[SIDE / 2] * 3)
    write_counts(COUNTS[:2], [5, 370.25])
    settings = without(PLOT, "Control traps/To") | {"Control traps/Nights": 5, "Control traps/Every": 365.25}
    settings |= {"Time/End": 380, "Parameters/e": 1, "Chance/Years/e": "lognormal(0, 0.4)"}
    settings |= {"Control traps/g0": "0.03 * e", "Time/Step": 5}
    plain = simulate(without(settings, "Observations", "Unknown", "Chance") | {"Time/End": 5})
    hazard = -np.log1p(-column(plain, "catches", "caught").sum() / 50)
    factors = np.exp(0.4 * stats.norm.ppf((np.arange(600) + 0.5) / 600))
    first, second = np.meshgrid(hazard * factors, hazard * factors)
    taken = [-np.expm1(-first), -np.exp(-first) * np.expm1(-second)]
    sums = COUNTS[:2].sum(axis=1)
    split = sum(stats.multinomial.logpmf(row, row.sum(), [1 / 3] * 3) for row in COUNTS[:2])
    poisson = stats.poisson.pmf(sums[0], 60 * taken[0]) * stats.poisson.pmf(sums[1], 60 * taken[1])
    assert likelihood(settings | POISSON, 60) == approx(np.log(poisson.mean()) + split, abs=0.03)
    logs = (
        gammaln(61)
        - gammaln(sums + 1).sum()
        - gammaln(61 - sums.sum())
        - (60 - sums.sum()) * (first + second)
    )
    fixed = np.exp(logs) * taken[0] ** sums[0] * taken[1] ** sums[1]
    assert likelihood(settings | WHOLE, 60) == approx(np.log(fixed.mean()) + split, abs=0.03)
    found = fit(settings | {"Unknown n/Prior": "uniform(59.99, 60.01)", "Parameters/n": 60}, "--draws", 0)
    assert found["method"] == "gaussian"
    assert found["log_likelihood"] == approx(np.log(poisson.mean()) + split, abs=0.15)
    # The replicates' traps have good and bad years too.
    results = simulate(
        without(settings, "Observations", "Unknown") | {"Chance/Replicates": 2000, "Time/End": 5}
    )
    assert column(results, "chance", "q05", zone="all")[-1] == approx(
        50 * np.exp(-hazard * np.exp(0.658)), rel=0.03
    )


def write_records(animals=None):
    """The counts as a file of checks, whose first rows set the traps, and a row for each animal."""
    days = [f"2024-03-{day + 1:02}" for day in (0, *CHECKS)]
    write_stations()
    write_table("checks.csv", Station=list("abc") * 5, Date=np.repeat(days, 3), Observer=["x"] * 15)
    if animals is None:
        animals = [
            ("ABC"[trap], days[check + 1], "cat")
            for (check, trap), n in np.ndenumerate(COUNTS)
            for _ in range(n)
        ]
    write_table(**dict(zip(("trap", "date", "species"), zip(*animals, ("A", days[1], "rat")))))
    settings = without(PLOT, "Control traps/To") | {
        "Time/Start": "2024-03-01",
        "Control traps/Checks": "checks.csv",
    }
    return settings | {"Observations/Select": "species=cat"}


def test_stations_checks_and_animals_are_joined(chances):
    settings = write_records()
    assert likelihood(settings, 60) == approx(stats.poisson.logpmf(COUNTS, 60 * chances).sum(), abs=1e-3)
    fit(settings, "--draws", 0)
    assert sorted(numbers_of("residuals", "value")) == sorted(COUNTS.ravel())
    assert table_of("residuals")["line"].count("") == np.sum(COUNTS == 0)


def test_checks_that_caught_nothing_count_to_the_last(chances):
    settings = write_records([("B", "2024-03-04", "cat")])
    counts = np.zeros_like(COUNTS)
    counts[0, 1] = 1
    assert likelihood(settings, 9) == approx(stats.poisson.logpmf(counts, 9 * chances).sum(), abs=1e-3)
    until = {"Observations/Until": "2024-03-11"}
    assert likelihood(settings | until, 9) == approx(
        stats.poisson.logpmf(counts, 9 * chances)[:2].sum(), abs=1e-3
    )


def test_a_missing_count_is_not_a_zero(chances):
    counts = COUNTS.astype(object)
    counts[1, 1] = "NA"
    write_counts(counts)
    logs = stats.poisson.logpmf(COUNTS, 60 * chances)
    assert likelihood(PLOT, 60) == approx(logs.sum() - logs[1, 1], abs=1e-3)


@pytest.mark.parametrize(
    "animals, changes, words",
    [
        ([("D", "2024-03-06")], {}, "data.csv:3: the control 'traps' has no trap 'D'"),
        ([("A", "2024-03-26")], {}, "data.csv:3: the trap 'A' was not set"),
        ([("A", "2024-03-01")], {}, "data.csv:3: the trap 'A' was not set"),
        ([("B", "2024-03-05")], {"Control traps/Capacity": 1}, "data.csv:3: this makes 2 animals in 1 check"),
        ([], {"Observations/Expected": "u"}, "the Control says where and how"),
        ([], {"Control traps/g0": "uniform(0.01, 0.05)"}, "a fit learns g0 and Sigma"),
    ],
)
def test_records_that_contradict_the_traps_are_refused(animals, changes, words):
    settings = write_records([(*own, "cat") for own in [("B", "2024-03-06"), *animals]])
    assert words in refusal("check", empty(), settings=settings | changes)


@pytest.mark.parametrize(
    "row, words", [("z,2024-03-06,x", "is not among the Sites"), ("a,2024-03-06,y", "same time")]
)
def test_checks_that_contradict_the_stations_are_refused(row, words):
    settings = write_records()
    Path("checks.csv").write_text(Path("checks.csv").read_text() + row + "\n")
    message = refusal("check", empty(), settings=settings)
    assert "checks.csv:17" in message and words in message


def test_a_list_of_catches_must_say_when_it_ends():
    write_stations()
    write_table(site=["A", "B"], time=[5, 10])
    assert "set Until = DATE" in refusal("check", empty(), settings=PLOT)


@pytest.mark.parametrize(
    "counts, words",
    [
        ([4, "", 2] * 4, "data.csv:3: this count is empty"),
        (range(1, 13), "numbers the rows"),
    ],
)
def test_counts_that_could_mean_something_else_are_refused(counts, words):
    write_stations()
    write_counts(list(counts))
    assert words in refusal("check", empty(), settings=PLOT)


def test_one_zero_does_not_hide_the_other_checks():
    settings = without(write_records(), "Observations/Select")
    write_table(trap=["A", "B", "C"], date=["2024-03-06", "2024-03-21", "2024-03-21"], count=[0, 3, 1])
    assert "the last check of the trap 'A' has no row" in refusal("check", empty(), settings=settings)


def test_a_closed_trap_is_not_taken_for_a_set_one():
    settings = write_records()
    Path("checks.csv").write_text(
        Path("checks.csv").read_text().replace("Observer", "Status").replace("x", "closed", 1)
    )
    assert "whether the trap was working" in refusal("check", empty(), settings=settings)


def test_catches_after_the_control_has_stopped_are_refused():
    write_table(time=[5, 10, 15], count=[9, 4, 2])
    settings = without(PLOT, "Control") | {"Control traps/Rate": 0.1, "Control traps/To": 10}
    assert "data.csv:4: the control was not at work" in refusal("check", empty(), settings=settings)
