"""Coasts and zones from vector files and tables. Expected areas are OGR's, or by construction."""

import json
import math
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from conftest import attempt, custom, mesh, refusal
from osgeo import gdal, ogr

from tools.maps import (
    SOUTH,
    STRETCH,
    UTM,
    WEST,
    box,
    moved,
    plot,
    polygon,
    square_island,
    true_area,
    write_shapes,
)


def complaint(coast, *options):
    return refusal("mesh", coast, "--size", 1, *options, "-o", "m.msh")


def site(east, north):
    return ogr.CreateGeometryFromWkt(f"POINT({WEST + 1000 * east} {SOUTH + 1000 * north})")


@pytest.mark.parametrize(
    "name, driver",
    [
        ("a.gdb", "OpenFileGDB"),
        ("a.fgb", ""),
        ("a.gml", ""),
        ("a.tab", "MapInfo File"),
        ("a.mif", "MapInfo File"),
    ],
)
def test_formats_give_shapes_and_fields_and_are_left_as_they_were(name, driver):
    Path("data").mkdir()
    write_shapes(f"data/{name}", [plot(0, 0, 3, 10), plot(3, 0, 10, 10)], UTM, driver, cover=["bog", "fell"])
    Path("data/a.xsd").unlink(missing_ok=True)
    before = sorted(Path("data").rglob("*"))
    expected = pytest.approx({"bog": 30 * STRETCH, "fell": 70 * STRETCH}, rel=1e-4)
    assert mesh(f"data/{name}", 1, "--zone-field", "cover").meshed == expected
    assert sorted(Path("data").rglob("*")) == before
    assert mesh(shutil.make_archive("all", "zip", "data"), 1, "--zone-field", "cover").meshed == expected


RING = [[10, 40], [10.1, 40], [10.1, 40.1], [10, 40]]
WKT = "POLYGON((10 40,10.1 40,10.1 40.1,10 40))"
TRACK = "".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in RING)
PLACEMARK = (
    "<Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>{0},40 {0}.1,40 {0}.1,40.1 {0},40"
    "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
)
KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>'
OVERLAY = "<north>41</north><south>39</south><east>11</east><west>9</west>"
TOPOLOGY = {"isle": {"type": "GeometryCollection", "geometries": [{"type": "Polygon", "arcs": [[0]]}]}}


@pytest.mark.parametrize(
    "name, text",
    [
        ("a.csv", f'WKT,name\n"{WKT}",isle\n'),
        ("a.csv", f'Islands\nname;lon;lat;geometry\nnone;;;\n"two\nlines";10;40;{WKT}\n'),
        ("a.wkt", f"SRID=4326;{WKT}\n"),
        ("a.gpx", f'<gpx version="1.1"><wpt lon="9" lat="9"/><trk><trkseg>{TRACK}</trkseg></trk></gpx>'),
        ("a.topojson", json.dumps({"type": "Topology", "objects": TOPOLOGY, "arcs": [RING]})),
        (
            "a.kml",
            KML.format(
                PLACEMARK.format(10) + f"<GroundOverlay><LatLonBox>{OVERLAY}</LatLonBox></GroundOverlay>"
            ),
        ),
    ],
)
def test_text_formats(name, text):
    Path(name).write_text(text)
    assert mesh(name, 1).meshed == pytest.approx({"land": true_area(polygon(RING), 4326)}, rel=1e-4)


def test_layers_are_all_taken_or_must_exist():
    folders = (f"<Folder><name>{x}</name>{PLACEMARK.format(x)}</Folder>" for x in (10, 11))
    Path("a.kml").write_text(KML.format("".join(folders)))
    both = 2 * true_area(polygon(RING), 4326)
    assert mesh("a.kml", 1, "--layer", "all").meshed["land"] == pytest.approx(both, rel=1e-4)
    write_shapes("a.geojson", [polygon(RING)], 4326)
    Path("a.csv").write_text(f'"{WKT}"\n')
    for name in ("a.kml", "a.geojson", "a.csv"):
        assert "has no layer 'forest'" in complaint(name, "--layer", "forest")
        assert "has no layer 'forest'" in complaint("a.geojson", "--zone", f"wood={name}|forest")


