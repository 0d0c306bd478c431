"""Observations, series and draws as they come from spreadsheets, cameras and databases."""

import math
import resource
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from conftest import refusal
from osgeo import osr
from tables import POINT, SQUARE, coast, complaint, load, log_likelihood, observed, of_growth, of_means, table
from tables import years
from trials import empty

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")
ROWS = ("2021-11-20", 13), ("2022-12-05", 18)
AT_NIGHT = ("2021-11-20T22:10", 13), ("2022-12-05T06:00", 18)


@pytest.mark.parametrize(
    "text, rows",
    [
        ("date,count\n20Nov2021,13\n05Dec2022,18", ROWS),
        ("date,count\n20211120,13\n20221205,18", ROWS),
        ("date,count,\n2021-324,13,\n2022-W49-1,18,wet night", ROWS),
        ("eventDate,year,count\n2021-11-20,2021,13\n2022-12-05,2022,18", ROWS),
        ("year,Survey date,count\n2021,20/11/2021,13\n2022,05/12/2022,18", ROWS),
        ("Year,Mon,Day,count\n2021,Nov,20,13\n2022,Dec,5,18", ROWS),
        ("YEAR,MO,DY,count\n2021,11,20,13\n2022,12,5,18", ROWS),
        ('"date" "count"\n"1" 20.11.2021. 13\n"2" 05.12.2022. 18', ROWS),
        ("date,tz,count\n2021-11-20 22:10,13,13\n2022-12-04 17:00,UTC,18", AT_NIGHT),
        ("year,doy,count\n2021,324,13\n2022,339,18", ROWS),
        ("Date,Time,Count\n2021-11-20,22:10,13\n2022-12-05,6:00 am,18", AT_NIGHT),
        ("date,count\n2021:11:20 22:10:00,13\n2022:12:05 06:00:00,18", AT_NIGHT),
        ("date,count\n2021-11-20 22:10 NZDT,13\n2022-12-04T17:00Z,18", AT_NIGHT),
        ('date,notes,count\n2021-11-20,"cats on days\n4, 7, 9",13\n2022-12-05,"\nwind",18', ROWS),
        ('date,count,notes\n2021-11-20,13,"wet\n2021-12-01,7,9"\n2022-12-05,18,6" pipe', ROWS),
        ('date\tplace\tcount\n2021-11-20\t"Old hut\t13\n2022-12-05\tpipe of 6"\t18\n', ROWS),
        ('date\tplace\tcount\n"2021-11-20"\t"a\tb"\t13\n2022-12-05\t"two\nlines"\t18\n', ROWS),
        ('"Cats" on Marion, by date\n\ndate;count\n;animals\n2021-11-20;13\n;\n2022-12-05;18', ROWS),
    ],
)
def test_a_table_gives_the_clean_ones_result(text, rows):
    assert log_likelihood(observed(text)) == of_growth(*rows)


@pytest.mark.parametrize(
    "text, words",
    [
        ("date,count\n44520,13\n44900,18", ["data.csv:2", "serial number"]),
        ("date,count\n20-Nov-21,13", ["data.csv:2", "year of two digits"]),
        ("date,count\n20/11/21,13", ["data.csv:2", "year of two digits"]),
        ("date,count\n2021-11-20 22:10 CST,13", ["time zone", "+12:00"]),
        ("year,count\n2021/22,13\n2022/23,15", ["season"]),
        ("year,count\n2001-02,13\n2006-07,15", ["season"]),
        ("date,count\n15.03,13\n20.07,15", ["'15.03'", "in full"]),
        ("date,trap nights,count\n2021-11-20,3,13\n2022-12-05,30,18", ["q * trap_nights * C"]),
        ("day,count\n1,13\n2,15", ["'day'", "day / 365.25"]),
        ("year,season,count\n2021,summer,13", ["'season'", "Ignore"]),
        ("T,eventDate,count\n3,2021-11-20,13", ["'T'", "'eventDate'", "set Time"]),
        ("start,end,count\n2021-11-20,2021-11-22,13", ["'start'", "'end'", "set Time"]),
        ("date,scientificName,count\n2021-11-20,Felis,13\n2021-11-20,Sus,9", ["scientificName", "Select"]),
        ("date,nights,count\n2021-11-20,3,13\n2022-12-05,30,18", ["'nights'", "Expected"]),
        ('date,place,count\n2021-11-20,"Old hut,13\n2022-12-05,6" pipe,18', ["data.csv:2", "quote"]),
        ('date,count,place\n2021-11-20,13,"\n2022-12-05,18,"', ["data.csv:2", "quote"]),
    ],
)
def test_what_could_be_misread_is_refused_by_its_cause(text, words):
    message = complaint(observed(text))
    assert all(word in message for word in words), message


