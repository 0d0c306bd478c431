"""Traps that are laid out at a spacing, fill, are checked, and catch several species."""

import math

import numpy as np
import pytest
from campaigns import SIDE, assert_tally, chance_of, control, field, plot, refused, still, tracks
from chances import assert_share, verdict
from pytest import approx
from scipy import stats
from scipy.integrate import quad, solve_ivp
from tools.results import read_rows
from trials import column, simulate


def chain(animals, hazard, capacity, closing, nights, checks):
    """One trap's mean catch, by the master equation for the animals left, those held, and its closing."""
    left = np.eye(animals + 1)[animals]
    for _ in range(checks):
        n = np.arange(animals + 1)

        def slope(_, y):
            open_, change = y.reshape(capacity + 1, -1), np.zeros((capacity + 1, animals + 1))
            for held in range(capacity):
                change[held] -= (hazard * n + closing) * open_[held]
                change[held + 1, :-1] += (hazard * n * open_[held])[1:]
                change[capacity] += closing * open_[held]
            return change.ravel()

        start = np.concatenate([left, np.zeros(capacity * (animals + 1))])
        left = (
            solve_ivp(slope, (0, nights), start, rtol=1e-9, atol=1e-12)
            .y[:, -1]
            .reshape(capacity + 1, -1)
            .sum(axis=0)
        )
    return animals - left @ np.arange(animals + 1)


def test_the_master_equation_has_the_known_catch():
    assert chain(10, 0.05, 1, 0, 3, 10) == approx(6.2676, abs=1e-4)


@pytest.mark.parametrize("diffusivity", [0, 1], ids=["walking", "in bulk"])
@pytest.mark.parametrize("capacity, bycatch", [(1, 0), (2, 0), (1, 0.2), (10, 0.3)])
def test_a_full_or_sprung_trap_catches_nothing_until_its_check(capacity, bycatch, diffusivity):
    settings = plot(10, Capacity=capacity, Bycatch=bycatch, Checked_every="3 days") | {"Time/End": 30}
    results = simulate(settings | still(2000) | {"Parameters/d_u": diffusivity})
    assert_tally(results, chain(10, 0.05, capacity, -math.log1p(-bycatch), 3, 10), bias=1e-3)


@pytest.mark.parametrize("capacity, bycatch", [(1, 0), (3, 0.2)])
def test_a_density_fills_a_trap_as_a_poisson_process(capacity, bycatch):
    def slope(t, y):
        animals, load = y
        return [-0.05 * animals * stats.poisson.cdf(capacity - 1, load) * (1 - bycatch) ** t, 0.05 * animals]

    left = 40
    for _ in range(10):
        left = solve_ivp(slope, (0, 3), [left, 0], rtol=1e-9).y[0, -1]
    results = simulate(plot(40, Capacity=capacity, Bycatch=bycatch, Checked_every=3) | {"Time/End": 30})
    assert results.series("u")[-1] == approx(left, rel=1e-3)
    assert column(results, "catches", "caught")[0] == approx(40 - results.series("u")[-1], rel=1e-9)


def test_a_trap_that_is_never_checked_is_emptied_between_sessions():
    settings = plot(10, Capacity=1, Nights=3, Every=5) | {"Time/End": 49} | still(2000)
    assert_tally(simulate(settings), 6.2676, bias=1e-3)


def test_two_species_compete_for_one_trap():
    settings = plot(4, Capacity=1, Species="u, v") | {
        "Model/Species": "u, v",
        "Model/Rates/v": 0,
        "Parameters/d_v": 0,
    }
    settings |= {
        "Release/Species": "u",
        "Release b/Species": "v",
        "Release b/Count": 6,
        "Release b/At": "1, 1",
        "Release b/Radius": SIDE,
    }
    settings |= {
        "Control/g0": f"{-math.expm1(-0.05)}, {-math.expm1(-0.1)}",
        "Time/End": 2,
        "Chance/Deaths/v": 0,
    }
    results = simulate(settings | still(4000))
    filled = -math.expm1(-2 * (0.2 + 0.6))
    assert_tally(results, filled / 4, " (u)")
    assert_tally(results, filled * 3 / 4, " (v)")
    assert [row["species"] for row in read_rows(results.folder / "catches.csv")] == ["u", "v"]