def test_one_feature_past_gdals_own_limit_loads():
    # GDAL refuses a feature past a set size. A small setting stands in for a large feature.
    angles = np.linspace(0, 2 * math.pi, 30_000, endpoint=False)
    shape = polygon(np.c_[70 + 0.1 * np.cos(angles), -49 + 0.1 * np.sin(angles)])
    write_shapes("a.geojson", [shape], 4326)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OGR_GEOJSON_MAX_OBJ_SIZE", "1")
        assert mesh("a.geojson", 1).meshed["land"] == pytest.approx(true_area(shape, 4326), rel=1e-4)


@pytest.mark.parametrize("name", ["world.gpkg", "world.shp", "world.geojson"])
def test_one_island_of_the_world(name):
    halves = [box(179.7, -17, 180, -16.8), box(-180, -17, -178.2, -16.9)]
    mainland, atoll = box(-10, 10, 40, 60), box(179.5, -17, 179.6, -16.9)
    write_shapes(
        name, [mainland, *halves, atoll], 4326, name=["Main", "West", "East", "Atoll"], number=[1, 2, 2, 3]
    )
    west, east = (true_area(half, 4326) for half in halves)
    assert "too wide for one projection" in complaint(name)
    account = mesh(name, 2, "--island-at", "179.8,-16.9", "--zone-field", "name")
    assert account.meshed == pytest.approx({"West": west, "East": east}, rel=1e-3)
    assert "on 1 island" in account.text and account.notes == ""
    assert mesh(name, 2, "--select", "number=2.0").source["all"] == pytest.approx(west + east, rel=1e-4)
    chosen = mesh(name, 2, "--select", "NAME=West,Atoll").source["all"]
    assert chosen == pytest.approx(west + true_area(atoll, 4326), rel=1e-4)
    assert "Did you mean 'Atoll'" in complaint(name, "--select", "name=West,Atol")
    assert "in the sea" in complaint(name, "--island-at", "179.65,-16.9")


@pytest.mark.parametrize(
    "others",
    [
        [box(-150, 40, -130, 55)],
        [box(-180, -60, 180, -46.88)],
        [box(-179, -60, 179, -46.88)],
        [box(-100, -46.87, 100, -40)],
        [box(-180, -90, 180, 90).Difference(box(37.72, -47, 37.74, -46.87))],
    ],
)
def test_worldwide_zones_are_those_that_ogr_finds_in_degrees(others):
    island, shapes = box(37.7, -46.9, 37.76, -46.86), [box(37.69, -46.91, 37.715, -46.85), *others]
    write_shapes("coast.geojson", [island], 4326)
    account = mesh("coast.geojson", 0.5, "--zone", "park=" + write_shapes("parks.geojson", shapes, 4326))
    expected = true_area(shapes[0].Union(shapes[1]).Intersection(island), 4326)
    assert (account.meshed["park"], account.source["park"]) == pytest.approx((expected, expected), rel=2e-3)


def test_a_zone_drawn_across_the_seam_or_round_a_pole():
    write_shapes("fiji.geojson", [box(179.8, -17, 180, -16.8), box(-180, -17, -179.8, -16.8)], 4326)
    for west, east in [(179.9, -179.9), (179.9, 180.1)]:
        zone = write_shapes(f"z{east}.geojson", [box(west, -18, east, -16)], 4326)
        areas = mesh("fiji.geojson", 2, "--zone", f"a={zone}").meshed
        assert areas["a"] == pytest.approx(areas["land"], rel=1e-3)
    write_shapes("pole.gpkg", [box(-3e4, -3e4, 3e4, 3e4)], 3031)
    caps = [box(-180, -90, 180, -89.8), box(-180, 80, 180, 90)]
    account = mesh("pole.gpkg", 3, "--zone", "cap=" + write_shapes("caps.geojson", caps, 4326))
    assert account.meshed["cap"] == pytest.approx(math.pi * (0.2 * 111.694) ** 2, rel=2e-3)


