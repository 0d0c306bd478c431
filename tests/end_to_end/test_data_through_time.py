"""Series, stacks, dates and files of sites, against exact integrals."""

import datetime
import json
import math
from pathlib import Path

import numpy as np
import pytest
from conftest import attempt, custom, refusal
from osgeo import ogr

from tools.maps import SOUTH, WEST, square_island, write_netcdf, write_raster, write_shapes
from tools.results import Results, read_rows, skerry

POINT = {"Domain/Shape": "point", "Initial/u": 1}
LINE = {"Domain/Shape": "interval", "Domain/Cell size": 0.05, "Initial/u": 1}


def island():
    return {"Domain/Coastline": square_island(), "Domain/Cell size": 2}


def final(results):
    return results.series("u", column="mean")[-1]


@pytest.mark.parametrize("domain", [POINT, LINE, LINE | {"Time/Step": 3}])
@pytest.mark.parametrize("rule", ["", " held", " repeated 1", " held repeated 1"])
def test_a_series_is_followed_from_row_to_row(domain, rule):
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
    assert math.log(final(results)) == pytest.approx(3 * exact.mean(), rel=1e-5)
    assert ("warning: these data reach" in notes) == (period is None)


def test_dates_stand_for_times_in_tables_keys_and_formulas():
    Path("effort.csv").write_text(
        "Trapping\ndate;nights\n;per km²\n01/07/2020;0,5\n15/01/2021;NA\n01/07/2021;2\n01/07/2022;0\n"
    )
    results, notes = custom(
        "(t >= 2022-07-01) * u",
        POINT
        | {"Time/Start": "2020-07-01", "Time/End": "2023-07-01", "Series/nights": "effort.csv|nights held"}
        | {"Control traps/Rate": "nights", "Control traps/To": "2022-01-01"}
        | {"Release/Count": 1, "Release/Time": "2022-07-01"},
    )
    assert final(results) == pytest.approx((math.exp(-0.5 - 2 * 184 / 365) + 1) * math.e, rel=1e-8)
    assert "1 row(s)" in notes and "line 5" in notes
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


@pytest.mark.parametrize(
    "rule, times, attributes",
    [
        ("month", [18581, 18611, 18642], {"units": "days since 1970-01-01"}),
        ("month", [7619, 7649, 7680], {"units": "days since 2000-1-1", "calendar": "noleap"}),
        ("month", [730.5, 731.5, 732.5], {"units": "months since 1960-01-01", "calendar": "360"}),
        ("date", [14, 45, 76], {"units": "days since 2020-11-01", "bounds": [[0, 30], [30, 61], [61, 92]]}),
        (
            "date",
            24 * (datetime.date(2020, 11, 1).toordinal() + np.array([1, 31, 62])),
            {"units": "hours since 1-1-1 00:00:0.0"},
        ),
    ],
)
def test_a_netcdf_stack_goes_by_its_time_axis(rule, times, attributes):
    """The bands are November, December and January."""
    axes = {"time": times, "lat": [-51, -50, -49, -48], "lon": [67, 68, 69, 70]}
    write_netcdf("a.nc", np.multiply.outer([1, 2, 3], np.ones((4, 4))), axes, **attributes)
    time = {"Time/Start": "2020-12-01", "Time/End": "2021-02-01", "Time/Unit": "days"}
    results, notes = custom("v", island() | time | {"Rasters/v": f"a.nc by {rule} else 0"})
    assert final(results) == pytest.approx(5 * 31) and "arning" not in notes
    write_netcdf("a.nc", np.ones((2, 3, 4, 4)), {"depth": [0, 5]} | axes, **attributes)
    assert "more than one axis" in refusal("check", "out/scenario.prm")


@pytest.mark.parametrize(
    "rule, names, band",
    [
        ("year", ["lc_2022", "lc_2021", "lc_2020"], 2),
        ("date", ["MOD13Q1.A2021001", "MOD13Q1.A2021033", "MOD13Q1.A2021064"], 2),
        ("month", ["chirps-v2.0.2020.12", "202101", "2021_02_01_NDVI"], 3),
        ("month", sorted(f"prec_1970-2000_{k}" for k in range(1, 13)), 5),
        ("month", sorted("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()), 4),
    ],
)
def test_bands_go_by_their_names(rule, names, band):
    time = {"Time/Start": "2021-02-10", "Time/Unit": "days"}
    results, _ = custom(
        "v", island() | time | {"Rasters/v": f"{stack('a.tif', len(names), names=names)} by {rule}"}
    )
    assert results.series("u", column="min")[-1] == pytest.approx(band)


def test_a_diffusivity_that_is_curved_in_a_series():
    Path("a.csv").write_text("t,rain\n0,0\n0.01,1\n")
    settings = {"Series/rain": "a.csv repeated 0.02", "Parameters/d_u": "0.1 * rain^2", "Time/Step": 0.1}
    results, _ = custom(0, LINE | settings | {"Initial/u": "1 + cos(pi * x)"})
    assert results.series("u", column="max")[-1] - 1 == pytest.approx(math.exp(-math.pi**2 / 30), rel=2e-3)


@pytest.mark.parametrize("date", ["2020-01-01", "2020-1-1", "2020/01/01", "2020-01"])
def test_a_date_in_a_formula_is_no_sum(date):
    assert final(
        custom(f"t > {date}", POINT | {"Time/Start": "2019-01-01", "Time/End": 3})[0]
    ) == pytest.approx(3)
    assert "day or the month" in refusal(
        "check", "out/scenario.prm", settings={"Model/Rates/u": "t > 02/01/2020"}
    )


@pytest.mark.parametrize("rate, end, year", [("t > 2020", 3, 2020), ("0", 2022, 2022)])
def test_a_bare_year_is_refused(rate, end, year):
    Path("u.prm").write_text("subsection Model\n set Name = custom\n set Species = u\nend\n")
    settings = POINT | {"Model/Rates/u": rate, "Time/Start": "2019-01-01", "Time/End": end}
    assert f"{year}-01-01" in refusal("check", "u.prm", settings=settings)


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
    Path("sites.csv").write_text("lon,lat\n69,-49.6\n75,-49.6\n")  # beside the .prj of sites.shp
    complaint = refusal("check", "out/scenario.prm", settings={"Release/Sites": "sites.csv"})
    assert "sites.csv:3" in complaint and "in the sea" in complaint
