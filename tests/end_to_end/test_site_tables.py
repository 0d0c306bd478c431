"""Traps, survey devices and releases as field teams list them."""

import math
from pathlib import Path

import pytest
from osgeo import osr
from tables import SQUARE, coast, complaint, load, table, years

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")
DAYS = SQUARE | {"Time/Unit": "days", "Time/End": 400, "Time/Step": 400, "Output/Every": 400}
DAYS |= {"Output/Frames": False}
# So weak that the density stays as it is: each night then catches 2 pi sigma^2 g0 of it.
G0, SIGMA = 1e-7, 0.2
A_NIGHT = 2 * math.pi * SIGMA**2 * G0 * 10


def trapped(text, base=DAYS, name="traps.csv", **keys):
    keys = {"Sites": table(text, name), "g0": G0, "Sigma": SIGMA} | keys
    return base | {f"Control/{key}": value for key, value in keys.items() if value is not None}


def nights(settings):
    catches = load(settings).write("out").table("catches")
    assert catches["caught"] == pytest.approx(A_NIGHT * catches["nights"], rel=2e-3)
    return pytest.approx(list(catches["nights"]))


@pytest.mark.parametrize(
    "start, end",
    [
        ("deploymentStart", "deploymentEnd"),
        ("Setup_date", "Retrieval_date"),
        ("start_date", "end_date"),
        ("Date set", "Date removed"),
        ("date_installed", "To"),
    ],
)
def test_a_traps_dates_are_read_under_their_usual_headings(start, end):
    text = f"id,x,y,{start},{end}\nA,2,2,02/04/2021,14/05/2021\nB,1,2,03/04/2021,16/05/2021"
    assert [42, 43] == nights(trapped(text))


@pytest.mark.parametrize(
    "text, keys, expected",
    [
        ("x,y,TrapNights\n2,2,30\n1,2,20", {}, [30, 20]),
        ("Xcoord,Ycoord,No. nights,Date set\n2,2,30,2022-01-26", {}, [10]),
        ("GPS_X,GPS_Y,n_nights\n2,2,30", {}, [30]),
        ("x,y,year,month,day\n2,2,2022,1,26", {}, [10]),
        ("a,b,c,d,e\n2,2,2021-03-01,2021-03-11,5", {"X": "a", "Y": "b", "Start": "c", "End": "d"}, [10]),
        ("x,y,hours\n2,2,48", {"Nights": "hours"}, [2]),
        ("x,y,effort,last\n2,2,7,2021-03-01", {"Nights": "2 weeks", "Ignore": "last"}, [14]),
        ("x,y,from,to\n2,2,2021-03-01T18:00+13:00,2021-03-01T17:00Z", {}, [0.5]),
        ("x,y,sigma (m)\n2,2,200", {"Sigma": None, "Nights": 3}, [3]),
        ("x,y,sigma\n2,2,200 m\n1,2,0.2 km", {"Sigma": None, "Nights": 3}, [3, 3]),
        ("# Live traps\n# Detector x y\nA1 2 2\nA2 1 2", {"Nights": 7}, [7, 7]),
        ("# Detector x y\n1 2 2 11011 / forest\n2 1 2 00011 / grass", {}, [4, 2]),
        ("A1 2 2 1 0 2\nA2 1 2 1 1 0", {}, [3, 2]),
        ("Detector,x,y,usage\nA1,2,2,110\nA2,1,2,011", {}, [2, 2]),
        ("A1 2 2 10\nA2 1 2 25", {}, [10, 25]),
        ("x,y,nights,g0 (%)\n,,weeks,\n2,2,2,0.00001", {"g0": None}, [14]),
        (
            "x,y,start date,start time,end date,end time\n2,2,2021-03-01 00:00,18:00,2021-03-02,0600",
            {},
            [0.5],
        ),
        (
            "trap,x,y,date set,date checked\nA,2,2,2021-03-01,2021-03-02\nA,2,2,2021-06-01,2021-06-03",
            {},
            [1, 2],
        ),
        ("id,trap,x,y,date\n1,A,2,2,2021-03-01\n2,A,2.001,2,2021-03-08", {}, [14]),
        (
            "trap,x,y,date\n1,2,2,2021-03-01\n1,1,2,2021-03-02\n1,2,2,2021-03-08\n1,1,2,2021-03-09",
            {},
            [14, 14],
        ),
        ("x,y,Date checked,nights\n2,2,2021-01-05,7", {}, [4]),
    ],
)
def test_a_trap_is_set_for_its_own_nights(text, keys, expected):
    assert expected == nights(trapped(text, **keys))


