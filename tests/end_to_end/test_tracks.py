"""Bait and searches along tracks, bait that is eaten, and a Fraction that varies."""

import math
from pathlib import Path

import numpy as np
import pytest
from campaigns import HUNDRED, assert_tally, chance_of, control, field, refused, still, tracks
from chances import assert_mean, assert_share
from osgeo import gdal
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.special import ndtr

from trials import boxes, simulate

DENSITY = 2000


def flown(gap, middle=0.213):
    """Swaths of 80 m cover a field of 400 m by 200 m, except for one gap. The others just meet."""
    places = [middle + side * (gap / 2 + 0.04 + 0.08 * k) for side in (-1, 1) for k in range(3)]
    return {"Tracks": tracks(*[[(x, -0.1), (x, 0.3)] for x in places]), "Swath": "80 m"}


@pytest.mark.parametrize("cell", [0.2, 0.05, 0.013])
@pytest.mark.parametrize("gap", [0, 0.004, 0.03])
def test_a_gap_keeps_its_true_width_on_any_mesh(gap, cell):
    settings = field(0.4, 0.2, cell, DENSITY) | still(300)
    for action in ({"Fraction": 1}, {"Rate": 40}):
        results = simulate(settings | control(**flown(gap), **action, Variation=0))
        assert results.series("u")[-1] == approx(DENSITY * 0.2 * gap, rel=2e-3, abs=1e-6)
        assert_mean(results, DENSITY * 0.2 * gap)


@pytest.mark.parametrize("cell", [0.2, 0.05, 0.013])
@pytest.mark.parametrize("gap, hazard", [(0.02, 6), (0.06, 20)])
def test_an_animal_meets_the_bait_within_its_home_range(gap, hazard, cell):
    def survival(x):
        return math.exp(-hazard * (1 - ndtr((x + gap / 2) / 0.015) + ndtr((x - gap / 2) / 0.015)))

    exact = DENSITY * 0.2 * quad(survival, -0.213, 0.187, points=[0])[0]
    settings = field(0.4, 0.2, cell, DENSITY) | control(**flown(gap), Rate=hazard, Variation=0)
    results = simulate(settings | still(500) | {"Chance/Home range/u": "15 m"})
    assert results.series("u")[-1] == approx(exact, rel=0.01)
    assert_mean(results, exact, bias=0.01)
    assert simulate(settings | control(Sigma="15 m")).series("u")[-1] == approx(exact, rel=0.01)


def test_a_second_drop_helps_only_where_its_gap_is_another():
    settings = (
        field(0.4, 0.2, 0.2, DENSITY)
        | still(500)
        | control("a", **flown(0.03), Fraction=1, Never=0.01, Method="bait")
    )
    second = control("b", **flown(0.03), Rate=100, From=0.5, Method="bait")
    exact = DENSITY * 0.2 * (0.03 + 0.01 * 0.37)
    results = simulate(settings | second)
    assert results.series("u")[-1] == approx(exact, rel=1e-3)
    assert_mean(results, exact)
    shifted = tracks(
        *[[(x, -1), (x, 1)] for x in 0.008 + 0.08 * np.array([0, 1, 2, 3.375, 4.375])], name="other.csv"
    )
    results = simulate(settings | second | control("b", Tracks=shifted))
    assert results.series("u")[-1] == approx(DENSITY * 0.2 * (0.02 + 0.01 * 0.38), rel=1e-3)


def test_animals_that_move_leave_the_gap():
    """The reference is by finite differences across the gap."""
    x = (np.arange(800) + 0.5) * 0.0005
    hazard = np.where(abs(x - 0.213) < 0.03, 0, 5)

    def slope(_, u):
        return 2e-4 * np.diff(np.concatenate([u[:1], u, u[-1:]]), 2) / 0.0005**2 - hazard * u

    exact = (
        DENSITY
        * 0.08
        * solve_ivp(slope, (0, 3), np.ones(800), method="LSODA", lband=1, uband=1, rtol=1e-7).y[:, -1].mean()
    )
    settings = (
        field(0.4, 0.2, 0.004, DENSITY, 2e-4) | control(**flown(0.06), Rate=5, Variation=0) | {"Time/End": 3}
    )
    results = simulate(settings | still(400))
    assert results.series("u")[-1] == approx(exact, rel=0.015)
    assert_mean(results, exact, bias=0.015)


def test_only_the_island_that_is_flown_is_treated_and_its_gap_is_blamed():
    settings = boxes(0.05, main=(0, 0, 0.4, 0.2), islet=(1, 0, 0.1, 0.1)) | {
        "Parameters/d_u": 0,
        "Initial/u": 500,
    }
    settings |= still(1000) | {"Chance/Start": "poisson"} | control(**flown(0.01), Fraction=1, Variation=0)
    entry = chance_of(simulate(settings))
    assert_share(entry["probability"], math.exp(-500 * 0.2 * 0.01), 1000)
    assert entry["failures"]["gap"] == approx(1 - entry["probability"])


