"""A scenario that is set up once, and run many times."""

import json
import numbers
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from skerry import _core
from skerry._chance import Chance
from skerry._core import InputError
from skerry._fit import Fit, Likelihood
from skerry._folders import Sweep
from skerry._plan import Plan
from skerry._plot import Geometry, draw_zones
from skerry._result import Result
from skerry._run_folder import FolderResult
from skerry._simulation import MemoryResult, Simulation
from skerry._tables import read_table
from skerry._values import (
    Array,
    FilePath,
    Settings,
    apply,
    array,
    encoded,
    flattened,
    full_key,
    number,
    path_of,
    text_of,
    whole_number,
)
from skerry._waiting import wait_for, warn


class Findings(dict[str, Any]):
    """The JSON of `skerry analyse` or `skerry verify`, as a dict. Printed, it is the command's text."""

    def __init__(self, json_text: str, text: str) -> None:
        super().__init__(json.loads(json_text))
        self._text = text

    def __str__(self) -> str:
        return self._text


def optional_text(value: object, what: str) -> bytes:
    return encoded(text_of(value, what), what)


def optional_folder(folder: FilePath | None) -> bytes:
    return b"" if folder is None else encoded(path_of(folder, "folder"), "folder")


def axis_of(key: str, values: object) -> bytes:
    """A list or an array gives its values; text is as for --vary."""
    if isinstance(values, tuple):
        raise InputError(
            f"{key}: a tuple could be a range or a list. Give a list of values, or text such as '0.5:2:11'."
        )
    return encoded(f"{full_key(key)}={text_of(values, key)}", key)


def draws_in(source: Path) -> Path:
    return source if source.is_file() else source / "draws.csv"


@contextmanager
def folder_for_results(folder: FilePath | None) -> Iterator[Path]:
    """With none named, a temporary one. That is removed if the work fails, and else by its results."""
    place = Path(tempfile.mkdtemp()) if folder is None else path_of(folder, "folder")
    try:
        yield place
    except BaseException:
        if folder is None:
            shutil.rmtree(place, ignore_errors=True)
        raise


