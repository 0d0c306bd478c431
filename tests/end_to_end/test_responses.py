"""Controls that stop or respond, the reasons for a failure, the costs, and plans that choose among them."""

import math
from pathlib import Path

import numpy as np
import pytest
import skerry
from campaigns import DAYS, HUNDRED, assert_tally, chance_of, control, field, plot, refused, still, tracks
from chances import LINE, POINT, assert_share, verdict
from conftest import scenario
from plans import best_plan
from pytest import approx
from tools.results import read_rows, run
from trials import ONE, boxes, column, simulate


def all_caught(animals, exposure):
    """Each next catch must come within the rule's time."""
    return math.prod(-math.expm1(-n * exposure) for n in range(1, animals + 1))


@pytest.mark.parametrize(
    "settings",
    [
        lambda: DAYS
        | POINT
        | {"Initial/u": 10}
        | control(Rate=0.05, Until="20 days with no catch", Variation=0),
        lambda: DAYS
        | LINE
        | {"Initial/u": 2.5, "Parameters/d_u": 0.01}
        | control(Rate=0.05, Until="20 days with no catch", Variation=0),
        lambda: plot(10, Until="20 days with no catch"),
        lambda: plot(10, Until="20 trap nights with no catch", Nights=4, Every=7),
    ],
    ids=["point", "line", "trap", "trap nights"],
)
def test_a_rule_may_stop_a_control_too_soon(settings):
    results = simulate(settings() | still(3000) | {"Time/End": 500})
    entry, (rule,) = chance_of(results), verdict(results)["controls"]
    assert_share(entry["probability"], all_caught(10, 1), 3000)
    assert rule["stopped"] == 1
    assert rule["stopped_too_soon"] == approx(1 - entry["probability"]) == entry["failures"]["early_stop"]


def test_the_end_and_the_cost_follow_the_last_catch():
    settings = DAYS | POINT | {"Initial/u": 1, "Time/End": 100} | still(4000)
    results = simulate(
        settings | control(Rate=0.05, Until="20 days with no catch", Cost_per_year=3, Variation=0)
    )
    # The wait for the one animal adds to the 20 days, if it is no longer than they are.
    mean = 20 + 20 * (1 - 2 / math.e)
    (rule,) = verdict(results)["controls"]
    assert rule["ended"]["mean"] == approx(mean, abs=4 * rule["ended"]["sd"] / math.sqrt(4000))
    assert rule["ended"]["q05"] == 20 and verdict(results)["cost"]["mean"] == approx(
        3 * rule["ended"]["mean"]
    )


def test_a_density_stops_when_less_than_one_animal_is_caught_in_the_time():
    results = simulate(DAYS | HUNDRED | {"Time/End": 200} | control(Rate=0.05, Until="4 weeks with no catch"))
    stop = 20 * math.log(100 * math.expm1(1.4))
    assert results.summary["management"][0]["stopped"] == approx(stop, abs=0.1)
    assert results.series("u")[-1] == approx(1 / math.expm1(1.4), rel=5e-3)


def test_repeated_searches_stop_after_blank_ones():
    settings = DAYS | POINT | {"Initial/u": 1, "Time/End": 400} | still(3000)
    results = simulate(settings | control(Fraction=0.3, Every=30, Until="90 days with no catch", Variation=0))
    assert_share(chance_of(results)["probability"], 1 - 0.7**4, 3000)


def test_a_catch_is_known_only_at_the_check():
    results = simulate(
        plot(1, 5, Checked_every=7, Until="10 days with no catch") | still(20) | {"Time/End": 40}
    )
    assert verdict(results)["controls"][0]["ended"]["mean"] == approx(17)


def searched(**keys):
    """Two animals live 600 m apart. A dog finds the western one half of the time."""
    settings = field(1, 0.4, 0.02, 0) | {"Time/End": 30}
    for name, x in (("west", 0.2), ("east", 0.8)):
        settings |= {
            f"Release {name}/Count": 1,
            f"Release {name}/At": f"{x}, 0.2",
            f"Release {name}/Radius": 1e-7,
        }
    settings |= control(
        "dog",
        Tracks=tracks([(0.2, 0), (0.2, 0.4)]),
        Swath=0.2,
        Fraction=0.5,
        From=2,
        Removes="no",
        Variation=0,
    )
    return settings | control(
        "traps", After="dog", Spacing=0.04, Radius=0.15, Nights=10, g0=0.02, Sigma=0.03, **keys
    )


