"""Files with no coordinate system, unknown datum shifts, and GDAL's settings."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import custom, mesh, refusal
from osgeo import ogr

from tools.maps import (
    box,
    moved,
    plot,
    square_island,
    system,
    true_area,
    write_netcdf,
    write_raster,
    write_shapes,
)

SAO_TOME = 4823  # PROJ has no shift for this datum
SHIFTED = "+proj=longlat +ellps=intl +towgs84=-200,300,100"
LAND = box(6.5, 0.1, 6.7, 0.3)
WEST_HALF = box(6.4, 0, 6.6, 0.4)
RAMP = np.tile(np.arange(100) + 0.5, (100, 1))


def mean_of(raster, coast, **settings):
    domain = {"Domain/Coastline": coast, "Domain/Cell size": 2, "Time/Step": 1} | settings
    results, notes = custom(0, domain | {"Rasters/v": raster, "Initial/u": "v"})
    return results.series("u", column="mean")[0], notes


def cause(settings):
    Path("s.prm").write_text("subsection Model\n set Name = malthus\nend\n")
    usual = {"Time/End": 1, "Parameters/r": 0, "Parameters/d_p": 0}
    return refusal("check", "s.prm", settings=usual | settings)


def without_system(name, shape):
    write_shapes(name, [shape], 4326)
    Path(name).with_suffix(".prj").unlink()
    return name


def test_a_grid_that_fits_the_island_in_two_ways_is_refused():
    coast = write_shapes("coast.geojson", [box(14.2, -20.2, 14.6, -19.8)], 4326)
    write_raster("a.asc", RAMP, (-40, 1, 0, 50, 0, -1), None)
    complaint = cause({"Domain/Coastline": coast, "Domain/Cell size": 4, "Rasters/v": "a.asc"})
    assert "both as longitude and latitude" in complaint and ".prj" in complaint
    Path("a.prj").write_text(system(4326).ExportToWkt())
    assert mean_of("a.asc", coast)[0] == pytest.approx(40 + 14.4, rel=1e-4)


def test_a_grid_that_is_only_a_speck_in_the_other_reading_is_in_degrees():
    write_raster("a.asc", RAMP, (6.4, 0.004, 0, 0.4, 0, -0.004), None)
    mean, notes = mean_of("a.asc", write_shapes("coast.geojson", [LAND], 4326))
    assert mean == pytest.approx(50, rel=1e-4) and "Warning" not in notes


def test_shapes_with_no_system_are_read_in_the_one_way_that_fits():
    local = "+proj=laea +lon_0=6.6 +lat_0=0.2 +datum=WGS84 +units=km"
    coast = write_shapes("coast.gpkg", [box(-10, -10, 10, 10)], local)
    zone = without_system("km.shp", box(-5, -5, -1, 5))
    assert mesh(coast, 1, "--zone", f"a={zone}").source["a"] == pytest.approx(40)
    zone = without_system("both.shp", WEST_HALF)
    assert "both as" in refusal("mesh", coast, "--size", 1, "--zone", f"a={zone}", "-o", "m.msh")
    fence = without_system("fence.shp", ogr.CreateGeometryFromWkt("LINESTRING(6.6 0, 6.6 0.4)"))
    assert "both as" in cause({"Domain/Coastline": coast, "Domain/Cell size": 4, "Fence f/Line": fence})
    # Degrees may also be those of the coast's own datum.
    coast = write_shapes("old.gpkg", [LAND], SHIFTED)
    assert "both as" in refusal("mesh", coast, "--size", 1, "--zone", f"a={zone}", "-o", "m.msh")


@pytest.mark.parametrize("is_polygon", [False, True])
def test_a_fence_in_degrees_holds_on_a_projected_coast(is_polygon):
    shape = plot(-50, -50, 5, 50)
    fence = without_system("fence.shp", moved(shape if is_polygon else shape.Boundary(), 32742, 4326))
    domain = {"Domain/Coastline": square_island(), "Domain/Cell size": 0.5, "Fence f/Line": fence}
    results, _ = custom(0, domain | {"Parameters/d_u": 100, "Initial/u": "lon < 68.96"})
    assert results.series("u", column="min")[-1] == 0
    far = write_shapes("far.gpkg", [plot(500, 500, 501, 501)])
    assert "crosses no land" in cause(domain | {"Fence f/Line": far})


@pytest.mark.parametrize("options", [[], ["--island-at", "6.6,0.2"]])
def test_files_on_one_old_datum_fit_together(options):
    coast = write_shapes("coast.gpkg", [LAND], SAO_TOME)
    account = mesh(coast, 2, "--zone", f"a={write_shapes('a.shp', [WEST_HALF], SAO_TOME)}", *options)
    assert "Warning" in account.notes and "'Sao Tome'" in account.notes and "+towgs84" in account.notes
    assert account.source["a"] == pytest.approx(account.source["all"] / 2, rel=1e-4)
    assert account.source["all"] == pytest.approx(true_area(LAND, 4326), rel=2e-4)
    assert "+towgs84" in cause({"Domain/Mesh": "m.msh", "Release/At": "6.6, 0.2", "Release/Count": 1})


@pytest.mark.parametrize("coast, other", [(SAO_TOME, 4326), (4326, SAO_TOME), (4326, 4267)])
def test_an_unknown_shift_between_datums_is_refused(coast, other):
    """PROJ knows many shifts for the third, NAD27, and none of them is for Africa."""
    domain = {"Domain/Coastline": write_shapes("coast.gpkg", [LAND], coast), "Domain/Cell size": 4}
    assert "+towgs84" in cause(domain | {"Domain/Zone a": write_shapes("a.gpkg", [WEST_HALF], other)})
    write_raster("a.tif", RAMP, (6.4, 0.004, 0, 0.4, 0, -0.004), other)
    assert "+towgs84" in cause(domain | {"Rasters/v": "a.tif"})


def test_an_old_datum_with_its_own_meridian_and_unit():
    land = box(3, 36.7, 3.1, 36.8)
    coast = write_shapes("coast.gpkg", [moved(land, 4326, 4821)], 4821)  # in grads from Paris
    area = mesh(coast, 2, "--island-at", "3.05,36.75").source["all"]
    assert area == pytest.approx(true_area(land, 4326), rel=2e-4)


@pytest.mark.parametrize("name", ["coast.gpkg", "coast.shp"])
def test_a_shift_that_is_given_is_used(name):
    """The Shapefile keeps its EPSG code, and has the shift added to its .prj."""
    coast = write_shapes(name, [LAND], SHIFTED)
    Path("coast.prj").write_text(
        system(SAO_TOME).ExportToWkt().replace('"7022"]],', '"7022"]],TOWGS84[-200,300,100],')
    )
    account = mesh(coast, 2, "--zone", f"a={write_shapes('a.gpkg', [WEST_HALF], 4326)}")
    inside = moved(LAND, SHIFTED, 4326).Intersection(WEST_HALF)
    assert account.source["a"] == pytest.approx(true_area(inside, 4326), rel=1e-4)
    assert account.source["a"] < 0.49 * account.source["all"] and "Warning" not in account.notes
    other_way = mesh("a.gpkg", 4, "--zone", f"a={coast}")
    assert other_way.source["a"] == pytest.approx(true_area(inside, 4326), rel=1e-4)


@pytest.mark.parametrize("earth", ["+R=6371007.181", "+ellps=GRS80"])
def test_the_spheres_and_global_ellipsoids_of_climate_grids(earth):
    write_raster("a.tif", RAMP, (6.4, 0.004, 0, 0.4, 0, -0.004), f"+proj=longlat {earth}")
    mean, notes = mean_of("a.tif", write_shapes("coast.gpkg", [LAND], 4326))
    assert mean == pytest.approx(50, rel=1e-4) and "Warning" not in notes


def test_another_ellipsoid_with_no_datum_is_refused_however_large_the_pixels():
    write_raster("a.tif", RAMP, (6.1, 0.01, 0, 0.4, 0, -0.01), "+proj=longlat +ellps=airy")
    coast = write_shapes("coast.gpkg", [LAND], 4326)
    settings = {"Domain/Coastline": coast, "Domain/Cell size": 2, "Rasters/v": "a.tif", "Initial/P": "v"}
    assert "knows no shift" in cause(settings)


def test_a_sphere_under_a_mesh_on_an_old_datum_gets_that_datums_shift():
    Path("coast.csv").write_text("x,y\n-5,-5\n5,-5\n5,5\n-5,5\n-5,-5\n")
    mesh("coast.csv", 2, "--crs", "km")
    local = "+proj=tmerc +lon_0=6.6 +lat_0=0.2 +units=km +ellps=intl +towgs84=-200,300,100"
    Path("m.prj").write_text(system(local).ExportToWkt())
    write_raster("a.tif", RAMP, (6.4, 0.004, 0, 0.4, 0, -0.004), "+proj=longlat +R=6371229")
    results, _ = custom(0, {"Domain/Mesh": "m.msh", "Rasters/v": "a.tif", "Initial/u": "v"})
    middle = moved(ogr.CreateGeometryFromWkt("POINT(0 0)"), local, 4326)
    assert results.series("u", column="mean")[0] == pytest.approx((middle.GetX() - 6.4) / 0.004, rel=1e-4)


def scaled_by_a_side_file():
    write_raster("a.tif", np.full((2, 2), 7000, np.int16))
    Path("a.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>0.0001</Scale></PAMRasterBand></PAMDataset>'
    )
    return "a.tif"


@pytest.mark.parametrize("source", ["environment", "gdalrc"])
def test_gdals_settings_change_nothing(source, monkeypatch):
    coast = square_island()
    write_shapes("zones.shp", [plot(0, 0, 4, 10)], name=["Pré"])
    write_netcdf("b.nc", [[1, 1], [2, 2]], {"lat": [-51, -49.6], "lon": [68, 70]})
    raster = scaled_by_a_side_file()
    options = {
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "GDAL_PAM_ENABLED": "NO",
        "GDAL_NETCDF_BOTTOMUP": "NO",
        "GDAL_GEOREF_SOURCES": "WORLDFILE",
        "GDAL_SKIP": "GTiff",
        "SHAPE_ENCODING": "CP1251",
        "OGR_CT_FORCE_TRADITIONAL_GIS_ORDER": "NO",
        "CPL_DEBUG": "ON",
        "PROJ_DATA": "absent",
        "PROJ_DEBUG": "3",
    }
    Path("gdalrc").write_text("[configoptions]\n" + "".join(f"{k}={v}\n" for k, v in options.items()))
    for name, value in (options if source == "environment" else {"GDAL_CONFIG_FILE": "gdalrc"}).items():
        monkeypatch.setenv(name, value)
    settings = {"Domain/Coastline": coast, "Domain/Cell size": 2, "Domain/Zones from": "zones.shp@name"}
    results, _ = custom(0, settings | {"Rasters/v": raster, "Rasters/w": "b.nc", "Initial/u": "v * w"})
    assert results.series("u", column="mean")[0] == pytest.approx(1.4)
    assert results.summary["zones"]["Pré"]["area"] == pytest.approx(40, rel=0.002)


@pytest.mark.parametrize(
    "imports", ["import skerry; from osgeo import gdal", "from osgeo import gdal; import skerry"]
)
def test_a_host_keeps_its_settings_of_gdal_and_skerry_ignores_them(imports, monkeypatch):
    mean_of(scaled_by_a_side_file(), square_island())
    monkeypatch.setenv("GDAL_PAM_ENABLED", "NO")
    script = f"""{imports}
gdal.SetConfigOption("GDAL_DISABLE_READDIR_ON_OPEN", "EMPTY_DIR")
gdal.SetThreadLocalConfigOption("OGR_CT_FORCE_TRADITIONAL_GIS_ORDER", "NO")
assert abs(skerry.load("out/scenario.prm").run().density("u").max() - 0.7) < 1e-12
raster = gdal.Open("a.tif")
assert raster.GetRasterBand(1).GetScale() in (None, 1)
assert gdal.GetConfigOption("GDAL_PAM_ENABLED") == "NO"
assert gdal.GetConfigOption("GDAL_DISABLE_READDIR_ON_OPEN") == "EMPTY_DIR"
assert gdal.GetConfigOption("OGR_CT_FORCE_TRADITIONAL_GIS_ORDER") == "NO"
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
