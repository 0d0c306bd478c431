"""A folder of results, as `skerry run` writes it."""

from functools import cached_property
from pathlib import Path

import numpy as np

from skerry import _core
from skerry._chance import Chance
from skerry._core import InputError
from skerry._plot import Geometry
from skerry._result import Result
from skerry._tables import Table, read_description, read_table
from skerry._values import Array, array, encoded

RUN_TABLES = (
    *("totals", "probes", "removals", "budget", "shores", "islands", "ages", "catches"),
    *("surveys", "absence", "new_devices"),
)


class FolderResult(Result):
    """Totals are read at once, and all else when it is asked for."""

    def __init__(self, folder: Path, keeper: object = None) -> None:
        self._keeper = keeper  # of a temporary folder
        summary = read_description(folder / "summary.json", "species", "zones", "end", "crs")
        self._path = folder.absolute()
        self._stamp = self._stamp_now()
        totals = read_table(folder / "totals.csv")
        rows = len(summary["species"]) * (len(summary["zones"]) + 1)
        times = totals.get("time", np.zeros(0))
        if (
            "total" not in totals
            or len(times) == 0
            or len(times) % rows
            or times[-1] != summary["end"]
            or (np.diff(times) < 0).any()
        ):
            raise InputError(f"{folder / 'totals.csv'}: is not as Skerry wrote it. Run the scenario again.")
        super().__init__(summary, times[::rows])
        self._all_totals = totals["total"].reshape(len(self.times), -1, len(summary["species"]))

    def _stamp_now(self) -> tuple[int, int] | None:
        try:
            status = (self._path / "summary.json").stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    @property
    def _folder(self) -> Path:
        if self._stamp_now() != self._stamp:
            raise InputError(
                f"{self._path}: has been rewritten or removed since it was opened. Open it again."
            )
        return self._path

    @property
    def tables(self) -> list[str]:
        return [name for name in RUN_TABLES if (self._folder / f"{name}.csv").exists()]

    @property
    def chance(self) -> Chance:
        if not (self._folder / "chance.json").exists():
            raise InputError(
                f"{self._path}: holds no finished replicates. Give the scenario a Chance, or resume its run."
            )
        return Chance(self._folder, self.summary["crs"] is not None)

    @cached_property
    def _frames(self) -> dict[float, bytes]:
        frames = _core.frames_in(encoded(self._folder, "folder"))
        if not frames:
            raise InputError(
                f"{self._folder}: this run wrote no frames. Run it again with Output/Frames = true."
            )
        return frames

    @cached_property
    def _mesh(self) -> Geometry:
        # A run that was resumed on other ranks numbers its nodes in more than one way.
        return self._read(max(self._frames))[0]

    def _read(self, time: float) -> tuple[Geometry, dict[str, bytearray]]:
        folder = self._folder
        if time not in self._frames:
            raise InputError(f"{folder}: the frame at t = {time:g} is missing. Run the scenario again.")
        dimension, nodes, cells, arrays = _core.read_map(self._frames[time])
        corners = array(cells, np.int32, 3)[:, : dimension + 1]
        return Geometry(array(nodes, width=2), corners, self.summary["crs"] is not None), arrays

    def _geometry(self) -> Geometry:
        return self._mesh

    def _totals(self, species: int, zone: int) -> Array:
        return self._all_totals[:, zone, species].copy()

    def _density(self, species: str, time: float) -> Array:
        geometry, arrays = self._read(time)
        density = np.frombuffer(arrays[species])
        if np.array_equal(geometry.cells, self._mesh.cells):
            return density
        # The cells are in one order on any number of ranks, so their corners match the nodes up.
        renumbered = np.empty(len(self._mesh.points))
        renumbered[self._mesh.cells] = density[geometry.cells]
        return renumbered

    def _table(self, name: str) -> Table:
        return read_table(self._folder / f"{name}.csv")