def test_keys_give_roles_pick_rows_and_ignore_columns():
    text = "sp,set,seen,n,nights\ncat,2021-01-01,2021-11-20,13,1\npig,2021-01-01,2021-11-20,5,2\n"
    text += "cat,2021-01-01,2022-12-05,18,3\n"
    settings = observed(text, Select="sp=cat", Time="seen", Value="n", Ignore="nights, set")
    assert log_likelihood(settings) == of_growth(*ROWS)
    (account,) = load(settings).notes
    for words in ("2 row(s)", "sp=cat", "time: seen, from 2021-11-20 to 2022-12-05", "value: n", "effort"):
        assert words in account
    assert "Did you mean 'cat'" in complaint(settings | {"Observations/Select": "sp=cta"})
    text = "date,species,count\n2021-11-19,Cat,13\n2021-11-19,pig,3\n2022-12-04,,0"
    settings = observed(text, Select="species=cat", Time="date + 1 / 365")
    assert log_likelihood(settings) == of_growth(ROWS[0], (ROWS[1][0], 0))


def test_years_are_of_the_calendar_in_a_run_of_days():
    days = POINT | {"Time/Unit": "days", "Time/End": 2556, "Parameters/r": 0.001}
    rows = [(10 * math.exp(0.001 * day), count) for day, count in [(0, 10), (365, 14), (1095, 30)]]
    assert log_likelihood(observed("year,count\n2021,10\n2022,14\n2024,30", days)) == of_means(*rows)


def test_a_period_may_be_counted_back_from_its_end():
    days = POINT | {"Time/Unit": "days", "Time/End": 100, "Parameters/r": 0, "Initial/P": 2}
    settings = observed("date,count\n2021-02-01,5", days, Since="date - 3 days")
    assert log_likelihood(settings) == of_means((6, 5))


def test_a_period_is_as_long_as_its_time_zones_say():
    hours = POINT | {"Time/Unit": "hours", "Time/End": 100, "Parameters/r": 0, "Initial/P": 1}
    text = "start,end,count\n2021-01-02T18:00:00+13:00,2021-01-02T19:00:00{},9"
    assert log_likelihood(observed(text.format("Z"), hours, Since="start")) == of_means((14, 9))
    mixed = observed(text.format(""), hours, Since="start")
    assert "Time zone" in complaint(mixed)
    assert log_likelihood(mixed | {"Time/Time zone": "+11:00"}) == of_means((3, 9))


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def test_a_workbook_is_read_by_its_sheets():
    rows = [["Cats"], [], ["date", "count"], *([datetime.fromisoformat(day), n] for day, n in AT_NIGHT)]
    workbook({"counts": rows, "blank": []}).save("a.xlsx")
    assert log_likelihood(observed(None, name="a.xlsx")) == of_growth(*AT_NIGHT)
    book = workbook({"notes": [["none"]], "counts": [*rows, [datetime(2023, 1, 1), "many"]]})
    book.save("a.xlsx")
    assert "a.xlsx|notes" in complaint(observed(None, name="a.xlsx"))
    assert "a.xlsx:6" in complaint(observed(None, name="a.xlsx|counts"))
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.save("a.xlsx")
    assert "1904" in complaint(observed(None, name="a.xlsx|counts"))