class Study:
    """A scenario with its mesh made and its formulas checked, from `load`.

    It never changes, and threads may share it. If one of its files does, load it again. Pickled, it is
    set up anew from its files.
    """

    def __init__(self, core: _core.Study, notes: list[str], threads: int, quiet: bool) -> None:
        self._core = core
        self._notes = notes
        self._said = {*notes, *core.warnings()}
        self._threads = threads
        self._quiet = quiet
        self._parameters = core.parameters()

    @property
    def species(self) -> list[str]:
        """The names of the species."""
        return self._core.species()

    @property
    def zones(self) -> list[str]:
        """The names of the zones, without "all"."""
        return self._core.zones()

    @property
    def end(self) -> float:
        """The scenario's End."""
        return self._core.end_time()

    @property
    def parameters(self) -> dict[str, float]:
        """Each parameter's number, or NaN if it is a formula. A zone's own is named "Zone NAME/PARAMETER"."""
        return dict(self._parameters)

    @property
    def scenario(self) -> str:
        """The text of a scenario file for it, with absolute paths."""
        return self._core.scenario().text()

    @property
    def warnings(self) -> list[str]:
        """What looked doubtful in the input."""
        return self._core.warnings()

    @property
    def notes(self) -> list[str]:
        """All that setting it up had to say, such as what was assumed and repaired."""
        return list(self._notes)

    @property
    def points(self) -> Array:
        """[node][x, y], in the order of every density. A node on a fence is there once for each side."""
        return self._geometry.points

    @property
    def cells(self) -> Array:
        """[cell][corner]: rows of `points`, counted from 0. On an interval a cell has two."""
        return self._geometry.cells

    @cached_property
    def cell_zones(self) -> Array:
        """Each cell's position in `zones`, counted from 0."""
        return array(self._core.cell_zones(), np.int32)

    @cached_property
    def node_islands(self) -> Array:
        """The number of each node's island, as in results: from 1, the largest first."""
        return array(self._core.node_islands(), np.int32)

    @cached_property
    def node_areas(self) -> Array:
        """Each node's share of the area, so that `node_areas @ density` is the total."""
        return array(self._core.node_areas())

    @property
    def crs(self) -> str | None:
        """The coordinate system of `points` as WKT, if the mesh is georeferenced."""
        return self._core.crs() or None

    @cached_property
    def lon_lat(self) -> Array | None:
        """[node][longitude, latitude], if the mesh is georeferenced."""
        return array(self._core.lon_lat(), width=2) if self.crs else None

    def run(self, settings: Settings | None = None, /, **parameters: Any) -> Result:
        """Runs to the end, with all species as densities, and writes no file.

        Keywords give parameters other values, as in `run(r_c=1.1)`. `settings` is for any key, as in
        `run({"Zone ice/K_b": 5, "Time/End": 50})`. Numbers for parameters cost next to nothing; all
        else goes through `variant`.
        """
        study, values = self._prepared(settings, parameters)
        core = study._core
        run = core.start(values)
        run.advance_to(core.end_time())
        result = MemoryResult(run, study._geometry, lambda: core.start(values))
        for message in result.warnings:
            if message not in study._said:
                warn(message)
        return result

    def start(self, settings: Settings | None = None, /, **parameters: Any) -> Simulation:
        """A run at time 0, to be advanced by hand. The arguments are those of `run`."""
        study, values = self._prepared(settings, parameters)
        return Simulation(study._core.start(values), study._geometry, study.end, study._said)

    def variant(self, settings: Settings | None = None, /, **parameters: Any) -> "Study":
        """The study with other settings, given as for `run`. None removes a key or a subsection.

        It has the same mesh, unless something that shapes the mesh differs.
        """
        scenario = self._core.scenario()
        for path, value in self._changes(settings, parameters).items():
            apply({path[0]: {path[1]: value}} if len(path) == 2 else {"/".join(path): value}, scenario)
        core, notes = wait_for(lambda task: self._core.variant(scenario, task), self._quiet, self._said)
        return Study(core, notes, self._threads, self._quiet)

    def write(self, folder: FilePath, *, resume: bool = False, overwrite: bool = False) -> Result:
        """Does what `skerry run -o FOLDER` does, and opens the results. Ctrl-C leaves a checkpoint."""
        path = path_of(folder, "folder")
        name = encoded(path, "folder")
        wanted = name, bool(resume), bool(overwrite)
        wait_for(lambda task: _core.write_results(self._core, *wanted, task), self._quiet, self._said)
        return FolderResult(path)

    def chance(self, settings: Settings | None = None, /, **parameters: Any) -> Chance:
        """Runs the replicates of the scenario's Chance on all cores, and keeps no file.

        The arguments are those of `run`. To keep the files, or to resume, use `write(folder).chance`.
        """
        study = self.variant(settings, **parameters) if settings or parameters else self
        if not {"subsection Chance", "subsection Posterior"} & set(study.scenario.splitlines()):
            raise InputError("the scenario has no Chance. Add one, as in {'Chance/Deaths/C': 0.3}.")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            return study.variant({"Output/Frames": False, "Output/GeoTIFF": False}).write(scratch).chance

    def fit(
        self,
        *,
        draws: int | None = None,
        seed: int = 1,
        starts: int | None = None,
        profile: str | Sequence[str] = (),
        sampler: str = "auto",
        since: float | FilePath = "",
        folder: FilePath | None = None,
        overwrite: bool = False,
    ) -> Fit:
        """Fits the scenario's Unknowns to its Observations on all cores, as `skerry fit` does.

        By default it draws until the chains have mixed; with `draws=0` it finds the best fit alone.
        `profile` names unknowns, or is "all". In a `folder`, the results stay, and a stopped fit goes on.
        `since` is the time, date or earlier fit after which the fit tests a forecast of its rows.
        """
        wanted = (
            None if draws is None else whole_number(draws, "draws", 10**6),
            whole_number(seed, "seed", 2**53),
            None if starts is None else whole_number(starts, "starts", 1000),
            [encoded(name, "profile") for name in ([profile] if isinstance(profile, str) else profile)],
            encoded(sampler, "sampler"),
            encoded(str(since) if isinstance(since, (int, float)) else since, "since"),
            bool(overwrite),
        )
        with folder_for_results(folder) as place:
            name = encoded(place, "folder")
            wait_for(lambda task: _core.fit(self._core, name, *wanted, task), self._quiet, self._said)
            return Fit(place, folder is None)

    def likelihood(self, *, gradients: str = "auto") -> Likelihood:
        """The log-likelihood of the scenario's Observations, for a sampler of your own.

        `gradients` may be "adjoint" or "differences" too.
        """
        method = encoded(gradients, "gradients")
        return Likelihood(
            wait_for(lambda task: _core.Likelihood.of(self._core, method, task), self._quiet, self._said)[0]
        )

    def forecast(self, fit: FilePath, settings: Settings | None = None, /, **parameters: Any) -> Chance:
        """As `chance`, with each replicate at one draw of a Fit, its folder or a CSV. It needs no Chance."""
        kept = [key.removeprefix("Parameters/") for key in map("/".join, self._changes(settings, parameters))]
        source = path_of(fit, "fit")
        fitted = (list(read_table(source)) if kept else []) if source.is_file() else list(Fit(source).best)
        posterior: dict[str, Any] = {"Posterior/Draws": draws_in(source)}
        if excepted := [name for name in kept if name in fitted]:
            posterior["Posterior/Except"] = excepted
        return self.chance({**posterior, **(settings or {})}, **parameters)

    def optimise(
        self,
        *,
        posterior: FilePath | None = None,
        seed: int = 1,
        starts: int | None = None,
        rounds: int = 8,
        folder: FilePath | None = None,
        overwrite: bool = False,
    ) -> Plan:
        """Finds the best values of the scenario's Choices for its Goal, as `skerry optimise` does.

        With `posterior`, a Fit, its folder or a CSV, the plan is the best on average over its draws. In
        a `folder`, the results stay, and a stopped search goes on.
        """
        study = self
        if posterior is not None:
            study = self.variant({"Posterior/Draws": draws_in(path_of(posterior, "posterior"))})
        wanted = (
            whole_number(seed, "seed", 2**53),
            None if starts is None else whole_number(starts, "starts", 1000),
            whole_number(rounds, "rounds", 1000),
            bool(overwrite),
        )
        with folder_for_results(folder) as place:
            name = encoded(place, "folder")
            wait_for(lambda task: _core.optimise(study._core, name, *wanted, task), self._quiet, study._said)
            return Plan(place, folder is None)

    def analyse(
        self,
        *,
        along: str | None = None,
        invader: str | None = None,
        time: float | None = None,
        folder: FilePath | None = None,
        overwrite: bool = False,
    ) -> Findings:
        """Equilibria, their stability, and whether an invader can establish, as by `skerry analyse`.

        `along`, such as "r_c=0.5:2", finds thresholds. The invader arrives at `time`, and its maps
        go to `folder`.
        """
        texts = optional_text(along, "along"), optional_text(invader, "invader"), optional_text(time, "time")
        wanted = *texts, optional_folder(folder), bool(overwrite)
        return Findings(*wait_for(lambda task: _core.analyse(self._core, *wanted, task), self._quiet)[0])

    def verify(self, *, folder: FilePath | None = None) -> Findings:
        """Each figure's error, by finer cells and steps, as by `skerry verify`.

        If `folder` holds this study's results, their report then shows the errors.
        """
        name = optional_folder(folder)
        return Findings(*wait_for(lambda task: _core.verify(self._core, name, task), self._quiet)[0])

    def sweep(
        self,
        vary: Settings,
        *,
        sample: str | None = None,
        sensitivity: bool = False,
        runs: int | None = None,
        seed: int = 1,
        folder: FilePath | None = None,
        overwrite: bool = False,
    ) -> Sweep:
        """Many runs on all cores, each with its long-run regime, as by `skerry sweep`.

        `vary` gives each parameter, or 'Section/Key', a list of values or a range such as "0.5:2:11".
        Several make a grid. With `sample` ("lhs" or "sobol") or `sensitivity`, `runs` values are drawn
        from ranges such as "0.5:2", and from a list only its own values are. In a `folder`, the results
        stay, and a stopped sweep goes on.
        """
        axes = [axis_of("/".join(path), values) for path, values in flattened(vary)]
        if not axes:
            raise InputError("nothing is varied. Give a dict such as {'r_c': [0.5, 1, 2]}.")
        count = None if runs is None else whole_number(runs, "runs", 10**9)
        design = (
            optional_text(sample, "sample"),
            bool(sensitivity),
            count,
            whole_number(seed, "seed", 2**53),
        )
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            place = path_of(scratch if folder is None else folder, "folder")
            name = encoded(place, "folder")
            (failed, first), _ = wait_for(
                lambda task: _core.sweep(self._core, axes, *design, name, bool(overwrite), task),
                self._quiet,
                self._said,
            )
            if failed:
                warn(f"{failed} run(s) failed; the table's column `error` says why. The first was {first}")
            return Sweep(place)

    def map(self, *, ax: Any = None) -> Any:
        """Draws the zones with Matplotlib, and returns the axes."""
        return draw_zones(self._geometry, self.cell_zones, self.zones, ax)

    def __repr__(self) -> str:
        return (
            f"<skerry.Study: {', '.join(self.species)} on {len(self.points)} node(s), until t = {self.end:g}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return from_text, (self.scenario, self._threads, self._quiet, self._said)

    def __copy__(self) -> "Study":
        return self

    def __deepcopy__(self, memo: object) -> "Study":
        return self

    @cached_property
    def _geometry(self) -> Geometry:
        cells = array(self._core.cells(), np.int32, 3)[:, : self._core.dimension() + 1]
        return Geometry(array(self._core.nodes(), width=2), cells, self.crs is not None)

    def _changes(self, settings: Settings | None, parameters: Settings) -> dict[tuple[str, ...], object]:
        """A name alone is a parameter's, or with None a subsection's."""
        changes = {}
        for path, value in [*flattened({} if settings is None else settings), *flattened(parameters)]:
            is_whole = len(path) > 1 or (value is None and path[0] not in self._parameters)
            changes[path if is_whole else ("Parameters", *path)] = value
        return changes

    def _prepared(
        self, settings: Settings | None, parameters: Settings
    ) -> tuple["Study", dict[bytes, float]]:
        """The study to start from, and the values to start it with."""
        values = {}
        for path, value in self._changes(settings, parameters).items():
            key = "/".join(path).removeprefix("Parameters/")
            is_number = isinstance(value, numbers.Real) or (isinstance(value, np.ndarray) and value.size == 1)
            if key not in self._parameters and "/" not in key:
                for own in self._parameters:
                    if own.endswith("/" + key):
                        raise InputError(
                            f"{key} is set only in zones. Name the zone, as in {{{own!r}: ...}}."
                        )
            if not is_number or key not in self._parameters:
                return self.variant(settings, **parameters), {}
            values[encoded(key, key)] = number(value, key)
        return self, values


def set_up(scenario: _core.Scenario, threads: int, quiet: bool, said: set[str]) -> Study:
    core, notes = wait_for(lambda task: _core.Study.load(scenario, threads, task), quiet, said)
    return Study(core, notes, threads, quiet)


def from_text(text: str, threads: int, quiet: bool, said: set[str]) -> Study:
    return set_up(_core.Scenario.from_text(encoded(text, "scenario")), threads, quiet, said)


def load(
    scenario: FilePath | Settings, settings: Settings | None = None, *, threads: int = 0, quiet: bool = False
) -> Study:
    """Reads a scenario, makes its mesh, and checks everything. Bad input raises `InputError`.

    `scenario` is a file, a file's text, or a nested dict with a file's sections and keys, as in
    `{"Domain": {"Shape": "point"}, ...}`. `settings` replaces some of them, as --set does. Each run
    uses at most `threads`; 0 is one for each core. `quiet` keeps back the notes, but not the warnings.
    """
    if isinstance(scenario, Mapping):
        document = _core.Scenario()
        apply(scenario, document)
    elif isinstance(scenario, str) and "\n" in scenario:
        document = _core.Scenario.from_text(encoded(scenario, "scenario"))
    elif isinstance(scenario, (str, os.PathLike)):
        document = _core.Scenario.from_file(encoded(os.path.expanduser(scenario), "scenario"))
    else:
        raise InputError(f"{scenario!r:.80} is no scenario. Give a file's name, its text, or a dict.")
    apply({} if settings is None else settings, document)
    return set_up(document, whole_number(threads, "threads", 4096), bool(quiet), set())