@pytest.mark.parametrize("delay, nights", [(1, 10), (24, 4)])
def test_a_find_starts_traps_round_that_place(delay, nights):
    results = simulate(searched(Delay=delay, Cost_per_night=2) | still(2000))
    grid = (np.arange(-10, 10) + 0.5) * 0.04
    squares = np.add.outer(grid**2, grid**2)
    squares = squares[squares <= 0.15**2]
    hazard = -np.log1p(-0.02 * np.exp(-squares / (2 * 0.03**2))).sum()
    assert_tally(results, 0.5 * -math.expm1(-nights * hazard), "traps", bias=0.005)
    dog, traps = verdict(results)["controls"]
    assert_share(dog["found"]["mean"], 0.5, 2000)
    assert traps["nights"]["mean"] == approx(dog["found"]["mean"] * nights * len(squares))
    assert verdict(results)["cost"]["mean"] == approx(2 * traps["nights"]["mean"])
    assert results.series("u")[-1] == approx(2) and results.summary["management"][0]["found"] == approx(0.5)


def test_failures_are_put_down_to_their_reasons():
    hidden = chance_of(simulate(HUNDRED | still(1000) | control(Rate=40, Never=0.01, Variation=0)))
    assert (
        hidden["failures"]["avoidance"] == approx(1 - hidden["probability"]) and hidden["probability"] < 0.5
    )
    lucky = chance_of(simulate(HUNDRED | still(1000) | control(Rate=5, Variation=0)))
    assert lucky["failures"]["luck"] == approx(1 - lucky["probability"]) and lucky["probability"] < 0.6


@pytest.mark.parametrize("idle", [{"If": 0}, {"From": 5}, {"Removes": "no"}], ids=str)
def test_a_control_that_removes_nothing_treats_no_land(idle):
    settings = boxes(0.5, main=(0, 0, 1, 1), islet=(2, 0, 1, 1)) | {"Initial/u": 10} | still(20)
    settings |= control("bait", Zones="main", Rate=50, Variation=0) | control("idle", Rate=1, **idle)
    assert chance_of(simulate(settings))["probability"] == 1


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"Checked_every": "3 years"}, "far longer than the run"),
        ({"Nights": 5, "Every": 30, "Until": "20 days with no catch"}, "pause between two rounds"),
    ],
)
def test_a_doubtful_interval_gets_a_warning(keys, words):
    assert words in " ".join(simulate(plot(1, **keys) | {"Time/End": 60}).summary["warnings"])


def test_reinvasion_is_told_from_survival():
    settings = LINE | still(2000) | {"Initial/u": 5, "Chance/Start": "poisson", "Shore/Inflow": 0.25}
    entry = chance_of(simulate(settings | control(Fraction=0.98, Variation=0)))
    assert_share(entry["failures"]["luck"], -math.expm1(-0.4), 2000)
    assert_share(entry["failures"]["reinvasion"], math.exp(-0.4) * -math.expm1(-0.5), 2000)


def test_swimmers_and_their_young_are_reinvaders():
    settings = (
        boxes(0.25, main=(0, 0, 1, 1), islet=(1.2, 0, 1, 1))
        | {"Initial/u": 10, "Model/Rates/u": "u"}
        | still(300)
    )
    settings |= {"Jump/Rate": 0.5, "Jump/Scale": 0.3} | control(Zones="main", Fraction=1, Variation=0)
    entry = chance_of(simulate(settings))
    assert 0.1 < entry["failures"]["reinvasion"] == approx(1 - entry["probability"])


