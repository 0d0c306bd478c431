"""What a run gave, whether it is in memory or in a folder."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from skerry._chance import Chance
from skerry._core import InputError
from skerry._plot import Geometry, draw_density
from skerry._tables import Table
from skerry._values import Array, number, position_of


class Result(ABC):
    """The outcome of one run, from `Study.run`, `Simulation.result` or `open_results`."""

    def __init__(self, summary: dict[str, Any], times: Array) -> None:
        self._summary = summary
        self._times = times

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds: arrivals, extinctions, what management took and cost."""
        return self._summary

    @property
    def times(self) -> Array:
        """The times of the records, which Output/Every sets."""
        return self._times

    @property
    def species(self) -> list[str]:
        """The names of the species."""
        return [entry["name"] for entry in self._summary["species"]]

    @property
    def zones(self) -> list[str]:
        """The names of the zones, without "all"."""
        return list(self._summary["zones"])

    @property
    def warnings(self) -> list[str]:
        """About the input, and about cells or steps that were too coarse."""
        return list(self._summary.get("warnings", []))

    @property
    def points(self) -> Array:
        """[node][x, y], in the order of `density`."""
        return self._geometry().points

    @property
    def cells(self) -> Array:
        """[cell][corner]: rows of `points`."""
        return self._geometry().cells

    @property
    @abstractmethod
    def tables(self) -> list[str]:
        """The names that `table` takes."""

    @property
    def chance(self) -> Chance:
        """What the replicates gave, for results in a folder."""
        raise InputError("this is one run of densities. For the replicates, call the study's `chance`.")

    def total(self, species: str, zone: str = "all") -> Array:
        """The number of animals at each of `times`."""
        return self._totals(
            position_of(species, self.species, "species"), position_of(zone, [*self.zones, "all"], "zone")
        )

    def density(self, species: str, time: float | None = None) -> Array:
        """The density at each node: the last, or that at one of `times`.

        A result in memory keeps only the last, and runs again for an earlier one.
        """
        position_of(species, self.species, "species")
        return self._density(species, self._record_time(time))

    def table(self, name: str = "totals") -> Table:
        """The columns of a CSV file of results, by name. `pandas.DataFrame` takes it as it is."""
        position_of(name, self.tables, "table")
        return self._table(name)

    def map(self, species: str, time: float | None = None, *, ax: Any = None, **style: Any) -> Any:
        """Draws `density` with Matplotlib, and returns the axes. `style` goes to `tripcolor` or `plot`."""
        density = self.density(species, time)
        return draw_density(
            self._geometry(), density, f"{species} at t = {self._record_time(time):g}", ax, style
        )

    def __repr__(self) -> str:
        return f"<skerry.Result: {', '.join(self.species)} until t = {self._summary['end']:g}>"

    def _record_time(self, time: float | None) -> float:
        end = float(self._summary["end"])
        wanted = end if time is None else number(time, "time")
        known = np.append(self._times, end)
        nearest = float(known[np.argmin(np.abs(known - wanted))])
        if not abs(nearest - wanted) <= 1e-9 * end:
            raise InputError(
                f"there is no record at t = {wanted:g}; the nearest is at {nearest:g}. Give one of `times`."
            )
        return nearest

    @abstractmethod
    def _geometry(self) -> Geometry:
        """The mesh."""

    @abstractmethod
    def _totals(self, species: int, zone: int) -> Array:
        """By positions, with the whole domain as the last zone."""

    @abstractmethod
    def _density(self, species: str, time: float) -> Array:
        """At the time of a record, or at the end."""

    @abstractmethod
    def _table(self, name: str) -> Table:
        """One of `tables`."""