def test_a_download_from_gbif_is_read_in_its_zip():
    header = "gbifID species scientificName locality occurrenceStatus individualCount decimalLatitude "
    header += "decimalLongitude eventDate day month year dateIdentified lastInterpreted"
    rows = [
        '1|Felis catus|Felis catus L.|"Old hut|PRESENT|13|-36.6|175.02|2021-11-20T22:10|20|11|2021||',
        "2|Felis catus|Felis catus|x|PRESENT|18|-36.6|175.04|2022-12-04/2022-12-06||12|2022|2023-01-01|",
        '3|Felis catus|Felis catus|6" pipe|ABSENT||-36.6|175.03|2024|||2024||',
        "4|Felis catus|Felis catus|museum|PRESENT|1|-36.6|175.03|1931|||1931||",
        "5|Felis catus|Felis catus||PRESENT|1|||2022-01-01|1|1|2022||",
    ]
    with zipfile.ZipFile("0001.zip", "w") as archive:
        archive.writestr("0001.csv", "\n".join([header.replace(" ", "|"), *rows]).replace("|", "\t"))
    settings = observed(None, coast() | {"Parameters/r": 0.3}, "0001.zip")
    assert log_likelihood(settings) == of_growth(AT_NIGHT[0], ROWS[1], ("2024-01-01", 0))
    assert "lines 5 and 6" in "".join(load(settings).warnings)


def test_a_record_of_absence_is_no_sighting():
    text = "eventDate,{}\n2022-01-01,PRESENT\n2023-01-01,ABSENT\n2024-01-01,ABSENT"
    still = POINT | {"Parameters/r": 0, "Initial/P": 0.5}
    settings = observed(text.format("occurrenceStatus"), still, Error="first-sighting")
    assert log_likelihood(settings) == pytest.approx(math.log(0.5) - 0.5 * (1 + 2 + 3))
    assert "'Cat status'" in complaint(observed(text.format("Cat status"), still, Error="first-sighting"))


def test_camtrap_dp_gives_each_deployment_its_count_and_its_nights():
    deployments = "deploymentID,latitude,longitude,deploymentStart,deploymentEnd\n"
    deployments += "a,-36.6,175.02,2021-03-01T12:00:00+13:00,2021-04-10T11:00:00+12:00\n"
    deployments += "b,-36.6,175.04,2021-06-01T00:00:00+12:00,2021-06-11T00:00:00+12:00\n"
    text = "observationID,deploymentID,eventID,eventStart,observationLevel,observationType,"
    text += "scientificName,count\n"
    text += "1,a,e1,2021-03-02T00:00:00Z,event,animal,Felis catus,2\n"
    text += "2,a,e1,2021-03-02T00:00:00Z,media,animal,Felis catus,2\n"
    text += "3,a,e2,2021-03-09T00:00:00Z,event,animal,Felis catus,1\n"
    text += "4,b,e3,2021-06-02T00:00:00Z,event,animal,Sus scrofa,7\n"
    text += "5,b,e4,2021-06-03T00:00:00Z,event,blank,,\n"
    settings = observed(text, coast(), Expected="0.01 * nights * P")
    assert "deployments.csv" in complaint(settings)
    table(deployments, "deployments.csv")
    assert "Select" in complaint(settings)
    settings["Observations/Select"] = "scientificName=Felis catus; deploymentID=b"
    assert log_likelihood(settings) == of_means((1, 0))
    settings["Observations/Select"] = "scientificName=Felis catus"
    with zipfile.ZipFile("package.zip", "w") as archive:
        archive.writestr("observations.csv", text)
        archive.writestr("deployments.csv", deployments)
    zipped = settings | {"Observations/File": "package.zip|observations.csv"}
    assert log_likelihood(zipped) == of_means((4, 3), (1, 0))
    assert log_likelihood(settings) == of_means((4, 3), (1, 0))
    assert log_likelihood(settings | {"Observations/Value": "events"}) == of_means((4, 2), (1, 0))
    assert "'nights'" in complaint(settings | {"Observations/Expected": "P"})
    table(text.replace("event,animal,Felis", "media,animal,Felis"))
    assert "no row whose observationLevel is `event`" in complaint(settings)


