"""Traps against integrals of their hazard."""

import math
from pathlib import Path

import numpy as np
import pytest
from conftest import refusal
from scipy.integrate import quad
from tools.results import read_rows
from trials import ONE, boxes, column, empty, orders, perform, simulate

SQUARE = {"Domain/Shape": "rectangle", "Domain/Extent": "4, 4", "Domain/Cell size": 0.1}


def traps(text, **keys):
    Path("traps.csv").write_text(text)
    keys = {"Sites": "traps.csv", "g0": 0.2, "Sigma": 0.3} | keys
    return {f"Control/{key.replace('_', ' ')}": value for key, value in keys.items() if value is not None}


def over_the_plane(function, g0=0.2, sigma=0.3):
    """Of the chance of escape in one night."""
    return quad(
        lambda r: 2 * math.pi * r * function(1 - g0 * math.exp(-r * r / (2 * sigma**2))), 0, 9 * sigma
    )[0]


def test_animals_that_stay_put_are_caught_as_g0_and_sigma_say():
    exact = over_the_plane(lambda escape: 1 - escape**20)
    settings = traps("x,y\n2,2\n", Nights=20) | {"Initial/u": 1, "Parameters/d_u": 0, "Time/Step": 0.3}
    errors = [
        column(simulate(boxes(size, land=(0, 0, 4, 4)) | settings), "catches", "caught")[0] / exact - 1
        for size in (0.2, 0.1, 0.05)
    ]
    assert orders(np.array(errors)) == pytest.approx(2, abs=0.25) and abs(errors[-1]) < 5e-3


@pytest.mark.parametrize("sigma", [0.003, 0.3])
def test_a_trap_takes_its_whole_hazard_however_coarse_the_cells(sigma):
    settings = SQUARE | traps("x,y\n2.03,1.91\n", Nights=1e-6, Sigma=sigma) | {"Initial/u": 1, "Time/Step": 1}
    results = simulate(settings)
    exact = 1e-6 * over_the_plane(lambda escape: -math.log(escape), sigma=sigma)
    assert column(results, "catches", "caught") == pytest.approx([exact], rel=1e-3)
    assert ("spread each trap" in "".join(results.summary["warnings"])) == (sigma < 0.05)


def test_traps_at_one_place_share_the_catch_by_their_nights():
    settings = traps(
        "name,x,y,year,Tnights\n=a,2,2,0,10\nb,2,2,0,30\nlate,1,1,5,30\n", Cost_per_night=2, Cost=7
    )
    results = simulate(SQUARE | settings | {"Initial/u": 1, "Time/Step": 0.05})
    caught = column(results, "catches", "caught")
    assert caught == pytest.approx((16 - results.series("u")[-1]) * np.array([0.25, 0.75, 0]))
    assert [row["site"] for row in read_rows(results.folder / "catches.csv")] == ["'=a", "b", "late"]
    assert results.summary["management"][0]["cost"] == pytest.approx(80 + 7 * caught.sum())
    assert results.summary["management"][0]["catches"] == list(caught)


def test_dates_and_repeats_give_their_nights():
    settings = traps(
        "x,y,start,end\n2,2,2021-03-01,2021-03-11\n1,1,2021-01-05,2021-01-07\n", Every=100, From="2021-01-06"
    )
    settings |= {"Time/Start": "2021-01-01", "Time/Unit": "day", "Time/End": 265, "Time/Step": 50}
    results = simulate(SQUARE | settings | {"Initial/u": 1, "Parameters/d_u": 0, "Control/g0": 1e-6})
    assert column(results, "catches", "nights") == pytest.approx([26, 5])
    assert column(results, "catches", "caught")[0] == pytest.approx(26e-6 * 2 * math.pi * 0.09, rel=1e-3)


def test_a_trap_reaches_over_neither_a_strait_nor_a_closed_fence():
    domain = boxes(0.1, pen=(0, 0, 1, 1), moor=(1, 0, 1, 1), islet=(0, 1.1, 1, 0.5))
    settings = domain | traps("x,y\n0.9,0.9\n") | {"Initial/u": 1, "Fence/Zone": "pen", "Time/Step": 0.01}
    results = simulate(settings)
    assert [results.series("u", zone)[-1] for zone in ("moor", "islet")] == pytest.approx([1, 0.5], rel=1e-10)
    assert simulate(settings | {"Fence/From": 0.5}).series("u", "moor")[-1] < 0.9


def test_catches_are_the_same_resumed_prepared_and_on_ranks():
    settings = SQUARE | traps("x,y\n2,2\n1,3\n", Nights=20, Every=0.25) | {"Initial/u": 1, "Time/Step": 0.05}
    settings |= {"Output/Every": 0.5, "Ages u/Oldest": 2, "Ages u/Class width": 0.25, "Ages u/Fertility": 1}
    whole = column(simulate(settings, folder="whole"), "catches", "caught")
    simulate(settings | {"Time/End": 0.5})
    assert list(column(simulate(settings, "--resume"), "catches", "caught")) == list(whole)
    perform("run", settings, "--prepare", "-o", "ranks")
    assert column(simulate(settings, folder="ranks", ranks=2), "catches", "caught") == pytest.approx(
        whole, rel=1e-8
    )


@pytest.mark.parametrize("start", [0, 0.5])
def test_well_mixed_animals_meet_the_mean_hazard_and_too_long_a_step_is_warned_of(start):
    settings = SQUARE | traps("x,y\n2,2\n", Nights=100, From=start) | {"Initial/u": 1, "Parameters/d_u": 1e5}
    exact = 16 * math.exp(-100 * over_the_plane(lambda escape: -math.log(escape)) / 16)
    assert simulate(settings).series("u")[-1] == pytest.approx(exact, rel=1e-3)
    assert "steps are too long" in "".join(simulate(settings | {"Time/Step": 0.1}).summary["warnings"])


def test_what_traps_cannot_do_is_warned_of():
    assert "1 of the 2 traps" in perform("check", SQUARE | traps("x,y\n2,2\n9,9\n")).stderr
    assert "no trap is set" in perform("check", SQUARE | traps("x,y,year\n2,2,7\n")).stderr


@pytest.mark.parametrize(
    "text, keys, words",
    [
        ("x,y\n2,2\n", {"g0": 5}, "below 1"),
        ("x,y\n2,2\n", {"Sigma": 300}, "unit of length"),
        ("x,y\n2,2\n", {"Sigma": None}, "Sigma is missing"),
        ("x,y\n2,2\n", {"Every": 0.1}, "still set"),
        ("x,y\n20,20\n", {}, "no trap of this file"),
        ("x,y,nights\n2,2,3\n1,1,-3\n", {}, "traps.csv:3"),
        ("x,y,from,to\n2,2,0.5,0.2\n", {}, "taken up"),
    ],
)
def test_bad_traps_are_refused(text, keys, words):
    assert words in refusal("check", empty(), settings=ONE | SQUARE | traps(text, **keys))
