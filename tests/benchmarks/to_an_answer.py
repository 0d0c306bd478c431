"""Whole commands, each on its own best mesh and step, to the demo's totals within 1% of their limit."""

import itertools
import statistics
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.cases import DEMO, export, kerguelen_mesh
from benchmarks.contenders import run_peer, run_skerry
from tools.results import Array, Results

TOLERANCE = 0.01
CELLS = (0.7, 0.5, 0.36, 0.26, 0.18)
STEPS = (1, 0.5, 0.25, 0.125)
FINEST = (0.26, 0.13)
SAMPLES = 3

Attempt = Callable[[float, float], tuple[Array, float]]


def run(work: Path, cell: float, step: float, threads: int, frames: bool = False) -> tuple[Results, float]:
    settings: dict[str, object] = {
        "Domain/Mesh": kerguelen_mesh(cell, work),
        "Time/Step": step,
        "Output/Every": 10,
    }
    results, timing = run_skerry(
        DEMO, settings | {"Output/Frames": frames, "Output/Digits": "all"}, work / "run", threads
    )
    return results, timing.process


def totals_of(results: Results) -> Array:
    """[decade][species]"""
    return np.array([results.series(name)[1:] for name in results.species]).T


def limit(work: Path) -> tuple[Array, Array]:
    """By Richardson's extrapolation at second order in the cell and in the step, with its correction."""
    coarse, fine = (totals_of(run(work, cell, 0.125, 2)[0]) for cell in FINEST)
    shorter = totals_of(run(work, FINEST[0], 0.0625, 2)[0])
    correction = (fine - coarse) / 3 + (shorter - coarse) * 4 / 3
    return fine + correction, correction


def to_an_answer(work: Path) -> list[str]:
    exact, correction = limit(work)
    peaks = exact.max(axis=0)

    def own(threads: int) -> Attempt:
        def attempt(cell: float, step: float) -> tuple[Array, float]:
            results, seconds = run(work, cell, step, threads)
            return totals_of(results), seconds

        return attempt

    exported: dict[float, Array] = {}  # the areas of the nodes of the one mesh that is

    def script(cell: float, step: float) -> tuple[Array, float]:
        if cell not in exported:
            results = run(work, cell, 1, 2, frames=True)[0]
            export(results, work)
            exported.clear()
            exported[cell] = results.frame(0).node_areas()
        states, timing = run_peer("DOLFINx", "crank-nicolson", step, work)
        return states.reshape(*exact.shape, -1) @ exported[cell], timing.process

    lines = [f"the limit lies {np.max(np.abs(correction) / peaks):.2%} from the finest run"]
    for name, attempt in {"Skerry": own(1), "Skerry, 2 threads": own(2), "DOLFINx": script}.items():
        best: tuple[float, float, float, float] | None = None
        pace = 0.0  # seconds, over the work of a run
        # From the least work up, until that alone would take longer than the best so far.
        for cell, step in sorted(itertools.product(CELLS, STEPS), key=lambda pair: -pair[0] ** 2 * pair[1]):
            if best and pace / (cell**2 * step) > 1.5 * best[0]:
                break
            totals, seconds = attempt(cell, step)
            pace = seconds * cell**2 * step
            error = float(np.max(np.abs(totals - exact) / peaks))
            print(
                f"  {name:18} cell {cell:<5g} step {step:<6g} error {error:7.2%} {seconds:6.1f} s", flush=True
            )
            if error <= TOLERANCE and (not best or seconds < best[0]):
                best = seconds, cell, step, error
        if not best:
            lines.append(f"{name}: not reached")
            continue
        seconds, cell, step, error = best
        seconds = statistics.median([seconds, *(attempt(cell, step)[1] for _ in range(SAMPLES - 1))])
        lines.append(
            f"{name}: {seconds:.1f} s, with cells of {cell} km and steps of {step}; error {error:.2%}"
        )
    return lines
