"""Rasters as zones, coasts and variables. Expected areas are counts of pixels."""

import re
from pathlib import Path

import numpy as np
import pytest
from conftest import custom, mesh, refusal
from osgeo import gdal
from scipy.io import netcdf_file

from tools.maps import (
    SOUTH,
    STRETCH,
    WEST,
    box,
    plot,
    square_island,
    true_area,
    write_netcdf,
    write_raster,
    write_shapes,
)

PIXEL = 0.01 * STRETCH  # km² in one of 100 by 100


def mean_of(raster, formula="v", size=0.25, coast=None):
    domain = {"Domain/Coastline": coast or square_island(), "Domain/Cell size": size, "Time/Step": 1}
    results, notes = custom(0, domain | {"Rasters/v": raster, "Initial/u": formula})
    return results.series("u", column="mean")[0], notes


def strips(values, widths, dtype):
    return np.tile(np.repeat(np.array(values, dtype), widths), (100, 1))


def test_no_data_that_means_not_this_habitat():
    wood = np.zeros((100, 100), np.uint8)
    wood[:40, :30] = 1
    for row in range(50, 100, 10):
        for column in range(2, 100, 10):
            wood[row : row + 6, column : column + 6] = 1
    write_raster("wood.tif", wood, no_data=0)
    account = mesh(square_island(), 0.2, "--raster-zone", "wood=wood.tif@1")
    assert account.source["wood"] == pytest.approx(3000 * PIXEL, rel=1e-4)
    assert account.meshed["wood"] == pytest.approx(3000 * PIXEL, rel=0.02) and not account.warned
    mean, notes = mean_of("wood.tif else 0", size=0.13)
    assert mean == pytest.approx(0.3, rel=0.03) and "guessed" not in notes
    mean, notes = mean_of("wood.tif")
    assert mean == pytest.approx(1) and re.search(r"Warning: .* no data on 70(\.\d)? km²", notes)


def test_a_gap_on_a_narrow_cape_of_a_patchy_map_is_not_filled():
    cover = np.kron(np.indices((10, 11)).sum(axis=0) % 3, np.ones((10, 10))).astype(np.uint8)
    cover[:, 103:] = 0
    write_raster("a.tif", cover, (WEST, 100, 0, SOUTH + 1e4, 0, -100), no_data=0)
    coast = write_shapes("cape.gpkg", [plot(0, 0, 10, 10), plot(10, 1.2, 11, 1.8)])
    guessed = re.search(r"on (\S+) km² of land along", mesh(coast, 0.5, "--zones", "a.tif").text)
    assert guessed is None or float(guessed[1]) < 0.03  # three pixels


def test_only_the_strip_along_the_shore_is_filled():
    heights = strips([10, 20], [50, 50], np.int16)
    heights[[0, -1]] = heights[:, [0, -1]] = heights[40:60, 10:30] = -1
    write_raster("a.tif", heights, no_data=-1)
    account = mesh(square_island(), 0.25, "--zones", "a.tif")
    counts = {"10": 49 * 98 - 400, "20": 49 * 98, "land": 796, "all": 10000}
    assert account.source == pytest.approx({name: n * PIXEL for name, n in counts.items()}, rel=1e-4)
    assert account.meshed == pytest.approx({"10": 46, "20": 50, "land": 4}, rel=0.015)
    assert float(re.search(r"no data on (\S+) km² of land along", account.text)[1]) == pytest.approx(
        3.96, rel=0.02
    )
    mean, notes = mean_of("a.tif else 0", size=0.13)
    assert mean == pytest.approx(14.6, rel=0.005)
    assert float(re.search(r"on (\S+) km² \S+ of land along", notes)[1]) == pytest.approx(3.96, rel=0.03)


def test_patches_that_are_too_fine_are_warned_of_and_the_remedy_works():
    cover = np.ones((100, 100), np.uint8)
    cover[5::8, 5::8] = cover[:10, :10] = 2
    zone = ["--raster-zone", f"colony={write_raster('a.tif', cover)}@2"]
    account = mesh(square_island(), 0.5, *zone)
    assert account.source["colony"] == pytest.approx((cover == 2).sum() * PIXEL, rel=1e-4)
    assert account.warned == {"colony"} and "--zone-size" in account.notes
    assert not mesh("coast.gpkg", 0.5, *zone, "--zone-size", "colony=0.05").warned


