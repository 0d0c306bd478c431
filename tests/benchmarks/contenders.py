"""Runs one contender once, and measures it."""

import json
import math
import os
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from tools.results import SKERRY, Array, Results, overrides

HERE = Path(__file__).parent
PEERS = {"FreeFEM": 1, "DOLFINx": 1, "DOLFINx, 2 ranks": 2, "SciPy": 1, "SciPy, 2 threads": 2}  # cores
# The best use of two cores for many runs: each takes half of them.
TWICE = ", twice"
# This script has other nodes than the rest, so only its totals can be compared with theirs.
QUADRATIC = "SciPy, quadratic"
CORES = PEERS | {QUADRATIC: 1}
CORES |= {name + TWICE: 2 for name, cores in CORES.items() if cores == 1}


@dataclass
class Timing:
    stepping: float  # seconds, without set-up or factorisation
    process: float
    megabytes: float  # at the peak, of the largest process


def measured(command: list[str], cache: Path | None = None) -> tuple[str, float, float]:
    """What the command printed, its wall time and its peak memory. `cache` is for Skerry's meshes."""
    # An OPENBLAS_CORETYPE of the machine's would hold the peers' BLAS back.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS")}
    environment |= {
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
        "SKERRY_CACHE": str(cache or "off"),
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
    start = time.perf_counter()
    done = subprocess.run(
        ["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, env=environment, check=False
    )
    if done.returncode != 0:
        raise RuntimeError(f"{command} failed:\n{done.stdout}{done.stderr}")
    return done.stdout, time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024


def run_skerry(
    scenario: Path, settings: dict[str, object], folder: Path, threads: int = 2, ranks: int = 1
) -> tuple[Results, Timing]:
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    _, process, megabytes = measured(
        [
            *launcher,
            SKERRY,
            "run",
            str(scenario),
            "-o",
            str(folder),
            "--threads",
            str(threads),
            *overrides(settings),
        ]
    )
    results = Results(folder)
    # The first step also factorises, which the peers do before their clocks start.
    steps = results.summary["steps"]
    return results, Timing(
        results.summary["seconds_by_part"]["stepping"] * steps / (steps - 1), process, megabytes
    )


def run_many(scenario: Path, settings: dict[str, object], factors: tuple[float, ...], cores: int) -> Timing:
    """From Python, with the cats' growth rate multiplied by each factor. The memory is not measured."""
    import skerry

    start = time.perf_counter()
    study = skerry.load(scenario, settings, threads=1, quiet=True)
    loaded = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=skerry.SkerryWarning), ThreadPoolExecutor(
        cores
    ) as pool:
        list(pool.map(lambda factor: study.run(r_c=factor * study.parameters["r_c"]), factors))
    return Timing(time.perf_counter() - loaded, time.perf_counter() - start, math.nan)


def run_peer(
    name: str, scheme: str, step: float, folder: Path, half: int | None = None
) -> tuple[Array, Timing]:
    """The states, flattened, of the problem that has been exported to the folder."""
    if name.endswith(TWICE):
        with ThreadPoolExecutor(2) as pool:
            halves = list(pool.map(partial(run_peer, name.removesuffix(TWICE), scheme, step, folder), (0, 1)))
        return halves[1][0], max((timing for _, timing in halves), key=lambda timing: timing.stepping)
    result = folder / ("result.txt" if name == "FreeFEM" else f"result{half or ''}.npy")
    if name == "FreeFEM":
        command = ["FreeFem++-nw", "-v", "0", str(HERE / "peer_freefem.edp"), str(folder)]
    else:
        script = "quadratic" if name == QUADRATIC else "scipy" if "SciPy" in name else "dolfinx"
        command = [
            *(["mpirun", "-n", "2"] if "ranks" in name else []),
            sys.executable,
            "-m",
            f"benchmarks.peer_{script}",
            str(folder / "problem.npz"),
        ]
    pinned = ["taskset", "-c", str(sorted(os.sched_getaffinity(0))[half or 0])] if CORES[name] == 1 else []
    share = [] if half is None else [str(half)]
    printed, process, megabytes = measured([*pinned, *command, scheme, str(step), str(result), *share])
    stepping = json.loads(next(line for line in printed.splitlines() if line.startswith("{")))["stepping"]
    return (np.loadtxt(result) if name == "FreeFEM" else np.load(result).ravel()), Timing(
        stepping, process, megabytes
    )
