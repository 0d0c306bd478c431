"""Coastlines and meshes in the forms that other programs write."""

import math
import struct
import zipfile
from pathlib import Path

import gmsh
import pytest
from conftest import attempt, custom, refusal
from osgeo import gdal

from tools.maps import box, system, true_area
from tools.results import ROOT, run, skerry

COAST = str(ROOT / "meshes/macquarie/coast.geojson")
gdal.UseExceptions()


def zone_areas(mesh):
    Path("s.prm").write_text(skerry("models", "logistic"))
    zones = run(Path("s.prm"), Path("out"), {"Domain/Mesh": mesh, "Time/End": 0.05}).summary["zones"]
    return {name: zone["area"] for name, zone in zones.items()}


def meshed_area(*arguments):
    return float(
        skerry("mesh", *arguments, "--size", 0.35, "-o", "island.msh").split("\n  all")[1].split()[0]
    )


@pytest.mark.parametrize(
    "name, options",
    [
        ("utm.shp", "-t_srs EPSG:32757"),
        ("northing_first.gpkg", "-t_srs EPSG:3788 -dim XYZ"),
        ("polar.geojson", "-t_srs EPSG:3031"),
        ("lines.shp", "-nlt MULTILINESTRING"),
        ("earth.kml", "-f KML"),
        ("earth.kmz", "-f LIBKML"),
    ],
)
def test_every_format_and_system_gives_the_same_island(name, options):
    gdal.VectorTranslate(name, COAST, options=options)
    assert meshed_area(name) == pytest.approx(129.4, rel=0.003)


def test_a_zipped_shapefile_and_one_without_its_prj():
    gdal.VectorTranslate("côte.shp", COAST, options="-t_srs EPSG:32757")
    with zipfile.ZipFile("my coast.zip", "w") as archive:
        for part in Path().glob("côte.*"):
            archive.write(part, f"data/coast{part.suffix}")
    assert meshed_area("my coast.zip") == pytest.approx(129.4, rel=0.003)
    assert "belongs to other data" in refusal("mesh", "côte.shp", "--size", 1, "-o", "côte.msh")
    Path("côte.prj").unlink()
    assert "--crs" in refusal("mesh", "côte.shp", "--size", 1, "-o", "m.msh")
    assert meshed_area("côte.shp", "--crs", "EPSG:32757") == pytest.approx(129.4, rel=0.003)


def test_layers_are_listed_and_a_zone_may_be_in_another_system():
    gdal.VectorTranslate("two.gpkg", COAST, options="-nln shore")
    gdal.VectorTranslate(
        "two.gpkg", COAST, options="-nln north -update -t_srs EPSG:3031 -clipsrc 158 -54.6 160 -54"
    )
    assert "shore, north" in refusal("mesh", "two.gpkg", "--size", 1, "-o", "m.msh")
    north = meshed_area("two.gpkg", "--layer", "north")
    skerry(
        "mesh",
        "two.gpkg",
        "--layer",
        "shore",
        "--zone",
        "Île, nord=two.gpkg|north",
        "--size",
        0.35,
        "-o",
        "m.msh",
    )
    assert zone_areas("m.msh") == pytest.approx({"Île, nord": north, "land": 129.4 - north}, rel=0.01)


@pytest.mark.parametrize(
    "version, binary, order, quads",
    [(2.2, 0, 1, 1), (2.2, 1, 2, 0), (4.0, 0, 1, 0), (4.1, 0, 2, 1), (4.1, 1, 1, 0)],
)
def test_meshes_of_every_version_and_kind_of_cell(version, binary, order, quads):
    gmsh.initialize([], False)
    gmsh.model.occ.fragment(
        [(2, gmsh.model.occ.addRectangle(0, 0, 3, 1, 1))], [(2, gmsh.model.occ.addRectangle(1, 0, 3, 2, 1))]
    )
    gmsh.model.occ.synchronize()
    gmsh.model.setPhysicalName(2, gmsh.model.addPhysicalGroup(2, [1]), "wet heath")
    gmsh.model.addPhysicalGroup(2, [2], 7)
    gmsh.model.addPhysicalGroup(1, [2], 9)
    if quads:
        gmsh.model.mesh.setRecombine(2, 1)
    gmsh.model.mesh.setReverse(2, 2)
    for option, value in {
        "MshFileVersion": version,
        "Binary": binary,
        "ElementOrder": order,
        "MeshSizeMax": 0.2,
    }.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(2)
    gmsh.write("m.msh")
    gmsh.finalize()
    if not binary:
        Path("m.msh").write_bytes(Path("m.msh").read_bytes().replace(b"\n", b"\r\n"))
    assert zone_areas("m.msh") == pytest.approx({"wet heath": 1, "7": 2}, rel=1e-12)
    Path("m.msh").write_bytes(Path("m.msh").read_bytes()[:-200])
    assert "cut off" in refusal("check", "s.prm", "--set", "Domain/Mesh=m.msh")