def test_a_row_for_each_visit_is_one_trap():
    """A trap works for one more interval, here ten days, after its last visit."""
    visits = [("A", 2, 1), ("B", 1, 11), ("A", 2, 11), ("A", 2, 21), ("B", 1, 21), ("A", 2, 21), ("C", 3, 5)]
    rows = [f"{k},{name},{x},2,2021-03-{day:02},0" for k, (name, x, day) in enumerate(visits)]
    for header in ("id,trap,x,y,date,strikes", "id,remark,x,y,date,strikes"):
        assert [30, 20, 10] == nights(trapped("\n".join([header, *rows])))
    moved = "trap,x,y,date\nA,2,2,2021-03-01\nA,2,2,2021-03-11\nA,1,2,2021-03-21"
    assert [20, 10] == nights(trapped(moved))
    assert "traps.csv:3" in complaint(trapped(moved, Nights=30))
    assert [3, 3, 3] == nights(trapped(moved, Nights=3))


@pytest.mark.parametrize(
    "text, words",
    [
        ("x,y,Fecha\n2,2,2021-03-01", ["'Fecha'", "Start"]),
        ("x,y,start,Problem1_from\n2,2,2021-03-01,2021-03-09", ["'Problem1_from'", "Ignore"]),
        ("x,y,effort\n2,2,30", ["'effort'", "set Nights = effort"]),
        ("x,y,start,end\n2,2,2021-03-01,2021-03-09\n1,2,2021-03-01,", ["traps.csv:3", "no end"]),
        ("name,x,y\nA,2,2\nA,2,2", ["traps.csv:3", "twice"]),
        ("x,y,occasions\n2,2,30", ["'occasions'"]),
        ("trap,x,y,date\nA,2,2,2021-03-01\nA,,,2021-03-08", ["traps.csv:3", "Repeat"]),
        ("id,x,y,date,strikes\n1,2,2,2021-03-01,0\n2,2.001,2,2021-03-08,1", ["'strikes'", "Name"]),
        ("a,b\n2,2", ["keys X and Y"]),
    ],
)
def test_no_trap_stands_all_the_time_for_want_of_a_column(text, words):
    message = complaint(trapped(text))
    assert all(word in message for word in words), message


def test_a_waypoints_time_is_not_when_its_trap_is_set():
    points = "".join(
        f'<wpt lat="-36.6" lon="175.0{k}"><time>2021-0{k}-10T01:12:00Z</time></wpt>' for k in (2, 8)
    )
    gpx = f'<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{points}</gpx>'
    days = {key: value for key, value in DAYS.items() if not key.startswith("Domain")}
    settings = trapped(gpx, coast() | days, "traps.gpx", Nights=30)
    assert "when they were marked" in complaint(settings)
    assert [30, 30] == nights(settings | {"Control/From": "2021-06-01"})


def test_degrees_are_not_in_the_system_of_a_grids_prj():
    grid = osr.SpatialReference()
    grid.ImportFromEPSG(2193)
    Path("traps.prj").write_text(grid.ExportToWkt())
    days = {key: value for key, value in DAYS.items() if not key.startswith("Domain")}
    text = "lon,lat,easting,northing\n175.0468,-36.6238,1783000,5945000"
    assert [7] == nights(trapped(text, coast() | days, Nights=7))


def test_a_sigma_in_metres_is_not_taken_for_kilometres():
    island = coast()
    for text, sigma in [("lon,lat\n175.05,-36.6", 8), ("lon,lat,sigma\n175.05,-36.6,8", None)]:
        assert "`8 m`" in complaint(trapped(text, island, Sigma=sigma))
    assert "`25 m`" in complaint(trapped("lon,lat\n175.05,-36.6", island, Sigma="25 km"))
    assert load(trapped("lon,lat\n175.05,-36.6", island, Sigma="8 km")).end == 5


def test_a_survey_counts_its_nights_from_its_dates():
    survey = DAYS | {"Survey/g0": G0, "Survey/Sigma": "200 m", "Survey/Prior": 0.5}
    survey["Survey/Sites"] = table("x,y,deploymentStart,deploymentEnd\n2,2,2021-03-01,2021-03-31")
    (found,) = load(survey).analyse()["surveys"]
    assert found["sensitivity"] == pytest.approx(30 * A_NIGHT / 160, rel=2e-3)


def test_a_release_has_its_month_and_its_day():
    settings = SQUARE | {"Initial/P": 0, "Parameters/r": 1, "Time/End": 2, "Release/Radius": 1}
    settings["Release/Sites"] = table("x,y,year,month,day,count\n2,2,2021,11,20,10")
    assert load(settings).run().total("P")[-1] == pytest.approx(10 * math.exp(2 - years("2021-11-20")))
    table("x,y,month,count\n2,2,11,10")
    assert "'month'" in complaint(settings)
