"""Series, stacks, dates and files of sites, against exact integrals."""

import datetime
import json
import math
from pathlib import Path

import numpy as np
import pytest
from conftest import attempt, custom, refusal
from osgeo import gdal, ogr

from tools.maps import SOUTH, WEST, square_island, write_raster, write_shapes
from tools.results import Results, read_rows, skerry

POINT = {"Domain/Shape": "point", "Initial/u": 1}
LINE = {"Domain/Shape": "interval", "Domain/Cell size": 0.05, "Initial/u": 1}


def island():
    return {"Domain/Coastline": square_island(), "Domain/Cell size": 2}


def final(results):
    return results.series("u", column="mean")[-1]


@pytest.mark.parametrize("domain", [POINT, LINE, LINE | {"Time/Step": 3}])
@pytest.mark.parametrize("rule", ["", " held", " repeated 1", " held repeated 1"])
def test_a_series_is_integrated_exactly(domain, rule):
    rows = [(0, 0), (0.2, 4), (0.21, 6), (0.3, 0), (0.7, 1)]
    times, values = np.array(rows).T
    Path("a.csv").write_text("time,other,r\n" + "".join(f"{t},x,{r}\n" for t, r in rows))
    fine = (np.arange(3_000_000) + 0.5) * 1e-6
    fine = fine % 1 if "repeated" in rule else fine
    period = 1 if "repeated" in rule else None
    exact = (
        values[np.searchsorted(times, fine) - 1]
        if "held" in rule
        else np.interp(fine, times, values, period=period)
    )
    results, notes = custom(
        "r * u", domain | {"Series/r": "a.csv|r" + rule, "Time/End": 3, "Output/Every": 3}
    )
    assert math.log(final(results)) == pytest.approx(3 * exact.mean(), rel=1e-7)
    assert ("warning: these data reach" in notes) == (period is None)


def test_dates_stand_for_times_in_tables_keys_and_formulas():
    Path("effort.csv").write_text(
        "Trapping\ndate;nights\n01/07/2020;0,5\n15/01/2021;NA\n01/07/2021;2\n01/07/2022;0\n"
    )
    results, notes = custom(
        "(t >= 2022-07-01) * u",
        POINT
        | {"Time/Start": "2020-07-01", "Time/End": "2023-07-01", "Series/nights": "effort.csv held"}
        | {"Control traps/Rate": "nights", "Control traps/To": "2022-01-01"}
        | {"Release/Count": 1, "Release/Time": "2022-07-01"},
    )
    assert final(results) == pytest.approx((math.exp(-0.5 - 2 * 184 / 365) + 1) * math.e, rel=1e-8)
    assert "1 row(s)" in notes and "line 4" in notes
    skerry("run", "out/scenario.prm", "-o", "again")
    assert final(Results(Path("again"))) == final(results)


def test_years_of_the_calendar_and_other_units():
    Path("a.csv").write_text("year,r\n2021,3\n2020,1\n2019,5\n")
    settings = {
        "Time/Start": "2020-01-01",
        "Time/Unit": "days",
        "Time/End": "2022-01-01",
        "Series/r": "a.csv held",
    }
    assert final(custom("r", POINT | settings)[0]) == pytest.approx(1 + 366 + 3 * 365)


@pytest.mark.parametrize(
    "text, words",
    [
        ("t,r\n0,1\n1,2\n1,3\n", ["a.csv:4", "two rows"]),
        ("t,r\n0,1\n1,much\n", ["a.csv:3", "'much'"]),
        ("t,r\n0,1\n1,2,5\n", ["a.csv:3", "decimal commas"]),
        ("t,r\n2020-01-01,1\n", ["a.csv:2", "set Start"]),
        ("t,r\n2020,1\n2021,1\n", ["from t = 2020", "Start"]),
        ("t,rain\n0,1\n", ["unknown column 'r'", "rain"]),
        ("0,1\n1,2\n", ["no header"]),
    ],
)
def test_a_bad_series_is_refused_by_its_line(text, words):
    custom(0, POINT)
    Path("a.csv").write_text(text)
    complaint = refusal("check", "out/scenario.prm", settings={"Series/r": "a.csv|r"})
    assert all(word in complaint for word in words), complaint


def stack(name, count, **options):
    """Band k is k, and twice that in the north."""
    return write_raster(
        name, [np.outer([2, 1], [k, k]).astype(np.int16) for k in range(1, count + 1)], **options
    )


