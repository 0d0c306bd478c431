"""Land that a species cannot enter takes none of its animals, and gets none."""

import math

import numpy as np
import pytest
import skerry
from chances import assert_mean, kendall, whole
from trials import ONE, analysis, boxes, column, eigenvalue, simulate

LINE = {"Domain/Shape": "interval", "Domain/Extent": 4, "Domain/Cell size": 0.1}
LOGISTIC = {"Model/Rates/u": "u * (1 - u/K)", "Parameters/K": 100, "Initial/u": "K", "Time/End": 20}
LAKE = {"Zone lake/K": 0, "Zone lake/d_u": 0}
EAST = {"Zone lake/Where": "x > 2"}


def lake_on_a_map():
    return boxes(0.2, land=(0, 0, 2, 1), lake=(2, 0, 2, 1))


@pytest.mark.parametrize("ranks", [0, 3])
@pytest.mark.parametrize("more", [{}, {"Time/Step": 0.5}, {"Zone lake/d_u": "t > 30"}])
def test_a_lake_with_no_diffusivity_and_no_capacity_reflects(more, ranks):
    results = simulate(lake_on_a_map() | LOGISTIC | LAKE | more, ranks=ranks)
    assert results.series("u", "land") == pytest.approx([200, 200], rel=1e-9)
    assert results.series("u", "lake").max() == 0


@pytest.mark.parametrize("edge", ["x < 2", "x < 2.03", "x < 2.07"])
def test_so_does_one_that_formulas_make(edge):
    """Its edge is known to within a cell."""
    settings = LINE | LOGISTIC | {"Parameters/K": f"100 * ({edge})", "Parameters/d_u": edge}
    start, settled, end = simulate(settings | {"Time/End": 60, "Output/Every": 30}).series("u")
    assert start == pytest.approx(100 * float(edge.split()[-1]), rel=1e-4)
    assert end == pytest.approx(settled, rel=1e-9) and end == pytest.approx(start, abs=5.01)


def test_a_diffusivity_that_vanishes_only_at_the_shore_is_no_wall():
    frame = simulate(LINE | {"Parameters/d_u": "x", "Initial/u": "x", "Time/End": 30}).frame(-1)
    assert frame.arrays["u"] == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize("key, value", [("Rate", 20), ("Fraction", 1), ("Quota", 50)])
def test_a_cull_behind_a_wall_takes_nobody(key, value):
    settings = LINE | EAST | {"Parameters/n": 100, "Initial/u": "n", "Zone lake/n": 0, "Zone lake/d_u": 0}
    results = simulate(settings | {"Control/Zones": "lake", f"Control/{key}": value, "Control/From": 0.5})
    assert results.series("u")[-1] == pytest.approx(200, rel=1e-9)


def test_whole_animals_and_the_eigenvalue_heed_a_wall():
    settings = (
        LINE | EAST | {"Model/Rates/u": "r * u", "Parameters/r": 0.5, "Zone lake/r": -50, "Zone lake/d_u": 0}
    )
    assert eigenvalue(settings) == pytest.approx(0.5)
    release = {"Release/Count": 10, "Release/At": 1.9, "Release/Radius": 0.3}
    assert_mean(simulate(settings | release | whole(500, u=1)), 10 * math.exp(0.5))


@pytest.mark.parametrize("wall", [EAST | {"Zone lake/d_u": 0}, {"Parameters/d_u": "x < 2"}])
def test_an_invader_cannot_establish_inside_a_wall_that_it_never_reaches(wall):
    settings = LINE | wall | {"Model/Rates/u": "u", "Control/Rate": "2 * (x < 2.2)", "Time/End": 10}
    settings |= {"Release/Count": 1, "Release/At": 1, "Release/Radius": 0.3}
    assert eigenvalue(settings) == pytest.approx(-1)
    assert eigenvalue(settings | {"Release/At": 3}) == pytest.approx(1)
    founding = analysis(settings | whole(100, u=1))["founding"][0]
    assert max(island["best"] for island in founding["islands"]) == pytest.approx(
        1 - kendall(2, 3, 10), rel=0.02
    )


@pytest.mark.parametrize("drift, kept", [("0.01, 0", 1 - 0.01 / 2), ("-0.01, 0", 1), ("0, 0.01", 1)])
def test_a_drift_carries_animals_onto_a_wall_as_far_as_it_points_there(drift, kept):
    """Fast diffusion keeps the density even, so the wall gets v u for each unit of its length."""
    settings = lake_on_a_map() | {"Parameters/n": 100, "Initial/u": "n", "Zone lake/n": 0, "Zone lake/d_u": 0}
    results = simulate(settings | {"Movement u/Drift": drift, "Parameters/d_u": 10})
    assert results.series("u", "land")[-1] == pytest.approx(200 * kept, abs=0.03)
    assert results.series("u")[-1] == pytest.approx(200, rel=1e-9)


def test_values_that_make_a_wall_need_a_mesh_of_their_own():
    settings = ONE | LINE | EAST | LOGISTIC | {"Zone lake/K": 0, "Zone lake/d_u": "ice", "Parameters/ice": 1}
    study = skerry.load(settings, quiet=True)
    with pytest.raises(skerry.InputError, match="make a variant"):
        study.run(ice=0)
    assert study.variant(ice=0).run().total("u")[-1] == pytest.approx(200, rel=1e-9)


@pytest.mark.parametrize("radius", [0, 0.3])
@pytest.mark.parametrize("closure", [{"Zone lake/K": 0, "Parameters/d_u": 0}, LAKE])
def test_a_release_beside_a_barrier_keeps_its_count(closure, radius):
    settings = lake_on_a_map() | {"Model/Rates/u": "u * (0.001 - u/K)", "Parameters/K": 1e12} | closure
    results = simulate(settings | {"Release/Count": 100, "Release/At": "1.95, 0.5", "Release/Radius": radius})
    assert results.series("u")[-1] == pytest.approx(100 * math.exp(0.001), rel=1e-6)


@pytest.mark.parametrize(
    "arrival, exact",
    [({"Shore/Inflow": 3}, 3), ({"Initial/u": 5}, 10), ({"Model/Rates/u": 7}, 14)],
    ids=["ashore", "at the start", "by immigration"],
)
def test_nothing_arrives_where_the_preference_is_0(arrival, exact):
    settings = LINE | EAST | {"Parameters/g": 1, "Zone lake/g": 0, "Movement u/Preference": "g"} | arrival
    results = simulate(settings | {"Output/Every": 0.25})
    assert results.series("u", "lake").max() == 0 and results.series("u")[-1] == pytest.approx(exact)
    assert np.all(column(results, "totals", "max", zone="lake") == 0)