def test_zones_from_a_column_of_another_file():
    shapes = [plot(-5, -5, 3, 15), plot(3, -5, 8, 15), plot(50, 50, 60, 60)]
    write_shapes("habitat.shp", [moved(shape, UTM, 3031) for shape in shapes], 3031, cover=[1.0, 4.5, 7.0])
    expected = {"1": 30 * STRETCH, "4.5": 50 * STRETCH, "land": 20 * STRETCH}
    account = mesh(square_island(), 0.5, "--zones", "habitat.shp@cover")
    assert account.meshed == pytest.approx(expected, rel=1e-3) and account.notes == ""
    # The first release named such zones with fifteen decimals.
    domain = {
        "Domain/Coastline": "coast.gpkg",
        "Domain/Cell size": 1,
        "Domain/Zones from": "habitat.shp@cover",
    }
    results, _ = custom("k", domain | {"Parameters/k": 0, "Zone 4.500000000000000/k": 1, "Time/Step": 1})
    assert results.series("u")[-1] == pytest.approx(expected["4.5"], rel=1e-3)


def test_the_land_near_points_and_lines():
    coast = square_island()
    places = np.random.default_rng(1).permutation([(x, y) for x in range(0, 10, 2) for y in range(1, 10, 2)])
    Path("traps.csv").write_text(
        "x,y\n" + "".join(f"{WEST + 1000 * x},{SOUTH + 1000 * y}\n" for x, y in places)
    )
    write_shapes("traps.shp", [site(x, y) for x, y in places])
    for file, cause in {"traps.csv": "crosses itself", "traps.shp": "only points"}.items():
        text = complaint(coast, "--zone", f"a={file}")
        assert cause in text and "--zone-radius" in text
        account = mesh(coast, 0.3, "--zone", f"a={file}", "--zone-radius", "a=0.5")
        assert account.meshed["a"] == pytest.approx(22.5 * math.pi / 4, rel=0.01)  # five are half at sea
    track = ogr.CreateGeometryFromWkt(
        f"LINESTRING({WEST - 9e4} {SOUTH + 5000}, {WEST + 6000} {SOUTH + 5000})"
    )
    account = mesh(coast, 0.3, "--zone", "a=" + write_shapes("track.fgb", [track]), "--zone-radius", "a=1")
    assert account.meshed["a"] == pytest.approx(12 + math.pi / 2, rel=0.005)
    assert "has no file" in complaint(coast, "--zone-radius", "a=1")


@pytest.mark.parametrize("metres, islands, word", [(0.01, 1, "closed"), (5, 2, "Warning"), (100, 2, "")])
def test_a_crack_is_closed_or_warned_of(metres, islands, word):
    account = mesh(write_shapes("a.gpkg", [plot(0, 0, 5, 10), plot(5 + metres / 1000, 1, 10, 9)]), 0.5)
    assert f"on {islands} island" in account.text
    assert word in account.notes and bool(word) == bool(account.notes)
    assert word in mesh("a.gpkg", 0.5, "--island-at", "68.96,-49.6").notes


def test_overlaps_are_told():
    write_shapes("a.gpkg", [plot(0, 0, 6, 10), plot(4, 0, 10, 10), plot(1, 1, 2, 2)], cover=["a", "b", "c"])
    account = mesh(square_island(), 1, "--zones", "a.gpkg@cover")
    assert account.source == pytest.approx(
        {"a": 60 * STRETCH, "b": 40 * STRETCH, "all": 100 * STRETCH}, rel=1e-4
    )
    assert "Another 20.02 km² of 'b'" in account.text and "Another 1.001 km² of 'c'" in account.text