@pytest.mark.parametrize(
    "count, rule, time, integral",
    [
        (12, "by month", {"Time/End": 2.25}, (2 * 78 + 6) / 12),
        (12, "by month", {"Time/Start": "2021-12-01", "Time/End": "2022-02-01"}, (12 + 1) * 31 / 365),
        (
            3,
            "by month from 2021-01",
            {"Time/Start": "2021-02-01", "Time/End": "2021-04-01"},
            (2 * 28 + 3 * 31) / 365,
        ),
        (5, "by year", {"Time/End": 2.5}, 4.5),
        (5, "by year from 2018", {"Time/Start": "2020-01-01", "Time/End": 2}, 7),
        (3, "by date", {"Time/Start": "2021-01-01", "Time/End": "2021-01-31"}, (10 + 2 * 9 + 3 * 11) / 365),
    ],
)
def test_each_band_of_a_stack_holds_for_its_time(count, rule, time, integral):
    stack("a.tif", count, names=["X2021.01.01", "2021-01-11", "ndvi_2021_01_20"] if rule == "by date" else ())
    results, _ = custom("v", island() | time | {"Rasters/v": f"a.tif {rule}", "Time/Step": 1})
    ends = results.series("u", column="min")[-1], results.series("u", column="max")[-1]
    assert ends == pytest.approx((integral, 2 * integral), rel=1e-9)


def test_a_netcdf_stack_goes_by_its_time_axis():
    days = [(datetime.date(2020, month, 15) - datetime.date(1970, 1, 1)).days for month in (11, 12)] + [18642]
    source = gdal.Open(stack("a.tif", 3), gdal.GA_Update)
    axis = {
        "NETCDF_DIM_EXTRA": "{time}",
        "NETCDF_DIM_time_DEF": "{3,6}",
        "time#units": "days since 1970-01-01",
    }
    source.SetMetadata(axis | {"NETCDF_DIM_time_VALUES": "{%d,%d,%d}" % tuple(days)})
    for k in range(3):
        source.GetRasterBand(k + 1).SetMetadata({"NETCDF_VARNAME": "rain", "NETCDF_DIM_time": str(days[k])})
    gdal.Translate("a.nc", source)
    time = {"Time/Start": "2020-12-01", "Time/End": "2021-02-01", "Time/Unit": "days"}
    results, notes = custom("v", island() | time | {"Rasters/v": "a.nc|rain by month else 0"})
    assert results.series("u", column="min")[-1] == pytest.approx(5 * 31) and "arning" not in notes


def test_data_go_with_resume_ranks_and_analyse():
    Path("a.csv").write_text("t,r\n0,3\n0.25,-0.5\n")
    data = {
        "Series/r": "a.csv held repeated 1",
        "Rasters/v": stack("a.tif", 12) + " by month",
        "Initial/u": 1,
    }
    settings = island() | data | {"Parameters/d_u": "v", "Time/Step": 0.1, "Output/Every": 0.5}
    custom("r * u", settings)
    results, notes = custom("r * u", settings | {"Time/End": 2}, "--resume")
    assert "Resuming" in notes and final(results) == pytest.approx(math.exp(0.75))
    assert attempt("run", "out/scenario.prm", "-o", "two", ranks=2).returncode == 0
    assert final(Results(Path("two"))) == pytest.approx(math.exp(0.75))
    (invader,) = json.loads(skerry("analyse", "out/scenario.prm", "--json"))["establishment"]
    assert invader["eigenvalue"] == pytest.approx(0.375, rel=1e-4)
    Path("a.csv").write_text("t,r\n0,3\n0.25,-0.6\n")
    assert "Series/r" in refusal("run", "out/scenario.prm", "-o", "out", "--resume")


def test_releases_and_probes_from_files_of_points():
    rows = [("north", 2, 8, 10, "2021-01-01"), ("=south", 7, 3, 5, "2022-01-01")]
    text = "".join(f"{name},{WEST + 1000 * x},{SOUTH + 1000 * y},{n},{day}\n" for name, x, y, n, day in rows)
    Path("sites.csv").write_text("Name,easting,northing,Count,date\n" + text)
    points = [
        ogr.CreateGeometryFromWkt(f"POINT({WEST + 1000 * x} {SOUTH + 1000 * y})") for _, x, y, _, _ in rows
    ]
    write_shapes("sites.shp", points, name=[row[0] for row in rows])
    settings = island() | {
        "Time/Start": "2021-01-01",
        "Time/End": 2,
        "Output/Every": 0.5,
        "Initial/u": "y + 10",
    }
    results, _ = custom(0, settings | {"Release/Sites": "sites.csv", "Release/Radius": 1})
    assert np.diff(results.series("u")) == pytest.approx([0, 5, 0, 0], abs=1e-9)
    results, _ = custom(
        0,
        settings
        | {"Release/Sites": "sites.shp", "Release/Count": 4, "Release/Time": 1}
        | {"Output/Probe/Sites": "sites.shp"},
    )
    assert np.diff(results.series("u")) == pytest.approx([0, 8, 0, 0], abs=1e-9)
    north, south = read_rows(Path("out/probes.csv"))[:2]
    assert (north["probe"], south["probe"]) == ("north", "'=south")
    assert float(north["density"]) - float(south["density"]) == pytest.approx(5, rel=0.002)
    Path("sites.csv").write_text("lon,lat\n69,-49.6\n75,-49.6\n")
    complaint = refusal("check", "out/scenario.prm", settings={"Release/Sites": "sites.csv"})
    assert "sites.csv:3" in complaint and "in the sea" in complaint
