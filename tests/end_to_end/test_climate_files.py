"""NetCDF files by the CF conventions, and the dates of stacks. Dates are cftime's or Python's."""

import calendar
import datetime
from pathlib import Path

import cftime
import netCDF4
import numpy as np
import pytest
from conftest import attempt, custom, refusal
from osgeo import gdal

from tools.maps import SOUTH, UTM, WEST, box, square_island, system, write_raster, write_shapes
from tools.results import read_rows

LAT = ([-50.5, -49.5], {"units": "degrees_north"})
LON = ([68.5, 69.5], {"units": "degrees_east"})


def write(name, values, axes, kind="f4", version="NETCDF4", **attributes):
    """`axes` has each axis's values and attributes, of which `bounds` and `climatology` are arrays."""
    with netCDF4.Dataset(name, "w", format=version) as file:
        file.createDimension("ends", 2)
        for axis, (places, marks) in axes.items():
            file.createDimension(axis, len(places))
            variable = file.createVariable(axis, np.result_type(np.asarray(places), np.float32), [axis])
            variable[:] = places
            for key, value in marks.items():
                if key in ("bounds", "climatology"):
                    file.createVariable(f"{axis}_bnds", "f8", [axis, "ends"])[:] = value
                    value = f"{axis}_bnds"
                variable.setncattr(key, value)
        variable = file.createVariable("v", kind, list(axes), fill_value=attributes.pop("_FillValue", False))
        variable.set_auto_maskandscale(False)
        variable[:] = values
        variable.setncatts(attributes)
    return name


def stack(name, times, axis="time", cell_methods="", **marks):
    """Band k holds k."""
    values = np.multiply.outer(np.arange(1, len(times) + 1), np.ones((2, 2)))
    return write(name, values, {axis: (times, marks), "lat": LAT, "lon": LON}, cell_methods=cell_methods)


def named(name, names):
    return write_raster(name, [np.full((2, 2), k + 1, np.int16) for k in range(len(names))], names=names)


def island():
    return {"Domain/Coastline": square_island(), "Domain/Cell size": 4}


def side_by_side(rasters, settings, is_rate):
    """One run for all the rasters, each with a species of its own, since each start takes time."""
    species = ["u", *(f"u{k}" for k in range(1, len(rasters)))]
    settings = island() | {"Model/Species": ", ".join(species)} | settings
    for name, raster in zip(species, rasters):
        settings |= {f"Rasters/v{name}": raster, f"Parameters/d_{name}": 0}
        settings |= {f"Model/Rates/{name}": f"v{name}" if is_rate else 0}
        settings |= {f"Initial/{name}": 0 if is_rate else f"v{name}"}
    results, notes = custom(0, settings)
    assert "HDF5" not in notes
    return [results.series(name, column="mean")[-1] for name in species], notes


def band_days(rasters, start, end):
    """For each stack, the sum over the days of the band in force."""
    time = {"Time/Start": start, "Time/End": end, "Time/Unit": "days", "Output/Every": 10000}
    return side_by_side(rasters, time, True)


def means(rasters, **settings):
    return side_by_side(rasters, settings, False)


def cause(raster, start="2020-01-01", end=0.05):
    Path("u.prm").write_text("subsection Model\n set Name = malthus\nend\n")
    settings = island() | {"Rasters/v": raster, "Time/End": end} | ({"Time/Start": start} if start else {})
    return refusal("check", "u.prm", settings=settings)


