"""The best plan that a search has found."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from skerry import _core
from skerry._kept_files import KeptFiles
from skerry._plot import Geometry, draw_density
from skerry._result import Result
from skerry._run_folder import FolderResult
from skerry._tables import Table, read_description, read_table
from skerry._values import Array, array, encoded, position_of

TABLES = ("schedule", "costs", "budgets")
FILES = ("plan.json", "plan.prm", "scenario.prm", "maps/*", "posterior/*", *(f"{t}.csv" for t in TABLES))
RUN_FILES = ("run/*.json", "run/*.csv", "run/*.prm", "run/*.pvd", "run/maps/**/*")


class Plan:
    """The outcome of `Study.optimise`, or a folder of `skerry optimise`. Printed, it is plain sentences.

    It stands for its folder too, as in `skerry.report(plan)`. It keeps its own copy of the results, so it
    stays the same if the folder is rewritten or removed; of its run's frames, it keeps only the last.
    """

    def __init__(self, folder: Path, is_temporary: bool = False) -> None:
        self._summary = read_description(folder / "plan.json", "objective", "cost", "choices", "sentences")
        frames = sorted(frame.stem for frame in folder.glob("run/solution-*"))
        last_frame = [f"run/{part}{frame}*" for frame in frames[-1:] for part in ("", "pieces/")]
        self._kept = KeptFiles(folder, [*FILES, *RUN_FILES, *last_frame], is_temporary)
        self._tables = {name: read_table(folder / f"{name}.csv") for name in TABLES}

    @property
    def summary(self) -> dict[str, Any]:
        """What plan.json holds: the comparisons, the checks and the account of the search."""
        return self._summary

    @property
    def objective(self) -> float:
        """The goal's outcome under this plan."""
        return float(self._summary["objective"])

    @property
    def cost(self) -> float:
        """In all, with any discount."""
        return float(self._summary["cost"])

    @property
    def warnings(self) -> list[str]:
        """What cannot be relied on."""
        return list(self._summary["warnings"])

    @property
    def scenario(self) -> Path:
        """The file plan.prm, which `skerry.load` takes."""
        return self._kept.folder / "plan.prm"

    @property
    def result(self) -> Result:
        """The plan's ordinary run; its `chance` has any replicates."""
        return FolderResult(self._kept.folder / "run", keeper=self)

    def values(self, choice: str) -> Array:
        """A choice's value in each period; its mean over the land, if it differs by place."""
        position_of(choice, self._summary["choices"], "choice")
        return np.array(self._summary["choices"][choice]["values"], dtype=float)

    def field(self, choice: str) -> tuple[Array, Array]:
        """For a choice by place or by zone: the nodes, and its values there as [period][node]."""
        geometry, values = self._read(choice)
        return geometry.points, values

    def map(self, choice: str, period: int = 0, *, ax: Any = None, **style: Any) -> Any:
        """Draws one period of such a choice, counted from 0, and returns the axes. All have one scale."""
        geometry, values = self._read(choice)
        if not -len(values) <= period < len(values):
            raise _core.InputError(f"there is no period {period}. Give one from 0 to {len(values) - 1}.")
        if geometry.dimension == 2 and "norm" not in style:
            style = {"vmin": min(values.min(), 0), "vmax": values.max()} | style
        rows = self._tables["schedule"]
        own = np.flatnonzero((rows["choice"] == choice) & (rows["piece"] == period % len(values) + 1))[0]
        title = f"{choice} from t = {rows['from'][own]:g} to {rows['to'][own]:g}"
        return draw_density(geometry, values[period], title, ax, style, choice)

    def table(self, name: str = "schedule") -> Table:
        """The columns of "schedule", "costs" or "budgets", by name."""
        position_of(name, self._tables, "table")
        return {key: column.copy() for key, column in self._tables[name].items()}

    def _read(self, choice: str) -> tuple[Geometry, Array]:
        periods = range(1, len(self.values(choice)) + 1)
        if self._summary["choices"][choice]["by"] == "land":
            raise _core.InputError(f"{choice} is the same on all the land, so it has no map. Use `values`.")
        file = encoded(self._kept.folder / "maps" / f"{choice}.vtu", "folder")
        dimension, nodes, cells, arrays = _core.read_map(file)
        corners = array(cells, np.int32, 3)[:, : dimension + 1]
        geometry = Geometry(array(nodes, width=2), corners, self._summary["metres_per_unit"] is not None)
        return geometry, np.array([np.frombuffer(arrays[f"{choice}_{k}"]) for k in periods])

    def __fspath__(self) -> str:
        return os.fspath(self._kept.folder)

    def __str__(self) -> str:
        parts = self._summary["sentences"]
        return "\n".join(parts["instructions"] + parts["outcome"] + parts["checks"] + self.warnings)

    def __repr__(self) -> str:
        return f"<skerry.Plan of {', '.join(self._summary['choices'])}, which gives {self.objective:.6g}>"
