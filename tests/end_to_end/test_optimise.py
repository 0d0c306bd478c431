"""What a search for a plan writes, what it warns of, and what it refuses."""

import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import skerry
from conftest import attempt, command, scenario
from fits import numbers_of, table_of, without, write_table
from osgeo import gdal
from plans import CULL, LINE, best_plan, refused, try_plan
from pytest import approx
from tools.results import Results
from trials import ONE, boxes, empty, simulate

SPREADING = CULL | {
    "Domain/Shape": "rectangle",
    "Domain/Cell size": 0.1,
    "Model/Rates/u": "u * (1 - u / 200)",
    "Parameters/d_u": 0.01,
    "Initial/u": "100 * x * x",
    "Time/Step": 0.1,
    "Choice effort/By": "place",
    "Choice effort/Pieces": 2,
    "Choice effort/Spacing": 0.25,
}


def test_the_plan_is_an_ordinary_scenario_that_may_be_moved():
    found = best_plan(SPREADING | {"Control/Cost": 0.1}, "--starts", 1)
    assert found["objective"] < found["even"]["objective"] < found["no_action"]["objective"]
    assert found["even"]["cost"] == approx(found["cost"], rel=1e-4)
    assert "towards the east" in found["sentences"]["instructions"][0]
    Path("plan").rename("moved")
    assert attempt("run", "moved/plan.prm", "-o", "again").returncode == 0
    again = Results(Path("again"))
    assert again.series("u")[-1] == approx(found["objective"], rel=1e-9)
    means = numbers_of("schedule", "value", "moved")
    assert found["cost"] == approx(10 * means.mean() + again.summary["management"][0]["cost"], rel=1e-6)
    assert 19.99 < found["cost"] <= 20
    bands = gdal.Open("moved/maps/effort.tif").ReadAsArray()
    assert np.nanmean(bands, axis=(1, 2)) == approx(means, abs=0.02)


def test_outcome_against_budget():
    best_plan(CULL)
    costs, outcomes = (numbers_of("budgets", name, "plan") for name in ("cost", "objective"))
    assert costs == approx([0, 5, 10, 15, 20, 25, 30, 40], rel=1e-4)
    assert outcomes == approx(100 * np.exp(-costs / 10), rel=1e-6)


def test_a_period_has_its_dates_and_the_scenarios_own_value_holds_outside_it():
    found = best_plan(
        CULL
        | {"Time/Start": "2030-01-01", "Time/End": 4, "Parameters/effort": 0.1, "Choice effort/Pieces": 2}
        | {"Choice effort/From": "2031-01-01", "Choice effort/To": "2033-01-01"}
    )
    assert table_of("schedule", "plan")["to_date"] == ["2032-01-01", "2033-01-01"]
    assert found["no_action"]["objective"] == approx(100 * np.exp(-0.2))
    assert sum(found["choices"]["effort"]["values"]) == approx(1.8, rel=1e-4)


def test_a_map_on_an_interval():
    """With no movement, the effort levels what is left."""
    found = best_plan(CULL | LINE | {"Initial/u": "exp(x)", "Time/Step": 0.1, "Choice effort/By": "place"})
    assert found["objective"] == approx(np.exp(-1.5), rel=1e-3)
    assert skerry.report("plan").exists()


def test_threads_ranks_and_a_kill_change_nothing():
    def results(folder):
        return [Path(folder, name).read_bytes() for name in ("schedule.csv", "budgets.csv", "costs.csv")]

    best_plan(SPREADING, "--threads", 1, "--starts", 2)
    best_plan(SPREADING, "--starts", 2, folder="ranks", ranks=2)
    arguments = command("optimise", empty(), "-o", "killed", "--starts", 2, settings=SPREADING)
    with subprocess.Popen(arguments, stderr=subprocess.DEVNULL) as process:
        while sum(len(file.read_bytes().splitlines()) for file in Path("killed").glob("journal/*.txt")) < 30:
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(signal.SIGKILL)
    assert not Path("killed/plan.json").exists()
    assert "Resuming" in try_plan(SPREADING, "--starts", 2, "--resume", folder="killed").stderr
    assert results("killed") == results("plan")
    assert results("ranks")[0] == results("plan")[0]
    assert "has changed" in refused(SPREADING | {"Goal/Budget": 5}, "--starts", 2, "--resume")
    assert Path("plan/plan.json").exists()


