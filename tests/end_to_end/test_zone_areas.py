"""Random patchy maps in random systems: each zone is within 5% of an independent count, or is warned of.

The count throws random points at the island, and looks each up in the files' own coordinates."""

import math

import numpy as np
import pytest
from conftest import mesh
from matplotlib.path import Path as Outline
from osgeo import osr
from scipy.ndimage import gaussian_filter

from tools.maps import polygon, system, write_raster, write_shapes

THROWS = 400_000


def carried(points, source, target):
    transform = osr.CoordinateTransformation(system(source), system(target))
    return np.array(transform.TransformPoints(points))[:, :2]


def random_system(random, lon, lat):
    utm = (32600 if lat > 0 else 32700) + int((lon + 180) // 6) + 1
    conic = f"+proj=lcc +lon_0={lon + 9} +lat_1={lat} +lat_0={lat} +datum=WGS84 +units=us-ft"
    return [4326, 3857, utm, conic, 3413 if lat > 0 else 3031][random.integers(5)]


def star(random, centre, radius, count):
    angles = (np.arange(count) + random.uniform(0, 0.8, count)) * 2 * math.pi / count
    return centre + radius * random.uniform(0.6, 1, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)]


def random_classes(random):
    """1, 2 and 3 in patches, with no data (0) between them or nowhere."""
    side = random.integers(40, 300)
    field = gaussian_filter(random.normal(size=(side, side)), side * random.uniform(0.004, 0.06))
    shares = np.sort(random.uniform(0.05, 0.95, 3))
    classes = np.digitize(field, np.quantile(field, shares)).astype(np.uint8)
    return [classes, np.maximum(classes, 1), (classes == 3).astype(np.uint8)][random.integers(3)]


@pytest.mark.parametrize("seed", range(16))
def test_each_zone_is_right_or_warned_of(seed):
    random = np.random.default_rng(seed)
    lon, lat = random.uniform(-165, 165), random.uniform(15, 70) * random.choice([-1, 1])
    ground = f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84 +units=km"
    radius = 10 ** random.uniform(0, 1.5)
    points = random.uniform(-radius, radius, (THROWS, 2))

    def shapes_file(name, rings):
        """Writes the rings in a random system, and says which of the points are in any of them."""
        code = random_system(random, lon, lat)
        rings, there = [carried(ring, ground, code) for ring in rings], carried(points, ground, code)
        write_shapes(name, [polygon(ring) for ring in rings], code)
        return np.any([Outline(ring).contains_points(there) for ring in rings], axis=0)

    points = points[shapes_file("coast.gpkg", [star(random, 0, radius, 40)])]
    size = radius * random.uniform(0.03, 0.3)
    middles = [np.zeros(2), *random.uniform(-radius, radius, (random.integers(1, 40), 2))]
    inside = {"park": shapes_file("parks.gpkg", [star(random, middle, size, 7) for middle in middles])}

    code, classes = random_system(random, lon, lat), random_classes(random)
    there = carried(points, ground, code)
    corner, span = there.min(axis=0), np.ptp(there, axis=0) / len(classes) * random.uniform(0.9, 1.2)
    write_raster(
        "a.tif",
        classes[::-1],
        (corner[0], span[0], 0, corner[1] + len(classes) * span[1], 0, -span[1]),
        code,
        0,
    )
    column, row = np.minimum((there - corner) // span, len(classes)).astype(int).T
    value = np.where(inside["park"], 0, np.pad(classes, (0, 1))[row, column])
    inside |= {str(k): value == k for k in (1, 2, 3)} | {"land": (value == 0) & ~inside["park"]}

    account = mesh(
        "coast.gpkg", radius / random.uniform(8, 25), "--zone", "park=parks.gpkg", "--zones", "a.tif"
    )
    each = 4 * radius**2 / THROWS
    for name, hits in inside.items():
        area, error = hits.sum() * each, 4 * math.sqrt(hits.sum() + 1) * each
        if name not in account.source:  # a strip of no data along the shore may be filled
            assert area <= (0.03 * account.source["all"] if name == "land" else error)
            continue
        assert account.source[name] == pytest.approx(area, abs=error)
        assert name in account.warned or account.meshed[name] == pytest.approx(area, abs=0.05 * area + error)
