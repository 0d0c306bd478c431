"""Whole commands, each on its own best mesh and step, to the demo's totals within 1% of their limit."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.cases import DEMO, export, kerguelen_mesh
from benchmarks.contenders import QUADRATIC, TWICE, measured, run_many, run_peer, run_skerry
from tools.results import SKERRY, Array, Results

TOLERANCE = 0.01
CELLS = (2.0, 1.4, 1.2, 1.0, 0.85, 0.7, 0.6, 0.5)
STEPS = (0.5, 1 / 3, 0.25, 0.2, 0.125)
SAMPLES = 3
FACTORS = tuple(np.linspace(0.5, 1.5, 64))


@dataclass(frozen=True)
class Setting:
    cell: float
    step: float
    refines_borders: bool = True

    def of_scenario(self, work: Path) -> dict[str, object]:
        """The scripts estimate no error, and resolve the kinetics only by their steps."""
        return {
            "Domain/Mesh": kerguelen_mesh(self.cell, work),
            "Accuracy/Refine borders": self.refines_borders,
            "Accuracy/Estimate": False,
            "Time/Step": self.step,
            "Time/Tolerance": 0.003,
            "Output/Every": 10,
            "Output/Frames": False,
        }


Attempt = Callable[[Setting], tuple[Array, float]]


def totals_of(results: Results, every: int = 1) -> Array:
    """[decade][species]"""
    return np.array([results.series(name)[every::every] for name in results.species]).T


def limit(work: Path) -> tuple[Array, Array]:
    """By Richardson's extrapolation at second order in the cell and in the step, with its correction."""

    def totals(cell: float, step: float) -> Array:
        settings = Setting(cell, step).of_scenario(work) | {"Time/Tolerance": 1e-4}
        return totals_of(run_skerry(DEMO, settings, work / "run")[0])

    coarse, fine, shorter = totals(0.6, 0.125), totals(0.3, 0.125), totals(0.6, 0.0625)
    correction = (fine - coarse) / 3 + (shorter - coarse) * 4 / 3
    return fine + correction, correction


class Contest:
    def __init__(self, work: Path) -> None:
        self.work = work
        self.exact, self.correction = limit(work)
        self.areas: dict[Path, Array] = {}  # of the nodes of each exported mesh

    def error_of(self, totals: Array) -> float:
        return float(np.max(np.abs(totals - self.exact) / self.exact.max(axis=0)))

    def own(self, threads: int, setting: Setting) -> tuple[Array, float]:
        results, timing = run_skerry(DEMO, setting.of_scenario(self.work), self.work / "run", threads)
        return totals_of(results), timing.process

    def exported(self, setting: Setting, factors: tuple[float, ...] = (1,)) -> Path:
        """The scripts get Skerry's graded mesh and its initial densities for nothing."""
        folder = self.work / f"peer-{setting.cell}-{setting.refines_borders}-{len(factors)}"
        if folder not in self.areas:
            frames = {"Output/Frames": True, "Output/Digits": "all", "Time/Step": 1}
            results = run_skerry(DEMO, setting.of_scenario(self.work) | frames, self.work / "run")[0]
            folder.mkdir(exist_ok=True)
            export(results, folder, factors)
            self.areas[folder] = results.frame(0).node_areas()
        return folder

    def script(self, name: str, scheme: str, setting: Setting) -> tuple[Array, float]:
        folder = self.exported(setting)
        states, timing = run_peer(name, scheme, setting.step, folder)
        return states.reshape(*self.exact.shape, -1) @ self.areas[folder], timing.process

    def best(self, name: str, attempt: Attempt, refines_borders: bool = True) -> tuple[float, Setting] | None:
        """On each mesh from the coarsest on, shortens the step until it passes or stops helping."""
        found: tuple[float, Setting] | None = None
        for cell in CELLS:
            last = np.inf
            for step in STEPS:
                setting = Setting(cell, step, refines_borders)
                totals, seconds = attempt(setting)
                error = self.error_of(totals)
                print(
                    f"  {name:36} cell {cell:<5g} step {step:<6.3g} {error:7.2%} {seconds:5.1f} s", flush=True
                )
                if found and seconds > found[0] and step == STEPS[0]:
                    return found
                if error <= TOLERANCE and (not found or seconds < found[0]):
                    found = seconds, setting
                if error <= TOLERANCE or error > 0.85 * last or (found and seconds > found[0]):
                    break
                last = error
        return found


def to_an_answer(work: Path) -> list[str]:
    contest = Contest(work)
    lines = [f"the limit lies {contest.error_of(contest.exact + contest.correction):.2%} from the finest run"]

    def timed(name: str, attempt: Attempt, setting: Setting) -> float:
        runs = [attempt(setting) for _ in range(SAMPLES)]
        seconds = statistics.median(seconds for _, seconds in runs)
        lines.append(f"{name}: {seconds:.2f} s, with {setting}; error {contest.error_of(runs[0][0]):.2%}")
        return seconds

    entries = []
    for name, scheme, refines_borders in (
        ("SciPy", "crank-nicolson", True),
        ("SciPy", "sdirk", True),
        (QUADRATIC, "sdirk", False),
    ):
        found = contest.best(f"{name}, {scheme}", partial(contest.script, name, scheme), refines_borders)
        if not found:
            lines.append(f"{name}, {scheme}: not reached")
            continue
        # DOLFINx solves the same equations as SciPy, and so has the same best mesh and step.
        for same in [name] if name == QUADRATIC else [name, "DOLFINx", "SciPy, 2 threads"]:
            seconds = timed(f"{same}, {scheme}", partial(contest.script, same, scheme), found[1])
            entries.append((seconds, same, scheme, found[1]))
    script, name, scheme, setting = min(entry for entry in entries if "threads" not in entry[1])

    found = contest.best("Skerry", partial(contest.own, 1))
    if not found:
        return [*lines, "Skerry: not reached"]
    one, two = (
        timed(f"Skerry, {threads} thread(s)", partial(contest.own, threads), found[1]) for threads in (1, 2)
    )
    lines.append(
        f"Skerry is {script / one:.1f} times as fast on one core, and {min(entries)[0] / two:.1f} on two"
    )

    command = [SKERRY, "run", str(DEMO), "-o", str(work / "default"), "--threads", "1"]
    default = statistics.median(measured(command)[1] for _ in range(SAMPLES))
    error = contest.error_of(totals_of(Results(work / "default"), 10))
    lines.append(
        f"the default command: {default:.1f} s, or {default / script:.1f} scripts; error {error:.2%}"
    )

    many = run_many(DEMO, found[1].of_scenario(work), FACTORS, 2).process
    theirs = run_peer(name + TWICE, scheme, setting.step, contest.exported(setting, FACTORS))[1].process
    return [
        *lines,
        f"64 runs on two cores: {many:.1f} s against {theirs:.1f} s, or {theirs / many:.1f} times as fast",
    ]