def test_each_replicate_draws_an_uncertain_g0():
    settings = plot(20, Nights=10) | control(g0="uniform(0.05, 0.45)") | {"Time/End": 10} | still(600)
    results = simulate(settings)
    assert results.series("u")[-1] == approx(20 * 0.75**10, rel=2e-3)
    exact = quad(lambda g0: (1 - (1 - g0) ** 10) ** 20, 0.05, 0.45)[0] / 0.4
    assert_share(chance_of(results)["probability"], exact, 600)


def test_a_grid_catches_what_theory_says():
    settings = field(0.4, 0.4, 0.005, 500) | {
        "Zone grid/Where": "abs(x - 0.2) < 0.08 && abs(y - 0.2) < 0.08",
        "Time/End": 5,
    }
    results = simulate(
        settings | control(Zones="grid", Spacing="20 m", g0=0.2, Sigma="20 m", Variation=0) | still(500)
    )
    assert sorted(set(column(results, "catches", "x").round(9))) == approx(0.13 + 0.02 * np.arange(8))
    assert len(column(results, "catches", "y")) == 64
    assert column(results, "catches", "caught").sum() == approx(20.554, rel=4e-3)
    assert_tally(results, 20.554, bias=4e-3)


def test_devices_stand_along_tracks_as_far_as_those_are_on_land():
    lines = tracks([(0.1, 0.1), (0.6, 0.1), (0.6, 1.45)], [(0.1, 0.1), (0.1, 0.35)])
    settings = field(1, 1, 0.1, 1) | control(Tracks=lines, Spacing="200 m", g0=0.1, Sigma=0.1, Cost_per_km=1)
    results = simulate(settings)
    places = np.column_stack([column(results, "catches", axis) for axis in "xy"])
    expected = [
        (0.1, 0.1),
        (0.3, 0.1),
        (0.5, 0.1),
        (0.6, 0.2),
        (0.6, 0.4),
        (0.6, 0.6),
        (0.6, 0.8),
        (0.6, 1),
        (0.1, 0.3),
    ]
    assert places == approx(np.array(expected))
    assert results.summary["management"][0]["cost"] == approx(0.5 + 1.35 + 0.25)


def test_checks_and_nights_are_paid_for():
    prices = {"Cost_per_check": 100, "Cost_per_night": 1, "Person_days_per_check": 0.5}
    settings = field(1, 1, 0.1, 1) | control(
        Spacing=0.5, g0=0.1, Sigma=0.1, Nights=10, Every=20, Checked_every=3, **prices
    )
    results = simulate(settings | {"Time/End": 47} | still(5))
    # Two whole sessions have checks after 3, 6, 9 and 10 nights, and the last has had two by the End.
    (entry,) = results.summary["management"]
    assert (entry["cost"], entry["person_days"]) == approx((4 * (1000 + 27), 20))
    assert verdict(results)["cost"]["mean"] == approx(entry["cost"])


GRID = {"Spacing": 0.2, "g0": 0.1, "Sigma": 0.1}


@pytest.mark.parametrize(
    "keys, cause",
    [
        (GRID | {"Checked_every": 0}, "Checked every"),
        (GRID | {"Capacity": 1.5}, "whole number"),
        (GRID | {"Capacity": 0}, "Capacity"),
        (GRID | {"Bycatch": 10}, "Write 10% as 0.1"),
        (GRID | {"Spacing": 100}, "no device falls on the land"),
        (GRID | {"Spacing": "1 m"}, "past the limit"),
        (GRID | {"Swath": 0.1}, "as far as their Sigma"),
        (GRID | {"g0": "normal(0.1, 0.2)"}, "impossible"),
        (GRID | {"Cost_per_check": 1}, "nothing is checked"),
        ({"Rate": 1, "Capacity": 1}, "this is for traps"),
        (GRID | {"Species": "u, u"}, "named twice"),
    ],
)
def test_traps_that_make_no_sense_are_refused(keys, cause):
    assert cause in refused(field(1, 1, 0.1, 1) | control(**keys))
