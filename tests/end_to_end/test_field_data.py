"""Other people's files, which are not part of the project. The areas were measured with GDAL and Gmsh."""

import os
from pathlib import Path

import numpy as np
import pytest
from conftest import mesh, refusal
from osgeo import gdal, ogr

from tools.results import ROOT, run, skerry

GIS = Path(os.environ.get("SKERRY_FIELD_DATA") or "absent") / "gis"
pytestmark = pytest.mark.skipif(not GIS.is_dir(), reason="the folder of field data is absent")
HEIGHTS = GIS / "malta_dtm_40.tif"


def zone_areas(file, settings=None):
    Path("s.prm").write_text(skerry("models", "malthus"))
    results = run(Path("s.prm"), Path("out"), {"Domain/Mesh": file, "Time/End": 0.05} | (settings or {}))
    return {name: zone["area"] for name, zone in results.summary["zones"].items()}, results


# Each cell is a hundredth of the land's length. The two sets of lines were measured by polygonising them.
@pytest.mark.parametrize(
    "file, size, options, area, zones",
    [
        ("marion/Islands_Polygonizer.shp", 0.25, [], 338.80, {}),
        (
            "martinique/martinique.shp",
            0.6,
            ["--zone-field", "LIBGEO"],
            1103.65,
            {"Le Prêcheur": 29.97, "Le François": 54.02},
        ),
        (
            "se-island.gpkg",
            0.025,
            ["--layer", "se-island", "--zone-field", "Name_2018"],
            2.481,
            {"Indigenous Forest": 1.4992, "Gravel or Rock": 0.6305},
        ),
        ("shetland_noprj/Shetlands_shoreline_gebco08.shp", 1.5, [], 1409.4, {}),
        ("orkney_lines/GSHHS_f_L1_lines.shp", 0.9, [], 1075.8, {}),
        ("bed_classes/bed_classes.shp", 0.2, ["--zone-field", "Sediment"], 117.49, {}),
        ("wrangel_ne10m.geojson", 1.5, [], 7631.4, {}),
        ("kerguelen_glaciated_areas.geojson", 0.5, [], 766.7, {}),
        (
            ROOT / "meshes/kerguelen/coast.geojson",
            1.4,
            ["--zone", f"ice={GIS}/kerguelen_glaciated_areas.geojson"],
            7391.9,
            {"ice": 766.4},
        ),
        ("macquarie_osm.geojson", 0.33, [], 119.56, {}),
        ("macquarie_osm.kmz", 0.33, [], 119.56, {}),
        ("malta_osm.geojson", 0.4, ["--raster-zone", f"high={HEIGHTS}@150.."], 315.98, {"high": 31.0}),
    ],
)
def test_coastlines(file, size, options, area, zones):
    account = skerry("mesh", GIS / file, "--size", size, *options, "-o", "m.msh")
    assert float(account.split("; ")[1].split("%")[0]) >= 99
    areas, _ = zone_areas("m.msh")
    assert sum(areas.values()) == pytest.approx(area, rel=0.01)
    assert {name: areas[name] for name in zones} == pytest.approx(zones, rel=0.03)


def test_a_raster_in_another_datum():
    skerry("mesh", GIS / "malta_osm.geojson", "--size", 0.2, "--keep-largest", 1, "-o", "m.msh")
    _, results = zone_areas("m.msh", {"Rasters/height": HEIGHTS, "Initial/P": "max(height, 0)"})
    assert results.series("P", column="mean")[0] == pytest.approx(79.2, rel=0.03)


@pytest.mark.parametrize(
    "file, area, zone_count",
    [
        ("skfem_cylinder_stokes", 48.45047094, 1),
        ("skfem_mixedtriquad", 0.3864440765, 1),
        ("skfem_oriented_squares", 1, 2),
        ("skfem_quadratic_tri", 0.7756657171, 1),
        ("mfem_compass", 2.828427125, 9),
        ("thetis_north_sea", 1.798056254e12, 1),
        ("thetis_inlet_41", 2.074e8, 1),
        ("dolfin_test_gmsh", 1, 1),
    ],
)
def test_meshes(file, area, zone_count):
    areas, _ = zone_areas(GIS.parent / "meshes" / f"{file}.msh")
    assert sum(areas.values()) == pytest.approx(area, rel=1e-9)
    assert len(areas) == zone_count


def test_a_forest_that_is_one_or_no_data():
    forest = f"forest={GIS}/madagascar/madForest2000.tif@1"
    account = mesh(GIS / "madagascar/madCoast.shp", 1, "--raster-zone", forest)
    assert account.source["forest"] == pytest.approx(551, abs=0.5)
    assert account.meshed["forest"] == pytest.approx(551, rel=0.02)
    rain = gdal.Open(str(GIS / "madagascar/madPpt.tif"))
    for band in (1, 7):
        values = rain.GetRasterBand(band)
        mean = values.ReadAsArray()[values.GetMaskBand().ReadAsArray() > 0].mean()
        _, results = zone_areas(
            "m.msh", {"Rasters/v": f"{GIS}/madagascar/madPpt.tif|{band}", "Initial/P": "v"}
        )
        assert results.series("P", column="mean")[0] == pytest.approx(mean, rel=0.03)


