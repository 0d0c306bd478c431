"""What a scenario's replicates come to."""

from pathlib import Path
from typing import Any

import numpy as np

from skerry import _core
from skerry._core import InputError
from skerry._plot import Geometry, draw_density
from skerry._tables import Table, read_description, read_table
from skerry._values import Array, array, encoded, position_of

TABLES = (
    *("chance", "eradication", "replicates", "chance_islands", "chance_catches"),
    *("surveys", "absence", "new_devices"),
)


class Chance:
    """The outcome of the replicates, from `Study.chance` or `Result.chance`."""

    def __init__(self, folder: Path, is_georeferenced: bool) -> None:
        self._summary = read_description(folder / "chance.json", "replicates", "eradication", "totals")
        files = {name: folder / f"{name}.csv" for name in TABLES}
        self._tables = {name: read_table(file) for name, file in files.items() if file.exists()}
        self._maps: dict[str, Array] = {}
        self._geometry: Geometry | None = None
        if (file := folder / "maps" / "chance.vtu").exists():
            dimension, nodes, cells, arrays = _core.read_map(encoded(file, "folder"))
            corners = array(cells, np.int32, 3)[:, : dimension + 1]
            self._geometry = Geometry(array(nodes, width=2), corners, is_georeferenced)
            self._maps = {name: np.frombuffer(values) for name, values in arrays.items()}

    @property
    def summary(self) -> dict[str, Any]:
        """What chance.json holds: intervals, times to eradication, islands, costs and surveys."""
        return self._summary

    @property
    def times(self) -> Array:
        """The times of the records, which Output/Every sets."""
        return np.unique(self._tables["chance"]["time"])

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return list(self._tables)

    @property
    def maps(self) -> list[str]:
        """The names that `values` and `map` take, such as "occupancy_C" and "last_C"."""
        return list(self._maps)

    @property
    def points(self) -> Array:
        """[node][x, y], in the order of `values`."""
        return self._mesh().points

    def probability(self, species: str) -> float:
        """The probability that the target land is clear of all stages of this species at the End."""
        entries = self._summary["eradication"]
        whole = [entry["species"] for entry in entries]
        return float(entries[position_of(species, whole, "species of individuals")]["probability"])

    def total(self, species: str, zone: str = "all", statistic: str = "mean") -> Array:
        """At each of `times`. The statistic is "mean", "sd", "q05", "q50", "q95" or "absent"."""
        table = self._tables["chance"]
        position_of(species, self._summary["totals"], "species")
        position_of(zone, dict.fromkeys(table["zone"].tolist()), "zone")
        position_of(statistic, list(table)[3:], "statistic")
        chosen: Array = table[statistic][(table["species"] == species) & (table["zone"] == zone)]
        return chosen

    def table(self, name: str = "chance") -> Table:
        """The columns of one of the replicates' CSV files, by name. `pandas.DataFrame` takes it as it is."""
        position_of(name, self._tables, "table")
        return {key: column.copy() for key, column in self._tables[name].items()}

    def values(self, name: str) -> Array:
        """One of `maps`, at each of `points`."""
        self._mesh()
        position_of(name, self._maps, "map")
        return self._maps[name].copy()

    def map(self, name: str, *, ax: Any = None, **style: Any) -> Any:
        """Draws `values` with Matplotlib, and returns the axes. `style` goes to `tripcolor` or `plot`."""
        return draw_density(self._mesh(), self.values(name), name, ax, style, "chance")

    def __repr__(self) -> str:
        return f"<skerry.Chance from {self._summary['replicates']} replicates>"

    def _mesh(self) -> Geometry:
        if self._geometry is None:
            raise InputError("there are no maps: they need individuals, and a domain that is no point.")
        return self._geometry
