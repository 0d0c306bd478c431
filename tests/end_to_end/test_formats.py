"""Coastlines and meshes in the forms that other programs write."""

import http.server
import json
import math
import threading
import zipfile
from pathlib import Path

import gmsh
import pytest
from conftest import attempt, refusal
from osgeo import gdal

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


def test_no_input_reaches_a_server():
    requests = []

    class Listener(http.server.BaseHTTPRequestHandler):
        def parse_request(self):
            requests.append(self.raw_requestline)
            return False

    with http.server.HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/x.geojson"
        linked = json.loads(Path(COAST).read_text()) | {
            "crs": {"type": "link", "properties": {"href": url, "type": "proj4"}}
        }
        Path("linked.geojson").write_text(json.dumps(linked))
        Path("remote.shp").write_text(
            f'<OGRVRTDataSource><OGRVRTLayer name="x"><SrcDataSource>/vsicurl/{url}</SrcDataSource>'
            "</OGRVRTLayer></OGRVRTDataSource>"
        )
        assert "assumed" in attempt("mesh", "linked.geojson", "--size", 2, "-o", "m.msh").stderr
        for arguments in (
            [url],
            [f"/vsicurl/{url}"],
            ["remote.shp"],
            [COAST, "--crs", url],
            [COAST, "--raster-zone", f"a=/vsicurl/{url}@1"],
        ):
            refusal("mesh", *arguments, "--size", 2, "-o", "m.msh")
        server.shutdown()
    assert requests == []