@pytest.mark.parametrize(
    "values, dtype, options",
    [
        ([0.1, 0.7, 0.9], np.float32, {}),
        (np.float32([0.1, 0.7, 0.9]), np.float64, {}),
        ([10, 70, 90], np.uint8, {"scale": (float(np.float32(0.01)), 0)}),
        ([27325, 27385, 27405], np.int16, {"scale": (0.01, -273.15)}),
        ([0.1, 0.7, 0.9], np.float32, {"format": "AAIGrid"}),
    ],
)
def test_decimals_are_those_that_were_meant(values, dtype, options):
    write_raster("a.dat", strips(values, [30, 50, 20], dtype), **({"format": "GTiff"} | options))
    zones = [
        "--raster-zone",
        "low=a.dat@..0.7",
        "--raster-zone",
        "mid=a.dat@0.7",
        "--raster-zone",
        "top=a.dat@0.9..",
    ]
    account = mesh(square_island(), 0.4, *zones)
    assert account.meshed == pytest.approx({"low": 30, "mid": 50, "top": 20}, rel=0.01)
    assert mean_of("a.dat", "v >= 0.7")[0] == pytest.approx(0.7, abs=0.015)


@pytest.mark.parametrize("fill, dtype", [(-9999, np.float32), (-32768, np.int16), (-3.4e38, np.float32)])
def test_an_undeclared_fill_value(fill, dtype):
    heights = np.pad(np.full((100, 100), 200, dtype), 5, constant_values=fill)
    write_raster("a.tif", heights, (WEST - 500, 100, 0, SOUTH + 10500, 0, -100))
    mean, notes = mean_of("a.tif")
    assert mean == pytest.approx(200) and "fill value" in notes


def test_a_value_that_only_looks_like_a_fill_value_is_kept():
    depths = np.tile(np.arange(-999, -899, dtype=np.int16), (100, 1))
    mean, notes = mean_of(write_raster("a.tif", depths), "-v")
    assert mean == pytest.approx(949.5, abs=0.2) and "fill" not in notes
    mean, notes = mean_of(write_raster("b.tif", strips([1, 2, 255], [30, 30, 40], np.uint8)), "v > 2")
    assert mean == pytest.approx(0.4, abs=0.015) and "Warning: the raster v has the value 255" in notes
    write_raster("c.tif", strips([1, 2, -9999], [30, 30, 40], np.int16))
    assert mesh("coast.gpkg", 0.4, "--raster-zone", "a=c.tif@-9999").meshed["a"] == pytest.approx(
        40, rel=0.01
    )


def test_signed_bytes():
    values = strips([-5, -128], [50, 50], np.int8).view(np.uint8)
    write_raster("a.tif", values, creationOptions=["PIXELTYPE=SIGNEDBYTE"])
    raster = gdal.Open("a.tif", gdal.GA_Update)
    raster.GetRasterBand(1).SetNoDataValue(-128)
    del raster
    assert mean_of("a.tif", "v + 10")[0] == pytest.approx(5)


def test_an_ascii_grid_whose_first_rows_are_nan():
    rows = [" nan nan"] * 3 + [" 1 1", " 3 3"]
    Path("a.asc").write_text(
        "ncols 2\nnrows 5\nxllcenter 0.5\nyllcenter 0.5\ncellsize 1\nNODATA_value nan\n" + "\n".join(rows)
    )
    domain = {"Domain/Shape": "rectangle", "Domain/Extent": "2, 2", "Domain/Cell size": 0.4}
    results, _ = custom(0, domain | {"Rasters/v": "a.asc", "Initial/u": "v"})
    assert results.series("u", column="mean")[0] == pytest.approx(2)


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("longitude", [70, -0.1, 179.9])
def test_a_grid_of_the_world_with_no_system(west, longitude):
    latitudes = np.arange(89, -90, -2.0)
    write_raster("a.asc", np.tile(100.05 + latitudes, (180, 1)).T, (west, 2, 0, 90, 0, -2), None)
    island = box(longitude, -50.2, longitude + 0.2, -49.9)
    coast = write_shapes("coast.geojson", [island], 4326)
    mean, notes = mean_of("a.asc", size=2, coast=coast)
    assert mean == pytest.approx(50, abs=0.7) and "WGS 84" in notes and "Warning" not in notes
    south = true_area(island.Intersection(box(-360, -90, 360, -50)), 4326)
    assert mesh(coast, 1, "--raster-zone", "a=a.asc@..50").source["a"] == pytest.approx(south, rel=1e-3)


@pytest.mark.parametrize("name", ["a.tif", "a.img", "a.grd", "a.nc", "a.bil", "a.rst"])
def test_formats_and_bands(name):
    bands = [strips([k, 10 * k], [40, 60], np.uint8) for k in (1, 2, 3)]
    write_raster(name, bands, format={"a.grd": "RRASTER", "a.bil": "EHdr"}.get(name))
    band = "Band2" if name == "a.nc" else "2"
    assert mesh(square_island(), 0.4, "--raster-zone", f"a={name}|{band}@2").meshed["a"] == pytest.approx(
        40, rel=0.01
    )
    assert mean_of(f"{name}|{band}")[0] == pytest.approx(12.8, rel=0.02)