def in_system(code, lon, lat):
    systems = [osr.SpatialReference(), osr.SpatialReference()]
    for system, number in zip(systems, (4326, code)):
        system.ImportFromEPSG(number)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return osr.CoordinateTransformation(*systems).TransformPoint(lon, lat)[:2]


@pytest.mark.parametrize(
    "text, code, keys",
    [
        ("time;lon;lat;count\n1;{:.3f};{:.3f};9", 4326, {}),
        ("time,decimalLongitude,decimalLatitude,geodeticDatum,count\n1,{},{},EPSG:4272,9", 4272, {}),
        ("X,time,Easting,Northing,count\n1,1,{},{},9", 2193, {"CRS": "EPSG:2193"}),
        ("time,NZTM_E,NZTM_N,EPSG,count\n1,{},{},2193,9", 2193, {}),
        ("time,E,N,count\n1,{},{},9", 2193, {"CRS": "EPSG:2193"}),
        ("time,lon,lat,Easting,Northing,count\n1,175,-36,{},{},9", 2193, {"CRS": "EPSG:2193"}),
        ("time,a,b,count\n1,{},{},9", 4326, {"X": "a", "Y": "b"}),
        ("time,shape,count\n1,POINT ({} {}),9", 4326, {}),
    ],
)
def test_a_place_is_found_in_any_columns(text, code, keys):
    """The density rises by one in about 100 m to the north."""
    slope = coast() | {"Initial/P": "1000 * (lat + 36.66)"}
    settings = observed(text.format(*in_system(code, 175.021, -36.622)), slope, **keys)
    assert log_likelihood(settings) == of_means((38, 9), rel=1e-3)


def test_bare_coordinates_are_read_in_the_one_way_that_fits():
    text = "time,x,y,count\n1,{},{},9"
    slope = {"Initial/P": "10 + x"}
    assert log_likelihood(observed(text.format(2, 0.1), coast() | slope)) == of_means((12, 9))
    near_origin = observed(text.format(2.05, 0.05), coast(2, 0) | slope)
    assert "set CRS" in complaint(near_origin)
    assert log_likelihood(near_origin | {"Observations/CRS": "mesh"}) == of_means((12.05, 9))
    in_degrees = near_origin | {"Observations/CRS": "EPSG:4326", "Initial/P": "10 * lon"}
    assert log_likelihood(in_degrees) == of_means((20.5, 9))


@pytest.mark.parametrize(
    "text, words",
    [
        ("time,position,count\n1,60 H 322950 5945480,8", "'position'"),
        ('time,at,count\n1,"-39.18, 174.01",8', "'at'"),
        ("time,camera,count\n1,A,8\n1,B,3", "'camera'"),
        ("time,zone,x,y,count\n1,domain,1,1,7\n2,domain,NA,2,12", "data.csv:3"),
        ("time,zone,x,y,count\n1,domain,1,1,7\n2,domain,,,12", "data.csv:3"),
        ("time,lat_deg,lat_min,lon_deg,lon_min,count\n1,1,30,1,30,7", "ambiguous"),
    ],
)
def test_a_row_is_no_total_for_want_of_a_place(text, words):
    assert words in complaint(observed(text, SQUARE))


@pytest.mark.parametrize(
    "text, rule",
    [
        ("id,date,effort\n0,2021-01-01,1\n1,2021-07-01,0\n2,2022-01-01,2\n3,2022-04-01,0", "|effort"),
        ("effort,year,month\n1,2021,1\n0,2021,7\n2,2022,1\n0,2022,4", ""),
        ("line,d,effort\nA,0,1\nB,0,9\nA,181,0\nA,365,2\nA,455,0", "|effort by d / 365 where line=A"),
    ],
)
def test_a_series_finds_its_time_in_any_column(text, rule):
    settings = POINT | {"Parameters/r": 0, "Control/Rate": "e", "Series/e": table(text) + rule + " held"}
    assert load(settings).run().total("P")[-1] == pytest.approx(10 * math.exp(-(181 + 2 * 90) / 365))