@pytest.mark.parametrize("size, warned", [(0.25, True), (0.08, False)])
def test_vegetation_in_small_patches(size, warned):
    folder = GIS / "robinson_crusoe"
    classes = folder / "VegetationCONAF2014_50mHabitat.tif"
    account = mesh(folder / "Robinson_Coati_Workzones_Simple.shp", size, "--zones", classes)
    for name, area in {"7": 0.410, "4": 0.720}.items():
        assert account.source[name] == pytest.approx(area, abs=0.0005)
        assert (name in account.warned) == warned == (abs(account.meshed[name] / area - 1) > 0.05)


def test_cameras_as_points_and_as_a_typed_list():
    folder = GIS / "robinson_crusoe"
    coast = folder / "Robinson_Coati_Workzones_Simple.shp"
    points = folder / "Robinson_Coati_1kmGrid_SubsetCameraGridPointsNames.shp"
    assert "only points" in refusal("mesh", coast, "--size", 1, "--zone", f"a={points}", "-o", "m.msh")
    files = ogr.Open(str(coast)), ogr.Open(str(points))
    land, discs = ogr.Geometry(ogr.wkbPolygon), ogr.Geometry(ogr.wkbPolygon)
    for feature in files[0].GetLayer():
        land = land.Union(feature.geometry())
    for feature in files[1].GetLayer():
        discs = discs.Union(feature.geometry().Buffer(300))
    account = mesh(coast, 0.2, "--zone", f"seen={points}", "--zone-radius", "seen=0.3")
    assert account.meshed["seen"] == pytest.approx(land.Intersection(discs).Area() / 1e6, rel=0.01)
    typed = ["--zone", f"a={folder}/camera_traps_coordinates.csv", "--zone-radius", "a=0.3"]
    assert "Norting" in refusal("mesh", coast, "--size", 1, *typed, "-o", "m.msh")


def test_thousands_of_traps():
    traps = ["--zone", f"trapped={GIS}/stoats/devices.csv"]
    assert "--zone-radius" in refusal("mesh", GIS / "stoats/extent.shp", "--size", 1, *traps, "-o", "m.msh")
    account = mesh(GIS / "stoats/extent.shp", 0.3, *traps, "--zone-radius", "trapped=0.2")
    discs = ogr.Geometry(ogr.wkbMultiPolygon)
    for x, y in np.unique(
        np.loadtxt(GIS / "stoats/devices.csv", delimiter=",", skiprows=1, usecols=(2, 3)), axis=0
    ):
        discs.AddGeometry(ogr.CreateGeometryFromWkt(f"POINT({x} {y})").Buffer(200))
    file = ogr.Open(str(GIS / "stoats/extent.shp"))
    feature = file.GetLayer().GetNextFeature()
    area = discs.UnionCascaded().Intersection(feature.geometry().Buffer(0)).Area() / 1e6
    assert account.meshed["trapped"] == pytest.approx(area, rel=0.01)


def test_an_erdas_raster_and_a_column_of_reals():
    zones = GIS / "nutria/mngtZone_LowPu.shp"
    file = ogr.Open(str(zones))
    areas = {}
    for feature in file.GetLayer():
        name = f"{feature['RR_zone']:g}"
        areas[name] = areas.get(name, 0) + feature.geometry().Area() / 1e6
    assert mesh(zones, 3, "--zone-field", "RR_zone").meshed == pytest.approx(areas, rel=0.01)
    risk = gdal.Open(str(GIS / "nutria/RR_High500.img"))
    pixels = (risk.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0).sum()
    assert mesh(GIS / "nutria/RR_High500.img", 4).source["all"] == pytest.approx(
        pixels * (risk.GetGeoTransform()[1] / 1000) ** 2, rel=0.002
    )


def test_countries_of_the_world_under_a_packed_netcdf():
    world = GIS / "world.gpkg"
    assert "too wide" in refusal("mesh", world, "--size", 50, "-o", "m.msh")
    file = ogr.Open(str(world))
    areas = {feature["name_long"]: feature["area_km2"] for feature in file.GetLayer()}
    hispaniola = mesh(world, 20, "--island-at", "-71,19", "--zone-field", "name_long").meshed
    assert hispaniola == pytest.approx(
        {name: areas[name] for name in ("Haiti", "Dominican Republic")}, rel=0.005
    )
    for name in ("Fiji", "Falkland Islands"):
        assert mesh(world, 10, "--select", f"name_long={name}").meshed["land"] == pytest.approx(
            areas[name], rel=0.005
        )
    sea = gdal.Open(f'NETCDF:"{GIS}/reduced.nc":sst')
    left, width, _, top, _, height = sea.GetGeoTransform()
    near = sea.ReadAsArray(int((297 - left) / width), int((-49 - top) / height), 4, 4)
    near = near[near != sea.GetRasterBand(1).GetNoDataValue()] * sea.GetRasterBand(1).GetScale()
    _, results = zone_areas("m.msh", {"Rasters/v": f"{GIS}/reduced.nc|sst", "Initial/P": "v"})
    assert near.min() < results.series("P", column="mean")[0] < near.max()
    assert "sst, anom, err, ice" in refusal(
        "check", "s.prm", settings={"Domain/Mesh": "m.msh", "Rasters/v": GIS / "reduced.nc"}
    )
