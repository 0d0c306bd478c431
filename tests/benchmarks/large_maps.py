"""One island from files that hold far more, against the same island from a file of its own."""

import math
from pathlib import Path

import numpy as np
from osgeo import gdal

from benchmarks.contenders import measured
from tools.maps import SOUTH, WEST, plot, polygon, write_raster, write_shapes
from tools.results import SKERRY

SIDE = 10_000  # pixels


def cost(work: Path, coast: object, *options: object) -> tuple[float, float]:
    command = [SKERRY, "mesh", coast, "--size", 0.25, *options, "-o", work / "large-mesh.msh"]
    return min(measured([str(word) for word in command])[1:] for _ in range(2))


def line(name: str, own: tuple[float, float], base: tuple[float, float]) -> str:
    return f"{name}: {own[0]:.1f} s, {own[1]:.0f} MB; {own[0] / base[0]:.1f} and {own[1] / base[1]:.1f} times"


def rasters(work: Path) -> list[str]:
    coast = write_shapes(str(work / "square.gpkg"), [plot(0, 0, 10, 10)])
    lines, costs = [], []
    for name, side, metres in (
        ("the island alone", 400, 30),
        ("30 m pixels", SIDE, 30),
        ("1 m pixels", SIDE, 1),
    ):
        wave = np.sin(np.arange(side) * metres / 400).astype(np.float32)
        place = (WEST, metres, 0, SOUTH + 10_000, 0, -metres)
        file = write_raster(
            str(work / "large.tif"), np.outer(wave, wave), place, creationOptions=["TILED=YES"]
        )
        costs.append(cost(work, coast, "--raster-zone", f"high={file}@0.3.."))
        lines.append(line(f"raster of {side} x {side}, {name}", costs[-1], costs[0]))
        Path(file).unlink()
    return lines


def national_files(work: Path) -> list[str]:
    """Islands of 5000 vertices, a tenth of a degree apart."""
    angles = np.linspace(0, 2 * math.pi, 5000, endpoint=False)
    shore = (0.04 + 0.002 * np.sin(40 * angles))[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    lines = []
    for ending, count in (("gpkg", 6300), ("shp", 6300), ("geojson", 2250)):
        file = work / f"nation.{ending}"
        costs = []
        for islands in (1, count):
            shapes = [polygon(shore + (120 + k % 80 / 10, 5 + k // 80 / 10)) for k in range(islands)]
            write_shapes(str(file), shapes, 4326, name=[f"isle {k}" for k in range(islands)])
            costs += [cost(work, file, "--island-at", "120,5"), cost(work, file, "--select", "name=isle 0")]
            size = file.stat().st_size / 1e6
            gdal.IdentifyDriver(str(file)).Delete(str(file))
        lines.append(line(f"{ending} of {size:.0f} MB, by a point", costs[2], costs[0]))
        lines.append(line(f"{ending} of {size:.0f} MB, by a field", costs[3], costs[1]))
    return lines


def large_maps(work: Path) -> list[str]:
    return rasters(work) + national_files(work)