def test_a_raster_as_the_coast():
    land = strips([0, 3, 0, 5], [10, 50, 10, 30], np.uint8)
    write_raster("a.txt", land, no_data=0, format="AAIGrid")
    assert mesh("a.txt", 0.5).meshed["land"] == pytest.approx(8000 * PIXEL, rel=1e-4)
    assert mesh("a.txt", 0.5, "--island-at", "69.04,-49.6").meshed["land"] == pytest.approx(
        3000 * PIXEL, rel=1e-4
    )
    write_raster("b.tif", land)
    assert "Warning: every pixel" in mesh("b.tif", 0.5).notes
    assert mesh("b.tif@1..", 0.5, "--zones", "b.tif").meshed == pytest.approx({"3": 50, "5": 30}, rel=0.002)


def test_refusals_name_the_cause():
    def cause(raster):
        return refusal("mesh", square_island(), "--size", 1, "--raster-zone", f"a={raster}", "-o", "m.msh")

    write_raster("a.grd", strips([1, 2], [50, 50], np.int16), format="RRASTER")
    assert "no pixel on the land has these values" in cause("a.grd@3")
    assert "no band or variable '2'" in cause("a.grd|2@1")
    gdal.Translate("a.vrt", "a.grd")
    assert "Virtual Raster" in cause("a.vrt@1")
    assert "holds shapes" in cause(write_shapes("a.shp", [box(0, 0, 1, 1)]) + "@1")
    Path("a.gri").unlink()
    assert "beside it" in cause("a.grd@1")


def test_a_geopackage_of_png_tiles_and_a_mask_of_zeros_and_ones():
    write_raster("a.gpkg", strips([0, 1], [70, 30], np.uint8))
    assert mesh(square_island(), 0.4, "--zone", "a=a.gpkg@1").meshed["a"] == pytest.approx(30, rel=0.01)
    assert "also those that are 0" in mesh("coast.gpkg", 1, "--zone", "a=a.gpkg").notes


def test_a_raster_whose_world_map_is_torn_at_the_island():
    coast = write_shapes("a.geojson", [box(179.8, -17, 180, -16.8), box(-180, -17, -179.9, -16.8)], 4326)
    write_raster(
        "a.tif", np.ones((100, 400), np.uint8), (19e6, 1000, 0, -1.82e6, 0, -1000), "+proj=sinu +datum=WGS84"
    )
    west = true_area(box(179.8, -17, 180, -16.8), 4326)
    assert mesh(coast, 1, "--raster-zone", "a=a.tif@1").source["a"] == pytest.approx(west, rel=0.002)


@pytest.mark.parametrize(
    "axes, cause",
    [
        ({"lat": [-52, -51.5, -51, -48], "lon": [67, 68, 69, 70]}, "evenly"),
        ({"lat": [-50, -49.93, -49.86, -49.7], "lon": [68.9, 69, 69.1, 69.2]}, "evenly"),
        ({"lon": [67, 68, 69, 70], "lat": [-51, -50, -49, -48]}, "order"),
    ],
)
def test_a_netcdf_grid_that_gdal_would_misplace_is_refused(axes, cause):
    write_netcdf("a.nc", np.ones((4, 4)), axes)
    assert cause in refusal("mesh", square_island(), "--size", 1, "--zones", "a.nc", "-o", "m.msh")


@pytest.mark.parametrize(
    "marks",
    [{"_FillValue": -1.0, "missing_value": 500.0}, {"missing_value": [501.0, 500.0]}, {"valid_max": 100.0}],
)
def test_each_way_in_which_netcdf_marks_no_data(marks):
    write_netcdf(
        "a.nc",
        np.tile([5, 5, 500, 500], (4, 1)),
        {"lat": [-51, -50, -49, -48], "lon": [67.5, 68.5, 69.5, 70.5]},
    )
    with netcdf_file("a.nc", "a") as file:
        for name, value in marks.items():
            setattr(file.variables["v"], name, np.float64(value))
    assert mean_of("a.nc", size=2)[0] == pytest.approx(5)


def test_an_alpha_band_of_reals_is_a_mask():
    write_raster("a.tif", strips([5, -1], [70, 30], np.float32), no_data=-1)
    gdal.Warp("b.tif", "a.tif", dstAlpha=True, dstNodata="None")
    assert mean_of("b.tif else 1")[0] == pytest.approx(3.8, rel=0.02)


def test_a_raster_on_a_point():
    write_raster("a.tif", np.full((2, 2), 105, np.uint8), (-1, 1, 0, 1, 0, -1), None)
    results, _ = custom(0, {"Domain/Shape": "point", "Rasters/v": "a.tif", "Initial/u": "v"})
    assert results.series("u")[0] == 105
