"""A fit to field data, and its likelihood for a sampler of your own."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from skerry import _core
from skerry._core import InputError
from skerry._kept_files import KeptFiles
from skerry._tables import Table, read_description, read_table
from skerry._values import Array, position_of

TABLES = ("draws", "residuals", "densities", "profiles", "totals")
FILES = ("fit.json", "state.json", "fitted.prm", "scenario.prm", "maps/fitted.vtu")
FILES_AND_TABLES = (*FILES, *(f"{name}.csv" for name in TABLES))


class Fit:
    """The outcome of `Study.fit`, or a folder of `skerry fit`. Printed, it is a table of the estimates.

    It stands for its folder too, as in `skerry.report(fit)`. It keeps its own copy of the results, so it
    stays the same if the folder is rewritten or removed.
    """

    def __init__(self, folder: Path, is_temporary: bool = False) -> None:
        self._summary = read_description(folder / "fit.json", "unknowns", "log_likelihood")
        self._kept = KeptFiles(folder, FILES_AND_TABLES, is_temporary)
        files = {name: folder / f"{name}.csv" for name in TABLES}
        self._tables = {
            name: read_table(file, name == "draws") for name, file in files.items() if file.exists()
        }

    @property
    def summary(self) -> dict[str, Any]:
        """What fit.json holds: estimates, intervals, correlations, the AIC and the diagnostics."""
        return self._summary

    @property
    def best(self) -> dict[str, float]:
        """The most probable values, as `Study.run` takes them."""
        return {name: entry["best"] for name, entry in self._summary["unknowns"].items()}

    @property
    def draws(self) -> Table:
        """Each unknown's draws from the posterior, chain after chain."""
        return self.table("draws")

    @property
    def left(self) -> dict[str, dict[str, Any]]:
        """By species: statistics of the number left at the last row, and the chance `absent` of none."""
        return {entry["species"]: entry for entry in self._summary.get("left", [])}

    @property
    def warnings(self) -> list[str]:
        """What cannot be relied on."""
        return list(self._summary["warnings"])

    def table(self, name: str = "residuals") -> Table:
        """The columns of "draws", "residuals", "densities", "profiles" or "totals", by name."""
        position_of(name, self._tables, "table")
        return {key: column.copy() for key, column in self._tables[name].items()}

    def __fspath__(self) -> str:
        return os.fspath(self._kept.folder)

    def __str__(self) -> str:
        keys = ("best", "se", "q025", "q975", "ess", "rhat")[: 6 if self._summary["draws"] else 2]
        width = max(map(len, self.best))
        lines = [" " * width + "".join(f"{key:>12}" for key in keys)]
        for name, entry in self._summary["unknowns"].items():
            figures = ("-" if entry[key] is None else f"{entry[key]:.5g}" for key in keys)
            lines.append(name.ljust(width) + "".join(f"{figure:>12}" for figure in figures))
        return "\n".join(self._summary.get("headline", []) + lines + self.warnings)

    def __repr__(self) -> str:
        return f"<skerry.Fit of {', '.join(self.best)}, with {self._summary['draws']} draws>"


class Likelihood:
    """The log-likelihood of a scenario's Observations, from `Study.likelihood`. Threads may share it.

    Values are a list in the order of `unknowns`, or a dict, in which those left out keep their first
    guess. Those that cannot be run, or that lie outside the priors, give -inf and a gradient of 0.
    """

    def __init__(self, core: _core.Likelihood) -> None:
        self._core = core

    @property
    def unknowns(self) -> list[str]:
        """The names, in the order of all values and gradients."""
        return self._core.unknowns()

    @property
    def guess(self) -> Array:
        """The first guesses."""
        return np.array(self._core.guesses())

    @property
    def bounds(self) -> Array:
        """[unknown][low, high] of the priors; they may be infinite."""
        return np.array(self._core.bounds())

    @property
    def step(self) -> float | None:
        """The fixed step of its runs; None on a point."""
        return self._core.step() or None

    @property
    def by_differences(self) -> list[str]:
        """The unknowns whose gradient is by differences, and not by the adjoint."""
        return self._core.by_differences()

    def __call__(self, values: Any) -> float:
        """At the cost of one run."""
        return self._core.log_likelihood(self._listed(values), False)[0]

    def with_gradient(self, values: Any) -> tuple[float, Array]:
        """The log-likelihood, and its derivative with respect to each unknown."""
        value, gradient = self._core.log_likelihood(self._listed(values), True)
        return value, np.array(gradient)

    def log_prior(self, values: Any) -> tuple[float, Array]:
        """The logarithm of the priors' density, and its derivative with respect to each unknown."""
        value, gradient = self._core.log_prior(self._listed(values))
        return value, np.array(gradient)

    def __repr__(self) -> str:
        return f"<skerry.Likelihood of {', '.join(self.unknowns)}>"

    def _listed(self, values: Any) -> list[float]:
        if isinstance(values, Mapping):
            for name in values:
                position_of(name, self.unknowns, "unknown")
            values = [values.get(name, guess) for name, guess in zip(self.unknowns, self.guess)]
        try:
            return [float(value) for value in np.atleast_1d(values)]
        except (TypeError, ValueError):
            raise InputError(f"{values!r:.80} are no numbers. Give one for each unknown.") from None