def test_the_picture_shows_the_zones_and_spares_a_users_own():
    Path("m.png").write_text("a photograph")
    options = ["--zone", "a=" + write_shapes("a.gpkg", [plot(0, 0, 2.5, 10)])]
    for _ in range(2):
        assert "m-zones.png" in mesh(square_island(), 1, *options).text
    assert Path("m.png").read_text() == "a photograph" and len(list(Path().glob("*.png"))) == 2
    picture = gdal.Open("m-zones.png")
    colours, counts = np.unique(picture.ReadAsArray().reshape(3, -1).T, axis=0, return_counts=True)
    count = {bytes(colour).hex(): n for colour, n in zip(colours, counts)}
    assert count["117733"] / count["d9d5c8"] == pytest.approx(1 / 3, rel=0.01)


def test_cracks_between_the_parcels_of_a_zone_make_no_needles():
    parcels = [plot(x + 0.001, y + 0.001, x + 2, y + 2) for x in range(0, 10, 2) for y in range(0, 10, 2)]
    write_shapes("a.gpkg", parcels, cover=["a"] * 10 + ["b"] * 15)
    account = mesh(square_island(), 0.7, "--zones", "a.gpkg@cover")
    assert "100.00% of them" in account.text and account.meshed == pytest.approx(
        {"a": 40, "b": 60}, rel=0.005
    )


def test_a_grid_of_traps_with_no_radius_is_warned_of():
    rows = (f"{WEST + 1000 * x},{SOUTH + 1000 * y}\n" for x in range(1, 8) for y in range(1, 8))
    Path("traps.csv").write_text("x,y\n" + "".join(rows))
    done = attempt("mesh", square_island(), "--size", 0.5, "--zone", "a=traps.csv", "-o", "m.msh")
    assert "--zone-radius" in done.stderr


def test_edits_in_the_log_of_a_geopackage_are_read_or_refused():
    editor = sqlite3.connect(write_shapes("a.gpkg", [plot(0, 0, 5, 5)], cover=["old"]))
    for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
        editor.create_function(name, 1, lambda _: 0)
    editor.executescript("PRAGMA journal_mode = WAL; UPDATE shapes SET cover = 'new';")
    assert list(mesh("a.gpkg", 1, "--zone-field", "cover").meshed) == ["new"]
    for ending in ("", "-wal"):
        shutil.copy("a.gpkg" + ending, "b.gpkg" + ending)
    assert "b.gpkg-wal" in complaint("b.gpkg")


@pytest.mark.parametrize("note", ['"', '"big'])
def test_a_quote_that_would_swallow_points_is_refused(note):
    rows = (f"{k % 2},{k // 2},{note if k in (1, 3) else ''}\n" for k in range(6))
    Path("a.csv").write_text("lon,lat,note\n" + "".join(rows))
    assert "a.csv:3: a double quote" in complaint("a.csv")


@pytest.mark.parametrize("note", ['12"', "Point (trig)", '"two\nlines"'])
def test_notes_in_a_list_of_points_cost_it_no_row(note):
    ring = [(10, 40), (10.1, 40), (10.2, 40.05), (10.1, 40.1), (10, 40.1), (10, 40)]
    rows = (f"{x},{y},{note if k in (1, 3) else ''}\n" for k, (x, y) in enumerate(ring))
    Path("a.csv").write_text("lon,lat,note\n" + "".join(rows))
    assert mesh("a.csv", 1).source["all"] == pytest.approx(true_area(polygon(ring), 4326), rel=1e-4)


def test_a_bad_prj_is_refused_whatever_it_lies_beside():
    Path("a.csv").write_text("x,y\n0,0\n1,0\n1,1\n0,0\n")
    Path("a.asc").write_text("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n")
    Path("a.wkt").write_text(WKT)
    Path("a.prj").write_text("WGS84 lat long")
    for name in ("a.csv", "a.asc", "a.wkt"):
        assert "not a known coordinate system" in complaint(Path(name).resolve())
