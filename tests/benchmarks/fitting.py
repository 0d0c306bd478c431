"""The fit: draws a second against rstan and emcee, the cost of a gradient, and a survey on a real coast."""

import json
import multiprocessing
import os
import shutil
import sys
import time
from functools import partial
from pathlib import Path

import emcee
import numpy as np
from scipy.integrate import odeint

from benchmarks.contenders import HERE, measured
from tools.results import ROOT, SKERRY, Array, overrides

NEAR_MODE = np.array([0.55, 0.028, 0.8, 0.024, 34, 5.9, 0.25, 0.25])
SURVEY = ROOT / "params/marion/survey.prm"
EIGHT_THOUSAND_NODES: dict[str, object] = {"Domain/Cell size": 0.21}


def timed_fit(
    scenario: Path, settings: dict[str, object], draws: int, folder: Path
) -> tuple[float, dict[str, dict[str, float]]]:
    shutil.rmtree(folder, ignore_errors=True)
    command = [SKERRY, "fit", str(scenario), "-o", str(folder), "--draws", str(draws), "--threads", "2"]
    seconds = measured([*command, *overrides(settings)])[1]
    return seconds, json.loads((folder / "fit.json").read_text(encoding="utf-8"))["unknowns"]


def log_posterior(logarithms: Array, pelts: Array) -> float:
    """In the logarithms of the eight unknowns, with their Jacobian."""
    alpha, beta, gamma, delta = np.exp(logarithms[:4]).tolist()

    def rates(n: Array, _: float) -> tuple[float, float]:
        hare, lynx = n.tolist()
        return (alpha - beta * lynx) * hare, (delta * hare - gamma) * lynx

    path = odeint(rates, np.exp(logarithms[4:6]), np.arange(len(pelts)), rtol=1e-5, atol=1e-3)
    if path.min() <= 0:
        return -np.inf
    scores = np.concatenate(
        [
            (np.log(pelts / path) / np.exp(logarithms[6:])).ravel(),
            [(alpha - 1) / 0.5, (gamma - 1) / 0.5, (beta - 0.05) / 0.05, (delta - 0.05) / 0.05],
            logarithms[4:] - [np.log(10), np.log(10), -1, -1],
        ]
    )
    return float(logarithms[:4].sum() - len(pelts) * logarithms[6:].sum() - scores @ scores / 2)


def emcee_walk(seed: int, pelts: Array) -> Array:
    """[step][walker][unknown]. Differential evolution mixes faster here than the default stretch."""
    np.random.seed(seed)
    sampler = emcee.EnsembleSampler(32, 8, log_posterior, args=[pelts], moves=emcee.moves.DEMove())
    sampler.run_mcmc(np.log(NEAR_MODE) + 0.03 * np.random.randn(32, 8), 2500)
    return np.exp(sampler.get_chain(discard=200))


def effective_draws(chains: Array) -> float:
    """Of the worst unknown, by one estimator for all samplers. `chains` is [step][chain][unknown]."""
    return float(chains[..., 0].size / emcee.autocorr.integrated_time(chains, tol=0).max())


def samplers(work: Path) -> list[str]:
    """The peers start at the mode, and their times leave out compiling. Skerry's is its whole command."""
    file = Path(os.environ.get("SKERRY_FIELD_DATA") or "absent").parent / "observations/lynx_hare/pelts.csv"
    if not file.exists():
        return ["skipped: SKERRY_FIELD_DATA must name a folder beside observations/lynx_hare/pelts.csv"]

    def chains_in(table: Path, count: int, header: int) -> Array:
        return np.loadtxt(table, delimiter=",", skiprows=header).reshape(count, -1, 8).swapaxes(0, 1)

    settings: dict[str, object] = {"Observations hare/File": file, "Observations lynx/File": file}
    scenario = ROOT / "tests/validation/observed/lynx_hare.prm"
    runs = {}
    # With so many draws, Skerry runs about as long as the peers do.
    seconds = timed_fit(scenario, settings, 40_000, work / "fit")[0]
    runs["Skerry"] = seconds, chains_in(work / "fit/draws.csv", 4, 1)
    printed = measured(["Rscript", str(HERE / "peer_stan.R"), str(file), str(work / "stan.csv")])[0]
    runs["rstan"] = float(printed.split()[-1]), chains_in(work / "stan.csv", 2, 0)
    start = time.perf_counter()
    with multiprocessing.Pool(2) as pool:
        walks = pool.map(
            partial(emcee_walk, pelts=np.loadtxt(file, delimiter=",", skiprows=1)[:, 1:]), (1, 2)
        )
    runs["emcee"] = time.perf_counter() - start, np.concatenate(walks, axis=1)
    speeds = {name: effective_draws(chains) / spent for name, (spent, chains) in runs.items()}
    return [
        f"{name}: {speeds[name]:.0f} effective draws a second, over {spent:.1f} s, with alpha = "
        f"{chains[..., 0].mean():.4f}; Skerry is {speeds['Skerry'] / speeds[name]:.1f} times as fast"
        for name, (spent, chains) in runs.items()
    ]


def survey(work: Path) -> list[str]:
    nodes = measured([SKERRY, "check", str(SURVEY), *overrides(EIGHT_THOUSAND_NODES)])[0].split(";")[2]
    best = timed_fit(SURVEY, EIGHT_THOUSAND_NODES, 0, work / "fit")[0]
    seconds, unknowns = timed_fit(SURVEY, EIGHT_THOUSAND_NODES, 600, work / "fit")
    least = min(entry["ess"] for entry in unknowns.values())
    return [
        f"6 unknowns on{nodes}: the best fit in {best:.0f} s; {least:.0f} effective draws in {seconds:.0f} s"
    ]


def hundred_unknowns(cell: float, wants_gradient: bool) -> None:
    """Prints the seconds of one call. The capacity's logarithm gains 94 waves, each with a coefficient."""
    import skerry

    waves = [f"b{k} * cos({k % 10 + 1} * x / 7 + {k // 10} * y / 5 + {k})" for k in range(94)]
    settings: dict[str, object] = {"Domain/Cell size": cell, "Time/Step": 0.1}
    settings["Parameters/K"] = f"K_low * exp(sum({', '.join(waves)}))"
    for k in range(len(waves)):
        settings |= {f"Parameters/b{k}": 0.01, f"Unknown b{k}/Prior": "uniform(0, 0.1)"}
    likelihood = skerry.load(SURVEY, settings, threads=1, quiet=True).likelihood()
    samples = []
    for _ in range(3):
        start = time.perf_counter()
        if wants_gradient:
            likelihood.with_gradient(likelihood.guess)
        else:
            likelihood(likelihood.guess)
        samples.append(time.perf_counter() - start)
    print(np.median(samples))


def gradient(work: Path) -> list[str]:
    """Each in a process of its own, for its peak memory."""
    lines = []
    for cell in (0.21, 0.08):
        calls = [f"from benchmarks.fitting import *; hundred_unknowns({cell}, {wanted})" for wanted in (0, 1)]
        measured([SKERRY, "check", str(SURVEY), "--set", f"Domain/Cell size={cell}"], work / "cache")
        run, slopes = (measured([sys.executable, "-c", call], work / "cache") for call in calls)
        lines.append(
            f"100 unknowns, cells of {cell}: a run takes {float(run[0]):.2f} s and {run[2]:.0f} MB; with its "
            f"gradient {float(slopes[0]) / float(run[0]):.1f} and {slopes[2] / run[2]:.1f} times as much"
        )
    return lines