def test_costs_are_tabled_by_item_and_year():
    settings = field(1, 0.5, 0.25, 200) | {
        "Time/Unit": "year",
        "Time/End": 2.5,
        "Output/Every": 2.5,
        "Time/Step": 0.02,
    }
    settings |= control(
        "cull",
        Rate=1,
        From=0.5,
        Fixed_cost=1000,
        Cost=10,
        Cost_per_year=100,
        Cost_per_hectare=2,
        Person_days_per_year=30,
        Variation=0,
    )
    settings |= control(
        "walk",
        Fraction=0,
        Every=1,
        Tracks=tracks([(0, 0.2), (1, 0.2)]),
        Swath=0.1,
        Cost_per_km=7,
        Fixed_person_days=4,
    )
    results = simulate(settings | still(1000))
    expected = {
        ("cull", "fixed", 1): (1000, 0),
        ("cull", "hectares", 1): (100, 0),
        ("walk", "fixed", 1): (0, 4),
    }
    for year, (start, end) in enumerate([(0, 0.5), (0.5, 1.5), (1.5, 2)], 1):
        expected["cull", "animals", year] = (1000 * (math.exp(-start) - math.exp(-end)), 0)
        expected["cull", "time", year] = (100 * (end - start), 30 * (end - start))
        expected["walk", "km", year] = (7, 0)
    for file, tolerance in (("costs.csv", 1e-6), ("chance_costs.csv", 0.04)):
        rows = read_rows(results.folder / file)
        found = {
            (row["control"], row["item"], int(row["year"])): (float(row["cost"]), float(row["person_days"]))
            for row in rows
        }
        assert found.keys() == expected.keys()
        assert [found[key] for key in expected] == [
            approx(value, rel=tolerance) for value in expected.values()
        ]
    assert verdict(results)["person_days"]["mean"] == approx(64)
    assert sum(year["cost"]["mean"] for year in verdict(results)["years"]) == approx(
        verdict(results)["cost"]["mean"]
    )


def test_a_plan_keeps_to_its_person_days():
    settings = HUNDRED | {"Choice a/Range": "0, 5", "Choice b/Range": "0, 5", "Goal/Minimise": "u"}
    settings |= control("a", Rate="a", Cost_per_year="a", Person_days_per_year="3 * a")
    settings |= control("b", Rate="b", Cost_per_year="3 * b", Person_days_per_year="b")
    plan = best_plan(ONE | settings | {"Goal/Budget": 7, "Goal/Person-days": 5})
    assert [plan["choices"][name]["mean"] for name in "ab"] == approx([1, 2], abs=2e-3)
    assert plan["person_days"] <= 5 and plan["cost"] <= 7


def test_a_plan_chooses_the_cheapest_stopping_rule_that_is_sure_enough():
    settings = DAYS | POINT | {"Initial/u": 10, "Time/End": 600} | still(1500)
    settings |= control(Rate=0.05, Until="quiet days with no catch", Cost_per_year=1, Variation=0)
    plan = best_plan(
        ONE
        | settings
        | {"Choice quiet/Range": "10, 160", "Goal/Maximise": "eradication(u)", "Goal/Target": 0.9}
    )
    # The options are 10, 16, 25, 40, 63, 101 and 160 days; 40 gives 84.7% and 63 gives 95.5%.
    assert plan["choices"]["quiet"]["mean"] == 63
    assert_share(plan["objective"], all_caught(10, 0.05 * 63), plan["replicates"])


def test_a_plan_chooses_a_spacing_and_a_check_interval():
    settings = field(0.4, 0.4, 0.04, 60) | still(150) | {"Time/End": 24}
    settings |= control(
        Spacing="gap * 1 m",
        Checked_every="pause",
        g0=0.3,
        Sigma="40 m",
        Capacity=1,
        Cost_per_check=1,
        Variation=0,
    )
    settings |= {
        "Choice gap/Options": "100, 200, 400",
        "Choice pause/Options": "1, 6, 24",
        "Goal/Maximise": "eradication(u)",
    }
    plan = best_plan(ONE | settings | {"Goal/Budget": 70})
    # Four traps that are checked daily cost 96, and the other affordable plans leave far more land out.
    assert [plan["choices"][name]["mean"] for name in ("gap", "pause")] == [100, 6]
    assert plan["cost"] == 64 and plan["objective"] > 0.5