@pytest.mark.parametrize(
    "name, driver", [("flights.gpx", "GPX"), ("flights.shp", "ESRI Shapefile"), ("flights.kml", "KML")]
)
def test_tracks_come_in_any_format(name, driver):
    tracks([(10, 44.9), (10, 45.1)])
    gdal.VectorTranslate(
        name,
        "tracks.csv",
        format=driver,
        srcSRS="EPSG:4326",
        dstSRS="EPSG:4326",
        selectFields=[],
        geometryType="MULTILINESTRING",
    )
    Path("coast.csv").write_text(
        'id,WKT\n1,"POLYGON ((9.99 44.99, 10.01 44.99, 10.01 45.01, 9.99 45.01, 9.99 44.99))"\n'
    )
    settings = {
        "Domain/Coastline": "coast.csv",
        "Domain/CRS": "EPSG:4326",
        "Domain/Cell size": 0.3,
        "Initial/u": 1,
    }
    results = simulate(
        settings | control(Tracks=name, Swath="100 m", Fraction=1, Cost_per_km=1, Cost_per_hectare=1)
    )
    # A degree of latitude is 111.132 km long at 45°.
    assert results.summary["management"][0]["removed"] == approx(0.1 * 2.22264, rel=1e-3)
    assert results.summary["management"][0]["cost"] == approx(11 * 22.2264, rel=1e-3)


@pytest.mark.parametrize("half_life", [1e9, 0.4])
@pytest.mark.parametrize(
    "domain, hectares", [(HUNDRED, 1), (field(0.2, 0.1, 0.05, 5000, 1), 2)], ids=["point", "map"]
)
def test_bait_is_eaten(domain, hectares, half_life):
    def slope(_, y):
        eaten = 4 * y[0] * y[1] / 60
        return [-eaten, -eaten - math.log(2) / half_life * y[1]]

    left = solve_ivp(slope, (0, 1), [100, 60], rtol=1e-9).y[0, -1]
    results = simulate(
        domain | still(300) | control(Rate=4, Doses=60 / hectares, Half_life=half_life, Variation=0)
    )
    assert results.series("u")[-1] == approx(left, rel=1e-3)
    assert_tally(results, 100 - left, bias=0.01)


@pytest.mark.parametrize(
    "fraction, more, mean",
    [
        ("x / 2", {}, 0.5),
        ("0.8 * (x < 0.73)", {}, 0.292),
        ("f", {"Parameters/f": 0.2, "Zone east/Where": "x > 1", "Zone east/f": 0.6}, 0.4),
    ],
)
def test_a_fraction_may_vary_by_place(fraction, more, mean):
    results = simulate(field(2, 1, 0.1, 50) | more | still(400) | control(Fraction=fraction, Variation=0))
    assert results.series("u")[-1] == approx(100 * (1 - mean), rel=2e-3)
    assert_mean(results, 100 * (1 - mean))


def test_no_more_animals_die_than_there_are_doses():
    line = tracks([(0, 0.25), (0.5, 0.25)])
    bait = control(Tracks=line, Swath=0.02, Sigma=0.05, Rate=40, Doses=100, Variation=0)
    results = simulate(field(0.5, 0.5, 0.025, 4000) | still(50) | bait)
    assert_tally(results, 100, bias=0.005)  # the swath is one hectare


def test_bait_is_shared_within_a_home_range():
    """There are 1500 doses for 850 animals, each of which ranges over most of the map."""
    settings = field(0.5, 0.5, 0.025, 3400) | still(60) | {"Chance/Home range/u": 0.2}
    assert chance_of(simulate(settings | control(Rate=50, Doses=60, Variation=0)))["probability"] == 1
    short = chance_of(simulate(settings | control(Rate=50, Doses=30, Variation=0)))
    assert short["failures"]["no_bait"] == 1


def test_tracks_that_make_no_sense_are_refused():
    settings = field(0.4, 0.2, 0.1, 1)
    near = tracks([(0, 0.1), (0.4, 0.1)])
    assert "`80 m`" in refused(settings | control(Tracks=near, Swath=80, Rate=1))
    assert "`25 m`" in refused(settings | control(Tracks=near, Swath=0.08, Sigma=25, Rate=1))
    assert "Sigma = 0" in refused(settings | control(Tracks=near, Swath=0.08, Sigma=0.02, Fraction=1))
    Path("area.csv").write_text('id,WKT\n1,"POLYGON ((0 0, 0.4 0, 0.4 0.1, 0 0))"\n')
    assert "polygons" in refused(settings | control(Tracks="area.csv", Swath=0.08, Rate=1))
    far = tracks([(5, 5), (6, 5)], name="far.csv")
    assert "miss the land" in refused(settings | control(Tracks=far, Swath=0.08, Rate=1))
    assert "no device falls" in refused(settings | control(Tracks=far, Spacing=0.1, g0=0.1, Sigma=0.05))
    assert "Swath" in refused(settings | control(Tracks=far, Rate=1))
    assert "Swath" in refused(settings | control(Tracks=far, Swath=0, Rate=1))
    assert "width of Tracks" in refused(settings | control(Swath=0.08, Rate=1))
    assert "two dimensions" in refused(HUNDRED | control(Tracks=far, Swath=0.08, Rate=1))
    assert "above 1" in refused(settings | control(Fraction="10 * x"))