def test_a_gain_from_a_trace_of_an_animal_is_called_an_artefact():
    """Prey that are all but wiped out starve their predator, and then come back from nothing."""
    found = best_plan(
        without(CULL, "Goal")
        | {"Model/Species": "u, v", "Model/Rates/u": "2 * u * (1 - u / 100) - u * v", "Initial/v": 1.5}
        | {"Model/Rates/v": "0.04 * u * v - v", "Initial/u": 25, "Time/End": 16, "Control/Species": "u"}
        | {"Choice effort/To": 4, "Choice effort/Range": "0, 6", "Goal/Maximise": "u - 1000 * v"}
        | {"Chance/Deaths/u": 0.5, "Chance/Replicates": 100}
    )
    assert found["objective"] > 90
    assert found["with_chance"]["objective"] < 10
    assert any("artefact" in warning for warning in found["warnings"])


@pytest.mark.parametrize("domain", [{"Time/End": 200}, LINE, LINE | {"Time/Step": 1}])
def test_a_price_that_follows_the_seasons_is_summed_over_them(domain):
    settings = CULL | {"Time/End": 100, "Goal/Spending": "effort * (1 - 0.5 * cos(2 * pi * t))"} | domain
    found = best_plan(settings | {"Goal/Budget": 2}, "--starts", 1)
    assert found["choices"]["effort"]["mean"] == approx(2 / settings["Time/End"], rel=1e-3)


def test_a_brief_start_is_summed_in_a_long_run():
    found = best_plan(CULL | {"Time/End": 100, "Goal/When": "throughout", "Goal/Spending": "effort / 50"})
    assert found["objective"] == approx(100 / 10, rel=1e-3)


def test_a_price_that_the_cells_do_not_resolve_is_warned_of():
    narrow = {"Domain/Cell size": 0.1, "Goal/Spending": "effort * (abs(x - 0.45) < 0.13)", "Goal/Budget": 0.4}
    assert any("over the budget" in warning for warning in best_plan(CULL | LINE | narrow)["warnings"])


@pytest.mark.parametrize(
    "costs", [{"Goal/Spending": "effort * u"}, {"Control/Cost": 1, "Goal/Yearly budget": 15}]
)
def test_costs_that_follow_whole_animals_are_warned_of(costs):
    found = best_plan(CULL | costs | {"Chance/Deaths/u": 0.1, "Chance/Replicates": 100})
    assert any("the budget holds for the numbers" in warning for warning in found["warnings"])


def test_a_quota_reaches_its_target_in_the_replicates():
    found = best_plan(
        without(CULL, "Control", "Goal")
        | {"Model/Rates/u": "-0.1 * u", "Initial/u": 20, "Time/End": 4, "Control/Quota": "effort"}
        | {"Chance/Deaths/u": 0.1, "Chance/Replicates": 10000, "Goal/Maximise": "eradication(u)"}
        | {"Goal/Spending": "effort", "Goal/Target": 0.9}
    )
    # The animals of the quota fall due at even intervals, and the others die by chance between them.
    quota = found["choices"]["effort"]["mean"]
    random = np.random.default_rng(3)
    left, time = np.full(40000, 20), np.zeros(40000)
    for due in (random.random(40000) + np.arange(21)[:, None]) / quota:
        left = random.binomial(left, np.exp(-0.1 * (np.minimum(due, 4) - time)))
        left, time = np.maximum(left - (due <= 4), 0), np.minimum(due, 4)
    assert np.mean(left == 0) == approx(0.9, abs=0.02) and not found["warnings"]


def test_a_small_value_in_a_wide_range_is_told():
    found = best_plan(CULL | {"Choice effort/Range": "0, 1e6", "Goal/Budget": 5})
    assert found["sentences"]["instructions"] == ["Set effort to 0.5."]


