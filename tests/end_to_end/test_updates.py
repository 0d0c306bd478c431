"""A fit's tests of itself, and the forecasts and plans that go on from its state."""

import json
from pathlib import Path

import numpy as np
import pytest
from chains import transition
from conftest import attempt
from fits import DECAY, fit, numbers_of, try_fit, without, write_table
from pytest import approx
from test_fit_fates import BREEDING, CATCHES, write_catches
from test_fit_years import WALK
from tools.results import run
from trials import column, empty
from validation.coverage import CASES, covered


def verdicts(found):
    return {test["test"]: test["passed"] for test in found["tests"]}


def write_walk(years=30):
    times = np.arange(years + 1)
    draw = np.random.default_rng(3)
    logs = 4 + np.r_[0, np.cumsum(draw.normal(0.1, 0.2, years))] + draw.normal(0, 0.05, years + 1)
    write_table(time=times, value=np.exp(logs))
    return logs


def test_missing_yearly_noise_is_the_headline():
    write_walk()
    settings = WALK | {"Time/End": 30, "Observations/Error": "lognormal(s)", "Parameters/s": 0.1}
    settings |= {"Unknown s/Prior": "loguniform(0.01, 1)"}
    done = try_fit(without(settings, "Chance"))
    found = json.loads(Path("fit/fit.json").read_text())
    assert not found["trusted"] and not verdicts(found)["sequence"]
    assert "lacks yearly noise" in done.stdout.splitlines()[0]
    found = fit(settings)
    assert found["trusted"] and set(verdicts(found)) == {"scatter", "sequence", "forecast"}


def test_a_failed_fit_gives_no_intervals():
    write_catches((60, 5, 55, 3, 40, 1, 30, 1))
    settings = BREEDING | {"Initial/u": 300, "Parameters/b": 0.2}
    first, second = fit(settings)["headline"]
    assert "fails its own tests" in first
    assert "perhaps" in second and "interval" not in second and "chance" not in second


@pytest.mark.parametrize(
    "pattern, failed", [("even", set()), ("by site", {"sites"}), ("trend", {"neighbours"})]
)
def test_residuals_in_space(pattern, failed):
    draw = np.random.default_rng(1)
    places = np.linspace(0.01, 0.99, 60)
    effects = {"even": 0 * places, "by site": 0.3 * (-1) ** np.arange(60), "trend": 0.25 * np.sin(6 * places)}
    means = np.tile(20 * (1 + effects[pattern]), 4)
    write_table(time=np.repeat([1, 2, 3, 4], 60), x=np.tile(places, 4), value=draw.poisson(means))
    settings = DECAY | {"Domain/Shape": "interval", "Domain/Extent": 1, "Domain/Cell size": 0.25}
    found = fit(
        settings | {"Parameters/d_u": 1, "Parameters/m": 0.01, "Unknown m/Prior": "normal(0, 0.1)"},
        "--draws",
        400,
    )
    in_space = {name for name in ("sites", "neighbours") if not verdicts(found)[name]}
    assert (
        in_space >= failed
        and (failed or found["trusted"])
        and ("neighbours" in in_space) == (pattern == "trend")
    )


@pytest.mark.parametrize("last, passed", [(24, True), (60, False)])
def test_a_forecast_of_the_last_rows(last, passed):
    """With a flat prior on a constant mean, the next count is negative binomial: 20 (13 to 29)."""
    write_table(time=[1, 2, 3, 4, 5], value=[18, 22, 19, 20, last])
    settings = without(DECAY, "Unknown m", "Parameters/m") | {"Model/Rates/u": 0, "Time/End": 5}
    (test,) = [test for test in fit(settings)["tests"] if test["test"] == "forecast"]
    assert [test["since"], test["rows"], test["observed"], test["passed"]] == [4, 1, last, passed]
    assert [test[key] for key in ("q05", "q50", "q95")] == approx([12, 20, 29], abs=1.5)
    (test,) = [test for test in fit(settings, "--since", 3)["tests"] if test["test"] == "forecast"]
    assert [test["rows"], test["observed"]] == [2, 20 + last]