def whole_campaign():
    settings = field(0.4, 0.2, 0.04, 2000, 2e-5) | {
        "Model/Rates/u": "0.05 * season(0, 0.05) * u",
        "Output/Every": 10,
        "Time/End": 40,
    }
    settings |= {"Zone pen/Where": "x > 0.32", "Fence/Zone": "pen", "Fence/From": 5}
    lines = tracks([(0, 0.03), (0.4, 0.05)], [(0, 0.16), (0.4, 0.14)])
    settings |= control(
        "bait",
        Tracks=lines,
        Swath=0.08,
        Sigma=0.01,
        Rate=0.2,
        Doses=30,
        To=30,
        Variation=0.5,
        Become_shy=0.1,
        Cost=1,
    )
    traps = {
        "Spacing": 0.1,
        "g0": 0.1,
        "Sigma": 0.03,
        "Capacity": 1,
        "Checked_every": 3,
        "Bycatch": 0.1,
        "Never": 0.1,
    }
    return (
        settings
        | control("traps", **traps, From=8, Until="60 nights with no catch", Cost_per_check=1)
        | still(24)
    )


def test_a_campaign_is_the_same_resumed_and_on_ranks():
    settings = whole_campaign() | {"Time/Step": 0.5}
    whole = simulate(settings, folder="whole")
    simulate(settings | {"Time/End": 20}, folder="resumed", ranks=2)
    for results in (
        simulate(settings, "--resume", folder="resumed"),
        simulate(settings, folder="ranks", ranks=2),
    ):
        assert results.series("u") == approx(whole.series("u"), rel=1e-7)
        for table, name in (
            ("catches", "caught"),
            ("costs", "cost"),
            ("replicates", "total_u"),
            ("chance_costs", "cost"),
        ):
            assert column(results, table, name) == approx(column(whole, table, name), rel=1e-6)


@pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")
def test_python_runs_a_campaign_as_the_command_does():
    settings = ONE | whole_campaign() | {"Time/Step": 0.5}
    results = simulate(settings)
    chance = skerry.load(settings, quiet=True).chance()
    assert chance.total("u")[-1] == approx(np.mean(column(results, "replicates", "total_u")))
    assert Path(skerry.funder_page(results.folder)) == results.folder / "funder.html"


def test_the_worked_operation_is_short_and_fails_for_several_reasons():
    file = scenario("rodents/operation")
    assert len(file.read_text().splitlines()) < 100
    results = run(
        file, Path("out"), {"Domain/Cell size": 0.05, "Chance/Replicates": 200, "Accuracy/Estimate": "false"}
    )
    entry = chance_of(results)
    assert (
        results.series("R", "island")[0] > 10_000
        and len(column(results, "catches", "x", control="trap grid")) > 2000
    )
    assert entry["everywhere"] == 0 < entry["probability"] == approx(1 - sum(entry["failures"].values()))
    assert sum(share > 0 for share in entry["failures"].values()) >= 2


@pytest.mark.parametrize(
    "settings, cause",
    [
        (lambda: HUNDRED | control(Rate=1, Until="soon"), "90 days with no catch"),
        (lambda: HUNDRED | control(Rate=1, Until="0 days with no catch"), "Until"),
        (lambda: HUNDRED | control(Rate=1, Until="20 nights with no catch"), "effort of traps"),
        (lambda: HUNDRED | control(Fraction=0.5, Until="20 days with no catch"), "nothing to stop"),
        (lambda: HUNDRED | control(Rate=1, Cost_per_km=1), "length of Tracks"),
        (lambda: HUNDRED | control(Rate=1, Cost_per_hectare=1), "two dimensions"),
        (searched, "needs individuals"),
        (lambda: searched() | still(5) | control("traps", After="cat"), "cat"),
        (lambda: searched() | still(5) | control("traps", After="traps"), "start itself"),
        (lambda: HUNDRED | control(Rate=1, Doses=5, Removes="no"), "no lethal doses"),
        (lambda: searched(Every=10) | still(5), "anew after each find"),
        (lambda: HUNDRED | {"Report/Names/rats": "rats"}, "rats"),
    ],
)
def test_what_makes_no_sense_is_refused(settings, cause):
    assert cause in refused(settings())
