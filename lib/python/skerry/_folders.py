"""The folder of a sweep, and the opening of any folder of results."""

from pathlib import Path
from typing import Any

from skerry._core import InputError
from skerry._fit import Fit
from skerry._plan import Plan
from skerry._result import Result
from skerry._run_folder import FolderResult
from skerry._tables import Table, read_description, read_table
from skerry._values import FilePath, path_of, position_of

SWEEP_TABLES = ("sweep", "poincare", "sensitivity", "warnings")


class Sweep:
    """The outcome of many runs, from `Study.sweep` or `open_results`."""

    def __init__(self, folder: Path) -> None:
        self._summary = read_description(folder / "sweep.json", "runs")
        if not (folder / "sweep.csv").exists():
            raise InputError(f"{folder}: this sweep has not finished. Run it again, and it goes on.")
        files = {name: folder / f"{name}.csv" for name in SWEEP_TABLES}
        self._tables = {name: read_table(file) for name, file in files.items() if file.exists()}

    @property
    def summary(self) -> dict[str, Any]:
        """What sweep.json holds."""
        return self._summary

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return list(self._tables)

    def table(self, name: str = "sweep") -> Table:
        """The columns of one of the sweep's CSV files, by name. `pandas.DataFrame` takes it as it is."""
        position_of(name, self._tables, "table")
        return {key: column.copy() for key, column in self._tables[name].items()}

    def __repr__(self) -> str:
        return f"<skerry.Sweep of {self._summary['runs']} runs>"


def open_results(folder: FilePath) -> Result | Sweep | Fit | Plan:
    """Opens the folder of a run, a sweep, a fit or a plan, written by this or an earlier Skerry."""
    path = path_of(folder, "folder")
    try:
        if (path / "summary.json").is_file():
            return FolderResult(path)
        if (path / "sweep.json").is_file():
            return Sweep(path)
        if (path / "fit.json").is_file():
            return Fit(path)
        if (path / "plan.json").is_file():
            return Plan(path)
    except (OSError, TypeError) as error:
        raise InputError(f"{path}: cannot be read as results ({error}). Name another folder.") from None
    raise InputError(f"{path}: holds no finished run, sweep, fit or plan. Name a folder of results.")
