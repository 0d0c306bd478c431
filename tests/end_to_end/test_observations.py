"""Field data as users keep them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, refusal
from fits import COUNTS, DECAY, TIMES, best_fit, numbers_of, refused, without, write_table
from trials import boxes, empty

STILL = without(DECAY, "Unknown m", "Parameters/m") | {"Model/Rates/u": 0, "Parameters/d_u": 0}
STILL |= {"Unknown n/Prior": "normal(1, 1e-6)", "Parameters/n": 1, "Observations/Error": "normal(100)"}
MARION = without(STILL, "Domain") | {"Domain/Coastline": ROOT / "meshes/marion/coast.geojson"}
MARION |= {"Domain/Cell size": 1, "Initial/u": "n * (lon - 37)"}


def expected(settings):
    best_fit(settings, "--starts", 1)
    return numbers_of("residuals", "expected")


@pytest.mark.parametrize(
    "text, keys",
    [
        ("Survey, by count\n\nTime;Count\n0,5;71\n1,0;58\n", {}),
        ("\ufeff# time\tvalue\r\n0.5\t71\r\n1\t58\r\n", {}),
        ("when   cats  note\n0.5  71  a\n1   58  b\n", {"Time": "when", "Value": "cats"}),
        ('"Date","Cats seen"\n"2 Jul 2021 12:00",71\n"1 Jan 2022",58\n', {"Value": "Cats seen"}),
        ("year,value\n2021.5,71\n2022,58\n2023,NA\n", {}),
        ("month,male,female\n6,70,1\n12,50,8\n", {"Time": "month / 12", "Value": "male + female"}),
    ],
)
def test_tables_in_many_spellings(text, keys):
    Path("data.csv").write_text(text)
    settings = (
        DECAY | {"Time/Start": "2021-01-01"} | {f"Observations/{key}": name for key, name in keys.items()}
    )
    found = best_fit(settings)["unknowns"]
    assert found["m"]["best"] == pytest.approx(2 * math.log(71 / 58), rel=1e-5)
    assert found["n"]["best"] == pytest.approx(71**2 / 58, rel=1e-5)


def test_rows_that_are_left_out_are_named():
    write_table(time=TIMES, value=["NA", *COUNTS[1:]], **{"trap nights": [1, 1, "", 1, 1, 1, 1, 1]})
    found = best_fit(DECAY | {"Observations/Expected": "trap_nights * u"})
    assert found["rows"] == 6
    assert "lines 2 and 4" in found["warnings"][0]


@pytest.mark.parametrize(
    "rows, error, words",
    [
        ("1,5\n2,-1\n3,-2", "poisson", ["data.csv:3", "negative", "line 4"]),
        ("1,5\n2,1.5", "poisson", ["data.csv:3", "whole number"]),
        ("1,0\n2,1", "lognormal(1)", ["data.csv:2", "above 0"]),
        ("1,yes\n2,3", "presence", ["data.csv:3", "1 for seen"]),
        ("1,5\n4.1,1\n-1,1\n,2", "poisson", ["data.csv:3", "outside the run", "lines 4 and 5"]),
        ("1,5\n2,many", "poisson", ["data.csv:3", "'many'"]),
        ("1,5\n2,3,4", "poisson", ["data.csv:3", "3 values"]),
    ],
)
def test_a_bad_row_is_named_by_its_line(rows, error, words):
    Path("data.csv").write_text(f"time,value\n{rows}\n")
    message = refused(DECAY | {"Observations/Error": error})
    assert all(word in message for word in words), message


def test_a_column_must_not_hide_a_parameter():
    write_table(time=TIMES, value=COUNTS, m=COUNTS)
    assert "both a column" in refused(DECAY | {"Observations/Expected": "m * u"})


def test_zones_islands_places_and_plots():
    settings = without(STILL, "Domain") | boxes(
        0.2, west=(0, 0, 1, 1), east=(1, 0, 2, 1), rock=(5, 0, 1, 0.5)
    )
    settings |= {"Initial/u": "n * x", "Parameters/q": 1, "Zone east/q": 3, "Observations/Expected": "q * u"}
    Path("data.csv").write_text(
        "time,zone,island,x,y,value\n0,west,,,,1\n0,east,,,,1\n0,,2,,,1\n0,all,,,,1\n"
        "1,,,0.37,0.5,1\n1,,,2.2,0.3,1\n"
    )
    assert expected(settings) == pytest.approx([0.5, 12, 2.75, 7.25, 0.37, 6.6], rel=2e-3)
    write_table(time=[0, 0], x=[0.5, 0.5], y=[0.5, 1], value=[1, 1], size=[0.3, 0.1])
    areas = np.array([0.09, 0.005])  # the second lies half in the sea
    assert expected(settings | {"Observations/Plot": "square(size)"}) == pytest.approx(0.5 * areas, rel=1e-3)
    circles = expected(settings | {"Observations/Plot": "circle(size)"})
    assert circles == pytest.approx(0.5 * math.pi * areas, rel=1e-3)


def test_points_on_a_real_coast():
    write_table(Longitude=[37.7, 37.8], Latitude=[-46.9, -46.92], time=[1, 2], value=[1, 1])
    assert expected(MARION) == pytest.approx([0.7, 0.8], abs=1e-4)
    point = {"type": "Point", "coordinates": [37.75, -46.9]}
    feature = {
        "type": "Feature",
        "geometry": point,
        "properties": {"date": "2021-03-01", "cats": 4, "nights": 2},
    }
    Path("data.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    keys = {"File": "data.geojson", "Value": "cats", "Expected": "nights * u"}
    settings = (
        MARION | {"Time/Start": "2021-01-01"} | {f"Observations/{key}": text for key, text in keys.items()}
    )
    assert expected(settings) == pytest.approx([1.5], abs=1e-3)
    write_table(lon=[37.7, 37.2], lat=[-46.9, -46.9], time=[1, 2], value=[1, 1])
    for message in (refused(MARION), refusal("check", empty(), settings=MARION)):
        assert "data.csv:3" in message and "in the sea" in message


def test_what_might_be_misread_is_told():
    Path("data.csv").write_text("id,time,value\n#1,1,50\n2,2,30\n3,3,20\n")
    assert "remarks, and are left out: line 2" in best_fit(DECAY)["warnings"][0]
    write_table(date=[1, 2], time=[6, 7], value=[1, 1])
    assert "both a time and a date" in refused(DECAY)
    write_table(time=[1, 2], value=[1, 1], **{"Effort (h)": [1, 2]})
    assert "Effort__h_" in refused(DECAY | {"Observations/Expected": "Effort * u"})
    land = without(STILL, "Domain") | boxes(0.5, west=(0, 0, 1, 1), east=(1, 0, 2, 1))
    write_table(time=[1], value=[1], grid_ref=["BA32 1234"])
    assert "looks like the place" in refused(land)
    write_table(time=[1, 1], value=[1, 1], zone=["west", ""])
    assert "data.csv:3" in refused(land)
    write_table(time=[1], value=[1], x=[0.5], y=[0.5], part=["east"])
    assert expected(land | {"Observations/Zone": "part"}) == pytest.approx([2])
    shapes = [{"type": "Point", "coordinates": [37.75, -46.9]}, None]
    features = [{"type": "Feature", "geometry": at, "properties": {"time": 1, "value": 1}} for at in shapes]
    Path("data.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert "has no place" in str(best_fit(MARION | {"Observations/File": "data.geojson"})["warnings"])


def test_a_short_season_is_summed_whole():
    write_table(time=[4], value=[1])
    settings = STILL | {"Observations/Expected": "u * season(0.311, 0.313)", "Observations/Since": 0}
    assert expected(settings) == pytest.approx([4 * 0.002], rel=1e-5)
