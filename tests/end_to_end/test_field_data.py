"""Other people's files, which are not part of the project. The areas were measured with GDAL and Gmsh."""

import os
from pathlib import Path

import pytest

from tools.results import ROOT, run, skerry

GIS = Path(os.environ["SKERRY_FIELD_DATA"]) / "gis"
HEIGHTS = GIS / "malta_dtm_40.tif"


def zone_areas(mesh, settings=None):
    Path("s.prm").write_text(skerry("models", "malthus"))
    results = run(Path("s.prm"), Path("out"), {"Domain/Mesh": mesh, "Time/End": 0.05} | (settings or {}))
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
