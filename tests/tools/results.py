"""Reads Skerry's result files, with no code in common with the program that wrote them."""

import base64
import csv
import json
import os
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from tools.program import run_program

Array = NDArray[Any]
ROOT = Path(__file__).resolve().parents[2]
SKERRY = os.environ.get("SKERRY", str(ROOT / "build/bin/skerry"))
TYPES = {"Float64": "<f8", "Int32": "<i4", "UInt8": "u1"}


def skerry(*arguments: object) -> str:
    """Runs the program, and returns what it printed. Raises if it fails."""
    done = run_program([SKERRY, *map(str, arguments)])
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    return done.stdout


def overrides(settings: dict[str, object]) -> list[str]:
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def read_rows(file: Path) -> list[dict[str, str]]:
    with open(file, encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


@dataclass
class Frame:
    points: Array  # [node][x, y]
    cells: Array  # [cell][corner]
    arrays: dict[str, Array]  # by node, except for `zone`

    def measures(self) -> Array:
        sides = self.points[self.cells[:, 1:]] - self.points[self.cells[:, :1]]
        return sides[:, 0, 0] if self.cells.shape[1] == 2 else np.cross(sides[:, 0], sides[:, 1]) / 2

    def node_areas(self, chosen: Any = True) -> Array:
        """Lumped mass, from all cells or from the chosen ones."""
        corners = self.cells.shape[1]
        return np.bincount(
            self.cells.ravel(), np.repeat(self.measures() * chosen, corners) / corners, len(self.points)
        )


def read_frame(file: Path) -> Frame:
    arrays = {}
    for array in ElementTree.parse(file).iter("DataArray"):
        packed = base64.b64decode((array.text or "")[44:])  # after a header of four 64-bit sizes
        arrays[array.attrib["Name"]] = np.frombuffer(zlib.decompress(packed), TYPES[array.attrib["type"]])
    cells = arrays.pop("connectivity").reshape(len(arrays.pop("types")), -1)
    del arrays["offsets"]
    return Frame(arrays.pop("Points").reshape(-1, 3)[:, :2], cells, arrays)


class Results:
    """The folder of one run."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        self.rows = read_rows(folder / "totals.csv")
        self.species = [species["name"] for species in self.summary["species"]]
        self.times = self.series(self.species[0], column="time")

    def series(self, species: str, zone: str = "all", column: str = "total") -> Array:
        return np.array(
            [float(row[column]) for row in self.rows if (row["zone"], row["species"]) == (zone, species)]
        )

    def event(self, kind: str, species: str, zone: str = "all") -> float | None:
        """The time of an entry in `extinctions` or `arrivals`."""
        return next(
            (e["time"] for e in self.summary[kind] if (e["species"], e["zone"]) == (species, zone)), None
        )

    def frame_files(self) -> list[tuple[float, Path]]:
        index = ElementTree.parse(self.folder / "solution.pvd")
        return [
            (float(entry.attrib["timestep"]), self.folder / entry.attrib["file"])
            for entry in index.iter("DataSet")
        ]

    def frame(self, index: int) -> Frame:
        return read_frame(self.frame_files()[index][1])


def run(scenario: Path, folder: Path, settings: dict[str, object] | None = None, *options: object) -> Results:
    skerry("run", scenario, "-o", folder, *overrides(settings or {}), *options)
    return Results(folder)


def fresh_sweep(scenario: Path, folder: Path, settings: dict[str, object], *varied: str) -> list[str]:
    """The arguments of a sweep. The folder forgets its last one, which would otherwise be resumed."""
    (folder / "sweep.json").unlink(missing_ok=True)
    ranges = [word for text in varied for word in ("--vary", text)]
    return ["sweep", str(scenario), *overrides(settings), *ranges, "-o", str(folder)]