def test_draws_go_by_their_parameters_names():
    settings = POINT | {"Parameters/growth": 0.3, "Parameters/r": "growth", "Time/End": 1}
    for heading, keys in [("GROWTH", {}), ("g", {"Posterior/Column growth": "g"})]:
        draws = {"Posterior/Draws": table(f"{heading},lp__\n0.5,1\n0.7,1\n0.9,1\n")} | keys
        assert load(settings | draws).run().total("P")[-1] == pytest.approx(10 * math.exp(0.7))
    assert "Column growth = growht" in complaint(settings | {"Posterior/Draws": table("growht,r\n1,1\n")})
    many = table("growth\n" + "".join(f"{k * 1e-6}\n" for k in range(250_001)))
    assert load(settings | {"Posterior/Draws": many}).parameters["growth"] == pytest.approx(0.125)


@pytest.mark.parametrize("rows", [200_001, 3_000_000])
def test_a_long_table_is_refused_before_memory_is_spent_on_it(rows):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))

    Path("data.csv").write_text("time,count\n" + "1,20\n" * rows)
    message = refusal("check", empty(), "--threads", 1, settings=observed(None), preexec_fn=limit_memory)
    assert "more than 200000 rows" in message


CULL = POINT | {"Parameters/r": 0, "Control/Rate": 1}


@pytest.mark.parametrize(
    "text, time",
    [
        ("15/03/2022", years("2022-03-15")),
        ("03/2022", years("2022-03-01")),
        ("15Mar2022", years("2022-03-15")),
        ("2022-03-15 + 21/365", years("2022-03-15") + 21 / 365),
        ("2022-03-15 + 3 weeks", years("2022-03-15") + 21 / 365.25),
        ("2022-03-15 + 1", years("2022-03-15") + 1),
        ("6 months", 0.5),
        ("3 / 12", 0.25),
    ],
)
def test_a_time_is_a_date_a_duration_or_a_formula(text, time):
    assert load(CULL | {"Control/From": text}).run().total("P")[-1] == pytest.approx(10 * math.exp(time - 5))


@pytest.mark.parametrize(
    "key, text, words",
    [
        ("Control/From", "15/03/22", "two digits"),
        ("Control/From", "15/3/22", "two digits"),
        ("Control/From", "15/03", "no year"),
        ("Control/Rate", "t > 15/11/22", "looks like a date"),
        ("Control/Rate", "t > 3/2022", "looks like a date"),
        ("Control/To", "2022", "2022-01-01"),
        ("Control/Rate", "t < 2022", "2022-01-01"),
        ("Time/End", "2024", "2024-01-01"),
        ("Time/End", "5 km", "is a length"),
    ],
)
def test_no_date_is_taken_for_a_number(key, text, words):
    assert words in complaint(CULL | {key: text})


def test_lengths_and_durations_carry_units():
    plain = SQUARE | {"Release/At": "2, 2", "Release/Count": 5, "Release/Radius": 0.75, "Release/Time": 14}
    plain |= {"Time/Unit": "days", "Time/End": 42, "Time/Step": 0.5, "Parameters/d_p": 0.01}
    units = {"Domain/Extent": "4000 m, 4 km", "Domain/Cell size": "500m", "Release/Radius": "750 m"}
    units |= {"Release/Time": "2 weeks", "Time/End": "6 weeks", "Time/Step": "12 hours"}
    assert list(load(plain | units).run().density("P")) == list(load(plain).run().density("P"))
    assert load(POINT | {"Time/End": "2024 years", "Parameters/r": 0}).end == 2024