def test_a_geo_script_is_meshed():
    skerry("mesh", ROOT / "meshes/examples/two_habitats.geo", "--size", 0.2, "-o", "m.msh")
    assert zone_areas("m.msh") == pytest.approx({"grass": 21 * math.pi, "forest": 4 * math.pi}, rel=0.003)
    Path("m.prj").write_text("EPSG:32742")
    skerry("mesh", ROOT / "meshes/examples/two_habitats.geo", "--size", 1, "-o", "m.msh")
    assert "belongs to other data" in refusal("mesh", COAST, "--size", 1, "-o", "m.msh")
    assert Path("m.prj").read_text() == "EPSG:32742"
    Path("broken.geo").write_text("Point(1) = {0, 0;\n")
    assert "line 1" in refusal("mesh", "broken.geo", "-o", "m.msh")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("tags, zones", [([(0, 1), (1, 1)], ["land", "1"]), ([(1,), (2,)], ["1", "2"])])
def test_each_cell_of_msh_2_keeps_its_own_group(order, tags, zones):
    nodes, cells = [(0, 0), (2, 0), (1, 1), (0, 1)], [(1, 2, 3), (1, 3, 4)]
    rows = [(k + 1, *tags[k], *cells[k]) for k in range(2)]
    text = "$Comments\nby hand\n$EndComments\n$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n"
    text += "".join(f"{k + 1} {x} {y} 0\n" for k, (x, y) in enumerate(nodes)) + "$EndNodes\n$Elements\n2\n"
    text += "".join(f"{row[0]} 2 {len(tags[0])} {' '.join(map(str, row[1:]))}\n" for row in rows)
    binary = b"$MeshFormat\n2.2 1 8\n" + struct.pack(order + "i", 1) + b"\n$EndMeshFormat\n$Nodes\n4\n"
    binary += b"".join(struct.pack(order + "i3d", k + 1, x, y, 0) for k, (x, y) in enumerate(nodes))
    binary += b"\n$EndNodes\n$Elements\n2\n" + struct.pack(order + "3i", 2, 2, len(tags[0]))
    binary += b"".join(struct.pack(f"{order}{len(row)}i", *row) for row in rows) + b"\n"
    for content in (text.encode(), binary):
        Path("m.msh").write_bytes(content + b"$EndElements\n")
        assert zone_areas("m.msh") == pytest.approx(dict(zip(zones, [1, 0.5])))


def test_a_script_is_meshed_as_gmsh_would_save_it():
    script = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1000, 1000};\n'
    script += "Rectangle(2) = {200, 200, 0, 600, 600};\n"
    script += "BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2};};\n"
    script += 'Physical Surface("heath") = {3}; Mesh.ScalingFactor = 0.001;\n'
    for more, zones in {"": {"heath": 0.64}, "Mesh.SaveAll = 1;\n": {"heath": 0.64, "land": 0.36}}.items():
        Path("lake.geo").write_text(script + more)
        assert int(skerry("mesh", "lake.geo", "--size", 0.05, "-o", "m.msh").split()[0]) in range(300, 900)
        assert zone_areas("m.msh") == pytest.approx(zones)


def square_in(crs, corner):
    Path("m.prj").unlink(missing_ok=True)
    Path("box.geo").write_text(f'SetFactory("OpenCASCADE"); Rectangle(1) = {{{corner}, 0, 6000, 6000}};\n')
    return attempt("mesh", "box.geo", "--size", 1000, "--crs", crs, "-o", "m.msh").stderr


def test_a_distorting_projection_is_measured_and_mended():
    assert square_in("EPSG:32742", "500000, 4500000") == ""
    assert "areas by up to +114." in square_in("EPSG:3857", "4200000, -5930000")
    _, notes = custom(0, {"Domain/Mesh": "m.msh"})
    assert "Warning: the projection" in notes
    skerry("mesh", "m.msh", "-o", "true.msh")
    results, notes = custom(0, {"Domain/Mesh": "true.msh", "Initial/u": 1})
    assert "Warning" not in notes
    expected = true_area(box(4200000, -5930000, 4206000, -5924000), 3857)
    assert results.series("u")[0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("code", [8857, 32742, 3031])
def test_a_geotiff_keeps_its_system(code):
    square_in(f"EPSG:{code}", "500000, 2000000")
    custom(0, {"Domain/Mesh": "m.msh", "Output/GeoTIFF": "true", "Output/Every": 1})
    for file in Path("out").glob("*/*.tif"):
        picture = gdal.Open(str(file))
        assert picture.GetSpatialRef().IsSame(system(code), ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES"])
    assert len(list(Path("out").glob("*/*.tif"))) == 3