def test_a_forecast_keeps_the_years_that_the_fit_has_seen():
    logs = write_walk(10)
    fit(WALK | {"Time/End": 11, "Output/Every": 1})
    for state, spread in (("true", 0.05), ("false", None)):
        results = run(
            Path("fit/fitted.prm"),
            Path(state),
            {"Posterior/Draws": "fit/draws.csv", "Posterior/State": state},
        )
        low, middle, high = (
            np.log(column(results, "chance", key, zone="all")) for key in ("q05", "q50", "q95")
        )
        if spread is None:
            assert (high - low)[10] / 3.29 > 0.6
            continue
        assert middle[:11] == approx(logs, abs=0.05)
        assert (high - low)[10:] / 3.29 == approx([spread, np.sqrt(spread**2 + 0.04 * 1.1)], rel=0.15)


def test_a_scenario_without_the_data_takes_only_the_parameters():
    write_catches()
    fit(BREEDING, "--draws", 400)
    settings = without(BREEDING, "Observations", "Unknown")
    settings |= {"Control/Rate": "0 * p", "Control/Variation": 0}
    Path("bare.prm").write_text("subsection Parameters\n  set p = 0.5\nend\n")
    done = attempt(
        "run", "bare.prm", "--posterior", "fit", "-o", "out", settings=without(settings, "Parameters/p")
    )
    assert "takes only the fitted parameters" in done.stderr
    assert json.loads(Path("out/chance.json").read_text())["totals"]["u"]["mean"] == approx(
        22 * np.exp(2.7), rel=0.05
    )


def test_an_update_plans_the_rest_with_the_money_that_is_left():
    settings = BREEDING | {"Time/End": 10, "Control cull/Rate": "effort", "Choice effort/Range": "0, 5"}
    settings |= {
        "Choice effort/Pieces": 10,
        "Goal/Maximise": "eradication(u)",
        "Goal/Spending": "100 * effort",
    }
    settings |= {"Goal/Budget": 1000, "Control cull/Variation": 0}
    write_catches(CATCHES[:6])
    assert attempt("update", empty(), "-o", "six", settings=settings | {"Goal/Spent": 600}).returncode == 0
    write_catches()
    done = attempt(
        "update", empty(), "-o", "eight", "--earlier", "six", settings=settings | {"Goal/Spent": 850}
    )
    assert done.returncode == 0, done.stderr
    plan = json.loads(Path("eight/plan/plan.json").read_text())
    assert plan["cost"] == approx(150, rel=1e-3) and "when 150 of the budget" in done.stdout
    assert sorted(set(numbers_of("schedule", "from", "eight/plan"))) == [8, 9]
    state = json.loads(Path("eight/fit/state.json").read_text())
    left = np.bincount([round(own[-1]) for own in state["totals"][0]["values"]], minlength=41)[:41]
    first, second = (
        transition(40, 0.5, 0.2 + rate) for rate in numbers_of("schedule", "value", "eight/plan")[:2]
    )
    assert plan["objective"] == approx((left @ first @ second)[0] / left.sum(), abs=0.03)
    (test,) = [
        test for test in json.loads(Path("eight/fit/fit.json").read_text())["tests"] if "since" in test
    ]
    assert [test["since"], test["observed"]] == [6, 1]
    assert '"fits":' in Path("eight/comparison.html").read_text()


@pytest.mark.parametrize("case, count", [("point", 24), ("map", 6)])
def test_intervals_hold_the_truth(case, count):
    """The long study is in docs/validation.md. Right intervals fail here once in a thousand times."""
    hits = np.array([list(covered(CASES[case], seed).values()) for seed in range(count)])
    assert np.all(hits.sum(axis=0) >= {24: 15, 6: 2}[count]) and hits.mean() > 0.7


def test_a_late_plan_is_for_the_few_draws_with_survivors():
    """Hunting is as good in either year and cheaper in the second, so the money belongs there."""
    write_catches((*CATCHES, 0, 0, 0))
    settings = BREEDING | {"Time/End": 13, "Control cull/Rate": "effort", "Control cull/Variation": 0}
    settings |= {"Choice effort/Range": "0, 5", "Choice effort/Pieces": 13, "Chance/Replicates": 50}
    settings |= {"Goal/Maximise": "eradication(u)", "Goal/Spending": "effort * (t < 12 ? 4 : 1)"}
    done = attempt("update", empty(), "-o", "late", settings=settings | {"Goal/Budget": 2})
    assert done.returncode == 0, done.stderr
    assert json.loads(Path("late/fit/fit.json").read_text())["left"][0]["absent"] > 0.94
    assert numbers_of("schedule", "value", "late/plan")[:2] == approx([0, 2], abs=0.05)