def test_a_gain_from_large_cells_is_called_an_artefact():
    found = best_plan(
        CULL
        | LINE
        | {"Domain/Extent": 40, "Domain/Cell size": 2, "Model/Rates/u": "u * (1 - u)", "Parameters/d_u": 0.1}
        | {
            "Initial/u": "x < 1",
            "Time/End": 20,
            "Time/Step": 0.1,
            "Goal/Spending": "effort",
            "Goal/Budget": 200,
        }
    )
    assert any("artefact of the mesh" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Goal/Minimise": "7 + 0 * u"}, "no choice affects this"),
        ({"Control/From": 2}, "no choice affects this"),
        ({"Choice effort/Range": "3, 3"}, "this range is empty"),
        ({"Choice effort/Range": "3, 10"}, "below the least possible cost, which is 30"),
        ({"Control/Cost per year": 9, "Goal/Yearly budget": 8}, "which is 9 in one year"),
        ({"Choice effort/Range": "-1, 1"}, "cannot be run with -1"),
        ({"Choice effort/To": 2}, "the run ends before this"),
        ({"Choice effort/Spacing": 1}, "this is for a map"),
        ({"Choice efort/Range": "0, 1"}, "efort"),
        ({"Goal/Discount": 3}, "Write 3% as 0.03"),
        ({"Goal/Minimise": "eradication(u)"}, "only individuals"),
        ({"Goal/Minimise": "log(u - 100)"}, "not a finite number"),
        ({"Control take/Quota": "effort", "Choice effort/Pieces": 2}, "cannot have Pieces"),
        ({"Unknown effort/Prior": "uniform(0, 1)"}, "is fitted too"),
    ],
)
def test_refusals(settings, words):
    assert words in refused(CULL | settings)
    assert not Path("plan/plan.json").exists()


def test_a_goal_and_a_choice_are_needed():
    assert "there is no goal" in refused(without(CULL, "Goal"))
    assert "nothing is to be chosen" in refused(without(CULL, "Choice") | {"Parameters/effort": 1})


@pytest.mark.parametrize("wanted", [0, 1])
def test_traps_that_are_called_off_catch_and_cost_nothing(wanted):
    write_table("traps.csv", x=[0.5], y=[0.5])
    results = simulate(
        boxes(0.1, land=(0, 0, 1, 1))
        | {"Initial/u": 10, "Control/Sites": "traps.csv", "Control/g0": 0.01, "Control/Sigma": 0.1}
        | {"Control/Cost per night": 2, "Control/Cost per year": 5, "Control/If": wanted}
    )
    assert (results.series("u")[-1] < 9.9) == wanted
    assert results.summary["management"][0]["cost"] == approx(wanted * (2 * 365.25 + 5), rel=1e-3)


def test_nights_of_trapping_are_chosen_with_no_warning():
    write_table("traps.csv", x=[0.5], y=[0.5])
    plan = best_plan(
        ONE
        | boxes(0.1, land=(0, 0, 1, 1))
        | {"Initial/u": 1000, "Control/Sites": "traps.csv", "Control/g0": 0.01, "Control/Sigma": 0.1}
        | {"Control/Nights": "nights", "Control/Cost per night": 2, "Choice nights/Range": "0, 100"}
        | {"Goal/Minimise": "u", "Goal/Budget": 60}
    )
    assert plan["choices"]["nights"]["values"] == approx([60 / 2], rel=1e-3)
    assert plan["warnings"] == []


def test_python():
    plan = skerry.load(SPREADING).optimise(starts=1)
    points, efforts = plan.field("effort")
    assert efforts.shape == (2, len(points))
    assert plan.values("effort") == approx(plan.table()["value"], rel=1e-6)
    assert skerry.load(plan.scenario).run().total("u")[-1] == approx(plan.objective, rel=1e-9)
    assert plan.map("effort", 1).get_title() == "effort from t = 0.5 to 1"
    assert "The optimum is local" in str(plan)
    result, objective = plan.result, plan.objective
    del plan
    assert result.table()["total"][-1] == approx(objective, rel=1e-9)


def test_the_worked_study_in_a_small_form():
    coarse = {"Domain/Cell size": 1, "Time/Step": 0.25}
    for arguments, settings in (
        (("fit", scenario("marion/survey"), "-o", "fit", "--draws", 200, "--starts", 1), coarse),
        (
            (
                "optimise",
                scenario("marion/hunt"),
                "--posterior",
                "fit",
                "-o",
                "plan",
                "--starts",
                1,
                "--rounds",
                1,
            ),
            coarse | {"Choice hunting/Spacing": 4, "Goal/Draws": 2, "Chance/Replicates": 40},
        ),
    ):
        done = attempt(*arguments, settings=settings)
        assert done.returncode == 0, done.stderr
    plan = json.loads(Path("plan/plan.json").read_text())
    assert plan["cost"] <= plan["goal"]["budget"]
    assert plan["objective"] > plan["even"]["objective"] > plan["no_action"]["objective"]
    chance = plan["objective"]
    assert plan["eradication"][0]["probability"] == approx(
        chance, abs=4 * np.sqrt(chance * (1 - chance) / 40)
    )
    for folder in ("fit", "plan", "plan/run"):
        assert attempt("report", folder).returncode == 0
