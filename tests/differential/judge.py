"""Gives Skerry the scenarios of a seed, and judges its answers."""

import json
import math
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from differential import cases
from differential.model import name
from tools.results import SKERRY, Results

RUN_MODES = ("fixed", "auto", "point")
# `analyse` against the reference, a run against the reference, and the two against each other.
INVASION_MODES = ("eigenvalue", "growth", "agreement")
MODES = RUN_MODES + INVASION_MODES
VERDICTS = ("right", "wrong", "failed")

TOLERANCE = 0.02
CONSERVATION = 1e-10
# Growth near 0 has no relative error. With this floor, the total may be off by TOLERANCE at the end.
GROWTH_FLOOR = 1 / cases.YEARS_WATCHED
TIMEOUT = 60


@dataclass
class Outcome:
    seed: int
    mode: str
    verdict: str
    error: float
    detail: str
    scenario: str

    def __str__(self) -> str:
        return f"seed {self.seed}, {self.mode}: {self.verdict.upper()}: {self.detail}"


class Failure(Exception):
    """The program gave no answer."""


def call(command: str, scenario: str, folder: Path, *options: str) -> str:
    file = folder / "case.prm"
    file.write_text(scenario, encoding="utf-8")
    arguments = [SKERRY, command, str(file), "--threads", "1", *options]
    try:
        done = subprocess.run(arguments, capture_output=True, text=True, timeout=TIMEOUT, check=False)
    except subprocess.TimeoutExpired as error:
        raise Failure(f"{command} took over {TIMEOUT} s") from error
    if done.returncode != 0:
        raise Failure(f"{command} exited with {done.returncode}: {done.stderr.strip()[-300:]}")
    return done.stdout


def run(scenario: str) -> Results:
    with tempfile.TemporaryDirectory() as folder:
        call("run", scenario, Path(folder), "-o", f"{folder}/out")
        return Results(Path(folder) / "out")


def analyse(scenario: str, invader: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(call("analyse", scenario, Path(folder), "--json", "--invader", invader))


def verdict(right: bool) -> str:
    """A warning excuses no error."""
    return "right" if right else "wrong"


def judge_run(seed: int, mode: str, case: cases.Dynamics) -> Outcome:
    scenario = case.scenarios[mode]
    try:
        results = run(scenario)
        times = case.every * np.arange(len(case.truth.states))
        if results.times.shape != times.shape or not np.allclose(results.times, times):
            raise Failure(f"records at {results.times}, and not at {times}")
    except Failure as failure:
        return Outcome(seed, mode, "failed", math.nan, str(failure), scenario)
    species = [name(i) for i in range(len(case.model.initial))]
    states = np.column_stack([results.series(each) for each in species])
    error = case.truth.error(states)
    lowest = min(results.series(each, column="min").min() for each in species)
    leak = np.abs(states.sum(axis=1) / sum(case.model.initial) - 1).max() if case.model.closed else 0
    detail = f"error {error:.2g}"
    detail += f", density {lowest:.2g}" * bool(lowest < 0) + f", total off by {leak:.2g}" * bool(leak)
    right = error <= TOLERANCE and lowest >= 0 and leak <= CONSERVATION
    return Outcome(seed, mode, verdict(right), error, detail, scenario)


@dataclass
class Growth:
    rate: float
    failure: str = ""


def analysed_growth(case: cases.Invasion) -> Growth:
    try:
        answer = analyse(case.scenario, case.invader)
    except Failure as failure:
        return Growth(math.nan, failure=str(failure))
    if len(answer["establishment"]) != 1:
        return Growth(math.nan, failure=f"{len(answer['establishment'])} entries in `establishment`")
    eigenvalue = answer["establishment"][0]["eigenvalue"]
    return Growth(math.nan if eigenvalue is None else eigenvalue)


def simulated_growth(case: cases.Invasion) -> Growth:
    try:
        results = run(case.scenario)
    except Failure as failure:
        return Growth(math.nan, failure=str(failure))
    totals = np.sum([results.series(species) for species in case.group], axis=0)
    first, last = totals[-1 - cases.YEARS_WATCHED], totals[-1]
    rate = math.log(last / first) / cases.YEARS_WATCHED if first > 0 and last > 0 else math.nan
    return Growth(rate)


def judge_invasion(seed: int) -> list[Outcome]:
    case = cases.invasion(seed)
    truth, analysed, simulated = Growth(case.exponent), analysed_growth(case), simulated_growth(case)
    pairs = [
        (analysed, truth, TOLERANCE),
        (simulated, truth, TOLERANCE),
        (analysed, simulated, 2 * TOLERANCE),  # two right answers may err on opposite sides
    ]
    outcomes = []
    for mode, (found, expected, tolerance) in zip(INVASION_MODES, pairs):
        error = abs(found.rate - expected.rate) / max(abs(case.exponent), GROWTH_FLOOR)
        failure = found.failure or expected.failure
        detail = failure or f"--invader {case.invader} grows at {found.rate:.5g}, not {expected.rate:.5g}"
        result = "failed" if failure else verdict(error <= tolerance)
        outcomes.append(Outcome(seed, mode, result, error, detail, case.scenario))
    return outcomes


def judge(seed: int, modes: tuple[str, ...] = MODES) -> list[Outcome]:
    outcomes = []
    if set(modes) & set(RUN_MODES):
        case = cases.dynamics(seed)
        outcomes += [judge_run(seed, mode, case) for mode in RUN_MODES if mode in modes]
    if set(modes) & set(INVASION_MODES):
        outcomes += [outcome for outcome in judge_invasion(seed) if outcome.mode in modes]
    return outcomes