def months(year, month, count, day=1, kind="standard"):
    """A day of -1 is each month's last."""
    firsts = [
        cftime.datetime(year + (month - 1 + k) // 12, (month - 1 + k) % 12 + 1, 1, calendar=kind)
        for k in range(count)
    ]
    return [first.replace(day=first.daysinmonth if day == -1 else day) for first in firsts]


def dated(name, dates, units="days since 1950-01-01", ends=None, key="bounds", starts=None, **marks):
    def counts(moments):
        return cftime.date2num(moments, units, dates[0].calendar).astype(float)

    if ends is not None:
        marks[key] = np.transpose([counts(starts or dates), counts(ends)])
    return stack(name, counts(dates), **({"units": units, "calendar": dates[0].calendar} | marks))


def test_a_grid_lies_where_its_coordinates_say():
    """The value is 10 + (lon - 69) + 2 (lat + 50), so its mean is that at the middle of the coast."""
    coast = write_shapes("coast.geojson", [box(69.199, -49.701, 69.201, -49.699)], 4326)
    lat, lon = np.linspace(-52, -48, 41), np.linspace(67, 71, 41)

    def grid(name, lat, lon, north={}, east={}):
        axes = {"lat": (lat, LAT[1] | north), "lon": (lon, LON[1] | east)}
        return write(name, 10 + np.add.outer(2 * (lat + 50), lon % 360 - 69), axes, "f8")

    stale = {"actual_range": [-90.0, 90.0]}, {"actual_range": [0.0, 359.9]}
    cell = {
        "lat": ([-49.5], LAT[1] | {"bounds": [[-50, -49]]}),
        "lon": ([69.5], LON[1] | {"bounds": [[69, 70]]}),
    }
    files = [
        grid("a.nc", lat, lon, *stale),
        grid("b.nc", lat[::-1], lon, *stale),
        grid("c.nc", lat, lon[::-1]),
        grid("d.nc", lat, lon - 360),
        write("e.nc", [[10.8]], cell, "f8"),
        write("f.nc", [[10.8, 1]], cell | {"lon": ([69.5, 70.5], LON[1])}, "f8"),
    ]
    found, notes = means(files, **{"Domain/Coastline": coast, "Domain/Cell size": 0.05})
    assert found == pytest.approx([10.8] * len(files), abs=1e-5) and "arning" not in notes
    write("g.nc", [[1]], {"lat": ([-49.5], LAT[1]), "lon": ([69.5], LON[1])})
    assert "one cell and no bounds" in cause("g.nc")


@pytest.mark.parametrize("unit, metres", [("m", 1), ("km", 1000)])
def test_a_projected_grid_that_was_cut_from_a_larger_one(unit, metres):
    steps = np.arange(-1500, 12000, 1000.0)
    axes = {
        axis: ((corner + steps) / metres, {"units": unit, "standard_name": f"projection_{axis}_coordinate"})
        for axis, corner in (("y", SOUTH), ("x", WEST))
    }
    write("a.nc", 0.25 + np.add.outer(2 * steps, steps) / 1000, axes, "f8", grid_mapping="crs")
    with netCDF4.Dataset("a.nc", "a") as file:
        file.createVariable("crs", "i4").setncatts(
            {"spatial_ref": system(UTM).ExportToWkt(), "GeoTransform": "0 1000 0 9000000 0 -1000"}
        )
    assert means(["a.nc"])[0] == pytest.approx([15.25], rel=1e-4)


def test_values_that_are_not_valid_have_no_data():
    """A pixel with no data takes its neighbour's value, and the island lies in the eastern pixel."""
    packed = {"scale_factor": 1e-4}
    cases = [
        ("u1", [80, 200], {"valid_range": np.uint8([0, 100])}, 80),
        ("f4", [80, 200], {"valid_range": np.float32([0, 100])}, 80),
        ("f4", [80, np.nan], {}, 80),
        ("i1", [80, -5], {"valid_range": np.int8([0, 100])}, 80),
        ("i1", [-56, -2], {"_Unsigned": "true", "missing_value": np.int8(-2)}, 200),
        ("i1", [-56, -2], {"_Unsigned": "true", "valid_range": np.int8([0, -6])}, 200),
        ("i1", [-56, -2], {"valid_range": np.int16([0, 250])}, 200),
        ("i2", [-25536, -1], {"_Unsigned": "true", "_FillValue": -1}, 40000),
        ("i2", [7000, 7000], packed | {"valid_min": -0.2, "valid_max": 1.0}, 0.7),
        ("i2", [7000, 7000], packed | {"valid_range": np.float32([0, 0.7])}, 0.7),
        ("i2", [7000, 10001], packed | {"valid_range": [0.0, 1.0]}, 0.7),
        ("i2", [7000, 10001], packed | {"valid_range": np.int16([0, 10000])}, 0.7),
        ("i2", [7000, 10001], packed | {"valid_range": [0.0, 10000.0]}, 0.7),
        ("i2", [-200, 0], {"scale_factor": 1.0, "add_offset": 480.0, "valid_range": [150.0, 400.0]}, 280),
    ]
    axes = {"lat": LAT, "lon": ([68.0, 69.0], LON[1])}
    files = [
        write(f"{k}.nc", [row, row], axes, kind, "NETCDF3_CLASSIC" if kind[0] == "i" else "NETCDF4", **marks)
        for k, (kind, row, marks, _) in enumerate(cases)
    ]
    assert means(files)[0] == pytest.approx([case[-1] for case in cases])


def test_every_calendar_and_spelling_gives_the_same_months():
    """The bands are the months from July 2019, so January and February 2020 are bands 7 and 8."""
    kinds = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
    files = [
        dated(f"{kind}{epoch}.nc", months(2019, 7, 12, kind=kind), f"days since {epoch}-03-01")
        for kind in kinds
        for epoch in ("0001", "1901")
    ]
    files += [
        dated("365.nc", months(2019, 7, 12, kind="noleap"), calendar="365_day"),
        dated("366.nc", months(2019, 7, 12, kind="all_leap"), calendar="366_DAY"),
        dated("reform.nc", months(2019, 7, 12), "days since 1582-10-15"),
    ]
    days = cftime.date2num(months(2019, 7, 12), "days since 1950-01-01").astype(float)
    years = 2019.5 + np.arange(12) / 12
    spellings = {
        "hr since 1950-01-01": 24 * days,
        "d since 1950/01/01": days,
        "Days since 19500101": days,
        "s since 1949-12-31T12:00:00Z": 86400 * (days + 0.5),
        "seconds since 1950-1-1 0:0:0 +10:00": np.float32(86400 * days),
        "milliseconds since 1950-01-01 00:00:00 UTC": 864e5 * days,
        "months since 2019-07": np.arange(12.0),
        "day as %Y%m%d.%f": [float(first.strftime("%Y%m%d")) for first in months(2019, 7, 12)],
        "month as %Y%m.%f": [float(first.strftime("%Y%m")) for first in months(2019, 7, 12)],
        "year": np.float32(years),
        "years": years.round(2),
    }
    files += [stack(f"{k}.nc", times, units=units) for k, (units, times) in enumerate(spellings.items())]
    gdal.Translate("converted.tif", files[0])
    files.append("converted.tif")
    for rule in ("month", "date"):
        found, notes = band_days([f"{file} by {rule}" for file in files], "2020-01-01", "2020-03-01")
        assert dict(zip(files, found)) == pytest.approx(dict.fromkeys(files, 7 * 31 + 8 * 29))
        assert "arning" not in notes


def test_the_days_of_a_models_month_are_spread_over_the_true_one():
    def daily(kind, count, hour=0):
        times = np.arange(count) + hour / 24
        return stack(f"{kind}{hour}.nc", times, units="days since 2021-01-01", calendar=kind) + " by date"

    files = [daily("360_day", 90), daily("360_day", 90, 12), daily("all_leap", 90), daily("noleap", 90, 12)]
    found, _ = band_days(files, "2021-01-01", "2021-03-01")
    thirty = 31 * 15.5 + 28 * 45.5
    assert found == pytest.approx([thirty, thirty, 31 * 16 + 28 * 46, 59 * 30])


@pytest.mark.parametrize(
    "marks, quoted",
    [
        ({"units": "fortnights since 2020-01-01"}, "'fortnights since 2020-01-01'"),
        ({"units": "days since 2020-02-30"}, "'days since 2020-02-30'"),
        ({"units": "days"}, "'days'"),
        ({"units": "days since 2020-01-01", "calendar": "lunar"}, "'lunar'"),
    ],
)
def test_a_time_axis_that_cannot_be_read_is_refused(marks, quoted):
    complaint = cause(stack("a.nc", 30.0 * np.arange(12), **marks) + " by month")
    assert quoted in complaint and "by month from" in complaint
    assert band_days(["a.nc by month from 2019-12", "a.nc|3"], "2020-01-01", 1)[0] == pytest.approx([2, 3])


def test_a_stamp_at_the_end_or_in_the_middle_stands_for_its_period():
    firsts = months(2020, 1, 13)
    monthly = [
        dated("end.nc", months(2020, 1, 12, -1)),
        dated("end360.nc", months(2020, 1, 12, -1, "360_day")),
        dated("end365.nc", months(2020, 1, 12, -1, "noleap")),
        dated("middle.nc", months(2020, 1, 12, 16), cell_methods="time: mean"),
        dated("next.nc", firsts[1:], starts=firsts[:-1], ends=firsts[1:]),
        named("end.tif", [day.strftime("X%Y.%m.%d") for day in months(2020, 1, 12, -1)]),
    ]
    others = {
        dated("quarters.nc", months(2020, 3, 12, -1)[::3]): 91 + 2 * 30,
        dated("seasons.nc", months(2020, 1, 12, 15)[::3]): 60 + 2 * 61,
        dated("years.nc", months(2019, 12, 36, -1)[::12]): 2 * 121,
        dated("instants.nc", months(2019, 12, 6, 16), cell_methods="time: point"): sum(
            (k + 1) * days for k, days in enumerate([15, 31, 29, 31, 15])
        ),
    }
    found, _ = band_days([f"{file} by date" for file in [*monthly, *others]], "2020-01-01", "2020-05-01")
    assert found == pytest.approx([31 + 2 * 29 + 3 * 31 + 4 * 30] * len(monthly) + list(others.values()))
    june = dated("june.nc", months(2019, 6, 36, -1)[::12])
    assert band_days([june + " by year"], "2020-01-01", 1)[0] == pytest.approx([2])
    july = months(2019, 7, 37)[::12]
    assert "not the start of a year" in cause(dated("a.nc", july[:-1], ends=july[1:]) + " by year")


def test_climatologies_repeat():
    """The run is of two years and a January, and the bands of a year sum to 78."""
    normals = {"starts": months(1991, 1, 12), "ends": months(2020, 2, 12)}
    files = [
        dated("cf.nc", months(2005, 1, 12, 16), key="climatology", **normals),
        dated("cdo.nc", months(2020, 1, 12, 16), **normals),
        dated("noaa.nc", months(1, 1, 12), "days since 1800-01-01 00:00:0.0"),
        stack("coards.nc", 366 + 730.485 * np.arange(12), units="hours since 0000-01-01 00:00:00"),
    ]
    rasters = [f"{file} by {rule}" for file in files for rule in ("month", "date")] + [
        stack("xarray.nc", np.arange(1.0, 13), "month") + " by month",
        stack("counted.nc", np.arange(1.0, 13), units="unknown") + " by month",
        named("chelsa.tif", [f"CHELSA_pr_{k:02}_1981-2010_V.2.1" for k in range(1, 13)]) + " by month",
        dated("real.nc", months(2019, 1, 12)) + " by month repeated",
        "real.nc by date repeated else 0",
    ]
    time = {"Time/Start": "2031-01-01", "Time/Unit": "months", "Time/End": 25, "Output/Every": 25}
    assert side_by_side(rasters, time, True)[0] == pytest.approx([2 * 78 + 1] * len(rasters))


def test_a_year_of_days_repeats_without_its_leap_day():
    days = stack("a.nc", np.arange(366.0), units="days since 2020-01-01")
    found, _ = band_days([days + " by date repeated"], "2031-02-28", "2031-03-02")
    assert found == pytest.approx([59 + 61])


@pytest.mark.parametrize("first, last", [("2019-12-01", "2025-03-05"), ("2099-11-01", "2101-01-09")])
def test_a_year_of_days_keeps_to_the_calendar(first, last):
    start, end = datetime.date.fromisoformat(first), datetime.date.fromisoformat(last)
    days = [start + datetime.timedelta(k) for k in range((end - start).days)]
    leap = stack("a.nc", np.arange(55.0, 65), units="days since 2000-01-01")
    bands = [day.replace(year=2000).timetuple().tm_yday - 55 for day in days]
    found, _ = band_days([leap + " by date repeated"], first, last)
    assert found == pytest.approx([sum(band if 1 <= band <= 10 else 10 for band in bands)])


def test_a_sweep_finds_the_cycle_of_a_stack_that_keeps_to_the_calendar():
    """A logistic population takes on the period of its forcing, which is that of the leap years."""
    Path("s.prm").write_text("subsection Model\n set Name = logistic\nend\n")
    settings = island() | {"Time/Start": "2021-01-01", "Time/End": 20, "Initial/P": 10}
    settings |= {"Rasters/w": dated("a.nc", months(2019, 1, 12)) + " by date repeated"}
    settings |= {"Parameters/r": "w / 10", "Parameters/K": "50 + 10 * w", "Parameters/d_p": 0.1}
    done = attempt("sweep", "s.prm", "--vary", "Parameters/d_p=0.1,0.2", "-o", "out", settings=settings)
    assert done.returncode == 0, done.stderr
    assert {(row["regime"], float(row["period"])) for row in read_rows(Path("out/sweep.csv"))} == {
        ("periodic", 4)
    }


def test_twelve_bands_go_by_their_months_names_or_are_refused():
    """Each starts in July, so that January is band 7."""
    lists = [
        ["rain" + calendar.month_abbr[(k + 6) % 12 + 1] for k in range(12)],
        "Jul Aug Sep Okt Nov Dez Jan Feb Mär Apr Mai Jun".split(),
        "juillet août septembre octobre novembre décembre janvier février mars avril mai juin".split(),
    ]
    rasters = [named(f"{k}.tif", names) + " by month" for k, names in enumerate(lists)]
    found, notes = band_days([*rasters, named("bare.tif", [""] * 12) + " by month"], "2019-01-01", 1)
    assert found == pytest.approx([7, 7, 7, 1]) and notes.count("January to December") == 1
    words = "oak ash elm yew fir box bay lime pine teak palm fig".split()
    assert "not the twelve months" in cause(named("a.tif", words) + " by month")
    assert "no time" in cause(stack("a.nc", np.arange(12.0) * 5, "depth", units="m") + " by month")


def test_axes_may_share_a_cell_method():
    file = dated("a.nc", months(2020, 1, 4, 15), cell_methods="time: lat: lon: point")
    assert band_days([file + " by date"], "2020-02-10", "2020-02-20")[0] == pytest.approx([5 * 1 + 5 * 2])


def test_bounds_are_no_variable_whatever_their_name():
    file = dated("a.nc", months(2020, 1, 3), ends=months(2020, 2, 3))
    with netCDF4.Dataset(file, "a") as data:
        data.renameVariable("time_bnds", "tb")
        data["time"].bounds = "tb"
    assert band_days([file + " by date"], "2020-02-01", 1)[0] == pytest.approx([2])


@pytest.mark.parametrize("middle", [-0.02, 0.3, 179.98])
def test_a_global_grid_is_interpolated_across_its_seam(middle):
    """The value is linear in longitude about the island, so its mean is that in the middle."""
    coast = write_shapes("coast.geojson", [box(middle - 0.015, -46.91, middle + 0.015, -46.89)], 4326)
    rasters = []
    for first in (-179.5, 0.5, 20.5):
        lon = first + np.arange(360)
        values = 2000.25 + 10 * ((lon - middle + 180) % 360 - 180)
        axes = {"lat": ([-47.5, -46.5], LAT[1]), "lon": (lon, LON[1])}
        rasters.append(write(f"{first}.nc", np.tile(values, (2, 1)), axes, "f8") + " smooth")
    found, _ = means(rasters, **{"Domain/Coastline": coast, "Domain/Cell size": 1})
    assert found == pytest.approx([2000.25] * 3, abs=1e-3)


def test_a_grid_mapping_may_give_the_shift_of_its_datum():
    """At longitude 0, the shift of 300 m along the geocentric y axis is due east."""
    coast = write_shapes("coast.geojson", [box(-0.001, -0.001, 0.001, 0.001)], 4326)
    places = np.linspace(-0.01, 0.01, 21)
    axes = {"lat": (places, LAT[1]), "lon": (places, LON[1])}
    file = write("a.nc", np.tile(1 + places, (21, 1)), axes, "f8", grid_mapping="crs")
    with netCDF4.Dataset(file, "a") as data:
        ellipsoid = {"semi_major_axis": 6378388.0, "inverse_flattening": 297.0, "towgs84": [0.0, 300, 0]}
        data.createVariable("crs", "i4").setncatts({"grid_mapping_name": "latitude_longitude"} | ellipsoid)
    found, _ = means([file], **{"Domain/Coastline": coast, "Domain/Cell size": 0.1})
    assert found == pytest.approx([1 - np.degrees(300 / 6378137)], abs=1e-6)


def test_twelve_bands_go_by_all_their_dates():
    july_to_june = months(2019, 7, 12)
    without_may = [first for first in months(2020, 1, 13) if first.month != 5]
    rasters = {
        named("a.tif", [first.strftime("rain_%m_%Y") for first in july_to_june]) + " by month": 12,
        named("b.tif", [f"{first.year}M{first.month:02}" for first in months(2020, 1, 12)]) + " by month": 6,
        named("c.tif", list(calendar.month_abbr)[1:]) + " by month from 2019-07": 6,
        dated("a.nc", july_to_june) + " by month": 12,
        dated("gap.nc", without_may) + " by month": 5,
    }
    assert band_days(list(rasters), "2020-06-01", 1)[0] == pytest.approx(list(rasters.values()))
    assert band_days(["a.tif by month repeated"], "2031-01-01", 1)[0] == pytest.approx([7])
    assert "no band covers the time from 2020-05-01" in band_days(["gap.nc by month"], "2020-04-01", 90)[1]
    assert "twelve months" in cause("gap.nc by month repeated")
    stack("days.nc", 16.0 * np.arange(12), units="days since 2020-01-01")
    assert "fall in one month" in cause("days.nc by month")


@pytest.mark.parametrize("start, end", [("2031-01-01", 3), ("2019-01-01", 3), (None, 3)])
def test_the_months_of_one_year_do_not_stand_for_others_unasked(start, end):
    complaint = cause(dated("a.nc", months(2019, 1, 12)) + " by month", start, end)
    assert "2019-01" in complaint and "by month repeated" in complaint


def test_the_start_of_a_stack_is_not_guessed():
    assert "set Start = 2000-01-01" in cause(named("a.tif", ["lc_2000", "lc_2010"]) + " by year", None)
    assert "by year from" in cause(named("b.tif", ["a", "b"]) + " by year")
    assert "not the twelve months" in cause(named("c.tif", ["Jul", "Aug"]) + " by month", None)


def test_dates_in_names_are_told_from_other_numbers():
    """The run is of 20 January 2020."""
    years = range(2017, 2023)
    days = [datetime.date(2019, 12, 3) + datetime.timedelta(16 * k) for k in range(6)]
    forms = ["ndvi_%Y_%j", "X%d.%m.%Y", "ndvi_%d%b%Y", "ndvi_%Y_%b_%d", "S2_%Y%m%dT1030_10m"]
    cases = [
        ([f"cover_{year}_30m" for year in years], "year", 4),
        ([f"cover_{year}_10m" for year in years], "date", 4),
        ([f"cover_2000m_{year}" for year in years], "year", 4),
        ([f"v2_{year}" for year in years], "date", 4),
        ([f"baseline_1990_cover_{year}" for year in years], "year", 4),
        ([f"cover_15-07-{year}" for year in years], "date", 3),
        ([f"cover_07-15-{year}" for year in years], "date", 3),
        *(([day.strftime(form) for day in days], "date", 4) for form in forms),
    ]
    rasters = [f"{named(f'{k}.tif', names)} by {rule}" for k, (names, rule, _) in enumerate(cases)]
    assert band_days(rasters, "2020-01-20", 1)[0] == pytest.approx([band for *_, band in cases])
    assert "day or the month first" in cause(named("a.tif", ["a_01-07-2019", "a_01-07-2020"]) + " by date")
    assert "'b' has none" in cause(named("b.tif", ["a_2019", "b"]) + " by year")
    assert "'w_2020_13'" in cause(named("c.tif", ["w_2020_12", "w_2020_13"]) + " by date")
