"""The land that counts for a success, and bait that decays."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from chances import LINE, POINT, assert_share, kendall, linear, verdict
from conftest import attempt
from plans import best_plan
from pytest import approx
from tools.results import read_rows
from trials import ONE, analysis, boxes, column, empty, perform, simulate

REPLICATES = 1000
CLEARED = kendall(1, 4, 1) ** 10  # ten animals, with births at the rate 1, deaths at 1 and a cull at 3


def island_and_islet():
    settings = boxes(0.25, main=(0, 0, 2, 1), islet=(3, 0, 1, 1)) | linear(1, 1, REPLICATES)
    # A Poisson start would split the animals between the islands at random.
    settings |= {
        "Release a/Count": 10,
        "Release a/At": "1, 0.5",
        "Release b/Count": 30,
        "Release b/At": "3.5, 0.5",
    }
    return settings | {
        "Release a/Radius": 0.3,
        "Release b/Radius": 0.3,
        "Control/Zones": "main",
        "Control/Rate": 3,
    }


def test_an_untreated_islet_does_not_count_against_the_success():
    settings = island_and_islet()
    results = simulate(settings | {"Output/Every": 0.25})
    (found,) = verdict(results)["eradication"]
    assert_share(found["probability"], CLEARED, REPLICATES)
    assert found["everywhere"] == 0 and [island["name"] for island in found["islands"]] == ["main", "islet"]
    for time, chance in zip(
        (0.25, 0.5, 0.75, 1), column(results, "eradication", "probability")[1:], strict=True
    ):
        assert_share(chance, kendall(1, 4, time) ** 10, REPLICATES)
    times = [row["eradicated_u"] for row in read_rows(results.folder / "replicates.csv")]
    assert_share(
        np.mean([time != "" and float(time) <= 0.75 for time in times]), kendall(1, 4, 0.75) ** 10, REPLICATES
    )
    assert analysis(settings)["eradication"][0]["probability"] == approx(CLEARED, rel=0.002)
    assert analysis(settings | {"Chance/Target": "all"})["eradication"][0]["probability"] < 1e-6
    assert attempt("report", "out").returncode == 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "are left on the treated land" in page and "left anywhere is 0%" in page


def test_a_fence_bounds_the_treated_land():
    settings = LINE | linear(1, 1, REPLICATES) | {"Initial/u": 10, "Chance/Start": "poisson"}
    settings |= {"Zone pen/Where": "x < 1", "Fence/Zone": "pen", "Control/Zones": "pen", "Control/Rate": 3}
    exact = math.exp(-10 * (1 - kendall(1, 4, 1)))
    assert_share(verdict(simulate(settings))["eradication"][0]["probability"], exact, REPLICATES)
    assert analysis(settings)["eradication"][0]["probability"] == approx(exact, rel=0.002)


def test_the_target_may_be_a_part_of_an_island():
    """Animals that only move stay a Poisson process, so one unit of land is empty with exp(-density)."""
    settings = LINE | linear(0, 0, REPLICATES) | {"Initial/u": 0.8, "Chance/Start": "poisson"}
    settings |= {"Zone west/Where": "x < 1", "Chance/Target": "west"}
    results = simulate(settings)
    assert_share(verdict(results)["eradication"][0]["probability"], math.exp(-0.8), REPLICATES)
    assert analysis(settings)["eradication"][0]["probability"] == approx(math.exp(-0.8), rel=1e-4)
    simulate(settings, folder="two", ranks=2)
    assert Path("two/eradication.csv").read_bytes() == Path("out/eradication.csv").read_bytes()
    refused = attempt("check", empty(), settings=ONE | settings | {"Chance/Target": "wets"})
    assert refused.returncode == 2 and "Chance/Target" in refused.stderr and "west" in refused.stderr


def test_a_plan_and_a_sweep_give_the_chance_for_the_treated_land():
    settings = island_and_islet() | {
        "Parameters/effort": 1,
        "Control/Rate": "effort",
        "Chance/Replicates": 200,
    }
    goal = {"Goal/Maximise": "eradication(u)", "Goal/Spending": "effort", "Goal/Budget": 9}
    found = best_plan(ONE | settings | goal | {"Choice effort/Range": "0, 10"})
    assert found["objective"] == approx(CLEARED, rel=0.005)
    assert "on the treated land" in json.dumps(found["sentences"])
    perform("sweep", settings, "--vary", "Parameters/effort=3,4", "-o", "swept")
    rows = [row for row in read_rows(Path("swept/sweep.csv")) if row["zone"] == "all"]
    assert_share(float(rows[0]["eradication"]), CLEARED, 200)
    assert float(rows[0]["absent"]) == 0


@pytest.mark.parametrize("domain", [POINT, LINE | {"Domain/Extent": 1}])
def test_bait_decays_with_its_half_life(domain):
    settings = domain | {
        "Initial/u": 100,
        "Control/Rate": 150,
        "Control/From": 0.3,
        "Control/Half life": "5 days",
    }
    survival = math.exp(-150 * 5 / 365.25 / math.log(2))
    assert simulate(settings).series("u")[-1] == approx(100 * survival, rel=1e-3)
    found = analysis(settings | linear(0, 0, 1) | {"Initial/u": 10})["eradication"][0]["probability"]
    assert found == approx((1 - survival) ** 10, abs=0.005)


@pytest.mark.parametrize(
    ("control", "cause"),
    [
        ({"Control/Rate": 1, "Control/Half life": 0}, "Half life"),
        ({"Control/Quota": 1, "Control/Half life": 1}, "only a Rate"),
    ],
)
def test_a_half_life_that_makes_no_sense_is_refused(control, cause):
    refused = attempt("check", empty(), settings=ONE | POINT | control)
    assert refused.returncode == 2 and cause in refused.stderr


def test_a_small_zone_does_not_give_its_name_to_an_island():
    settings = island_and_islet() | {"Zone summit/Where": "x < 0.5", "Zone slopes/Where": "x >= 0.5"}
    results = simulate(settings | {"Control/Zones": "summit", "Chance/Replicates": 1})
    assert [island["name"] for island in verdict(results)["eradication"][0]["islands"]] == ["", ""]
