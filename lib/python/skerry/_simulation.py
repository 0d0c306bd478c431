"""One run, advanced by hand."""

import json
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from skerry import _core
from skerry._core import InputError
from skerry._plot import Geometry, draw_density
from skerry._result import Result
from skerry._tables import Table
from skerry._values import Array, Settings, array, encoded, flattened, number
from skerry._waiting import warn


class MemoryResult(Result):
    """It keeps nothing of the solver, so that very many fit in memory."""

    def __init__(
        self, run: _core.Simulation, geometry: Geometry, restart: Callable[[], _core.Simulation] | None
    ) -> None:
        times, tables = run.records()
        super().__init__(json.loads(run.summary()), array(times))
        self._stored = {name: parts for name, *parts in tables}
        self._last = {name: run.density(name.encode()) for name in self.species}
        self._mesh = geometry
        self._restart = restart

    @property
    def tables(self) -> list[str]:
        return list(self._stored)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_restart": None}

    def _geometry(self) -> Geometry:
        return self._mesh

    def _totals(self, species: int, zone: int) -> Array:
        numbers: Any = self._stored["totals"][-1]
        return (
            np.frombuffer(numbers)
            .reshape(len(self.times), len(self.zones) + 1, len(self._last), -1)[:, zone, species, 0]
            .copy()
        )

    def _density(self, species: str, time: float) -> Array:
        if time == self.summary["end"]:
            return np.frombuffer(self._last[species]).copy()
        if self._restart is None:
            raise InputError(
                "this result has only its last densities, since it was stepped by hand or pickled. "
                "Read the others from the Simulation on the way."
            )
        run = self._restart()
        run.advance_to(time)
        return np.frombuffer(run.density(species.encode()))

    def _table(self, name: str) -> Table:
        parts: Any = self._stored[name]
        label_columns, number_columns, labels, numbers = parts
        table: Table = {"time": np.repeat(self.times, len(labels))}
        for k, column in enumerate(label_columns):
            table[column] = np.tile([row[k] for row in labels], len(self.times))
        return table | dict(zip(number_columns, array(numbers, width=len(number_columns)).T.copy()))


class Simulation:
    """One run, from `Study.start`, which you advance by hand.

    Iterating over it advances it from record to record, and gives each one's time. Ctrl-C stops it
    between two steps, and it can go on from there.
    """

    def __init__(self, run: _core.Simulation, geometry: Geometry, end: float, said: set[str]) -> None:
        self._run = run
        self._geometry = geometry
        self._end = end
        self._said = set(said)
        # The library steps without the GIL, and a run is for one thread at a time.
        self._lock = threading.RLock()
        self._tell_warnings()

    @property
    def time(self) -> float:
        """The time now."""
        with self._lock:
            return self._run.time()

    @property
    def end(self) -> float:
        """The scenario's End."""
        return self._end

    @property
    def steps(self) -> int:
        """How many it has taken."""
        with self._lock:
            return self._run.steps()

    @property
    def parameters(self) -> dict[str, float]:
        """As `Study.parameters`, with this run's values."""
        with self._lock:
            return self._run.parameters()

    @property
    def warnings(self) -> list[str]:
        """About the input, and about cells or steps that have been too coarse so far."""
        with self._lock:
            return list(json.loads(self._run.summary())["warnings"])

    def advance_to(self, time: float) -> None:
        """Steps until this time, which lies between now and the end. 0.1 + 0.2 counts as 0.3."""
        wanted = number(time, "time")
        with self._lock:
            meant = (self.time, self._end, float(f"{wanted:.10g}"))
            self._run.advance_to(next((t for t in meant if math.isclose(t, wanted, rel_tol=1e-13)), wanted))
            if self.time == self._end:
                self._tell_warnings()

    def step(self) -> None:
        """Takes one step, as `skerry run` would."""
        with self._lock:
            self._run.step()
            if self.time == self._end:
                self._tell_warnings()

    def __iter__(self) -> Iterator[float]:
        while self.time < self._end:
            with self._lock:
                self.advance_to(self._run.next_record_time())
            yield self.time

    def total(self, species: str, zone: str = "all") -> float:
        """The number of animals now."""
        with self._lock:
            return self._run.total(encoded(species, "species"), encoded(zone, "zone"))

    def removed(self, species: str) -> float:
        """The animals that all controls have removed so far."""
        with self._lock:
            return self._run.removed(encoded(species, "species"))

    def density(self, species: str) -> Array:
        """A copy of the density at each of the study's `points`."""
        with self._lock:
            return np.frombuffer(self._run.density(encoded(species, "species")))

    def set_density(self, species: str, density: Any) -> None:
        """Replaces the density, by one number or by one for each point. None may be negative.

        The budget counts the change as released animals, or as initial ones if nothing has happened yet.
        """
        nodes = len(self._geometry.points)
        try:
            values = np.asarray(density).astype(np.float64, casting="same_kind")
            if isinstance(density, np.ma.MaskedArray):
                values[density.mask] = np.nan
            data = np.broadcast_to(values, (nodes,)).tobytes()
        except (TypeError, ValueError):
            raise InputError(
                f"the density of {species}: give one real number, or one for each of the {nodes} points."
            ) from None
        with self._lock:
            self._run.set_density(encoded(species, "species"), data)

    def set_parameters(self, values: Settings | None = None, /, **parameters: float) -> None:
        """Gives some parameters other numbers from now on. The densities stay, and so does what was spent.

        Before any step or `set_density`, the run starts again with them.
        """
        given = [*flattened({} if values is None else values), *flattened(parameters)]
        named = {"/".join(path).removeprefix("Parameters/"): value for path, value in given}
        with self._lock:
            self._run.set_parameters({encoded(key, key): number(value, key) for key, value in named.items()})
            self._tell_warnings()

    def copy(self) -> "Simulation":
        """A run in the same state, which goes on by itself."""
        with self._lock:
            return Simulation(self._run.copy(), self._geometry, self._end, self._said)

    def __copy__(self) -> "Simulation":
        return self.copy()

    def __deepcopy__(self, memo: object) -> "Simulation":
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Simulation cannot be pickled. Pickle its result(), or the Study.")

    def result(self) -> Result:
        """The records so far, and the densities now."""
        with self._lock:
            self._tell_warnings()
            return MemoryResult(self._run, self._geometry, None)

    def map(self, species: str, *, ax: Any = None, **style: Any) -> Any:
        """Draws the density now, as `Result.map` does."""
        return draw_density(
            self._geometry, self.density(species), f"{species} at t = {self.time:g}", ax, style
        )

    def __repr__(self) -> str:
        return f"<skerry.Simulation at t = {self.time:g} of {self._end:g}>"

    def _tell_warnings(self) -> None:
        for message in self.warnings:
            if message not in self._said:
                self._said.add(message)
                warn(message)
