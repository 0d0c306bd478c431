"""What a model really does, by LSODA, with no code or method in common with Skerry."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

import numpy as np
from scipy.integrate import odeint

from differential.model import Model, State
from tools.results import Array

Rates = Callable[[float, State], list[float]]

# Errors are relative, since a density of 1e-30 may come back to matter. A trickle of immigrants keeps
# each density above the absolute tolerance, where it can be neither noise nor negative.
TRICKLE = 1e-90
# Evaluations rather than seconds, so that a seed gives the same case on a slow machine.
BUDGET = 300_000
# An error that grows from NUDGE to DRIFT is the model's fault, and not the solver's.
NUDGE, DRIFT = 1e-6, 1e-3
FLOOR = 1e-3


class TooHard(Exception):
    """The reference itself cannot go on."""


class Integrator:
    def __init__(self, model: Model, rates: Rates, absolute: float | list[float] = TRICKLE * 1e-9) -> None:
        self.seasons = model.seasons()
        self.rates = rates
        self.absolute = absolute
        self.evaluations = 0

    def advance(self, state: Array, start: float, stop: float) -> Array:
        """States from `start` to `stop`, close enough together to show their peaks."""
        edges = [start]
        for switch in sorted(
            switch + season.period * n
            for season in self.seasons
            for switch in season.switches
            for n in range(int(start / season.period), int(stop / season.period) + 1)
        ):
            if edges[-1] + 1e-9 < switch < stop - 1e-9:
                edges.append(switch)
        states = [state[np.newaxis]]
        for left, right in zip(edges, [*edges[1:], stop]):
            states.append(self.between_switches(states[-1][-1], left, right - left))
        return np.concatenate(states)

    def between_switches(self, state: Array, start: float, length: float) -> Array:
        # The clock starts at 0, because an empty compartment's first steps are far below an ulp of t.
        def rates(values: Array, clock: float) -> list[float]:
            self.evaluations += 1
            return self.rates(start + min(max(clock, 1e-12), length - 1e-12), values.tolist())

        if self.evaluations > BUDGET:
            raise TooHard
        clocks = length * np.concatenate([[0], np.geomspace(1e-4, 0.01, 10), np.linspace(0.02, 1, 50)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                states, report = odeint(
                    rates,
                    state,
                    clocks,
                    rtol=1e-10,
                    atol=self.absolute,
                    hmax=min((season.width for season in self.seasons), default=1) / 2,
                    mxstep=20_000,
                    full_output=True,
                )
            except OverflowError as error:
                raise TooHard from error
        if report["message"] != "Integration successful." or not np.isfinite(states).all():
            raise TooHard
        return np.asarray(states)


def with_trickle(model: Model, trickle: float) -> Rates:
    trickles = [0 if i in model.invaders else trickle for i in range(len(model.initial))]

    def rates(time: float, state: State) -> list[float]:
        exact = model.rates(time, [value if value > 0 else 0.0 for value in state])
        return [rate + extra for rate, extra in zip(exact, trickles)]

    return rates


@dataclass
class Trajectory:
    states: Array  # [record][species]
    peaks: Array  # [species], between the records too

    def error(self, states: Array) -> float:
        # The last term is for a species that nothing but the trickle has reached.
        scales = np.maximum(self.states, FLOOR * self.peaks) + 1e-60
        return float(np.max(np.abs(states - self.states) / scales))


def trajectory(model: Model, every: float, records: int) -> Trajectory:
    """Ends early where a slightly different model parts from this one, or the work grows too great.

    The other model has a stronger trickle too, which rules out a return from so low a density that
    the trickle decides it.
    """
    random = Random(0)
    nudged = replace(
        model, flows=[replace(f, rate=f.rate * (1 + random.uniform(-NUDGE, NUDGE))) for f in model.flows]
    )
    first = Integrator(model, with_trickle(model, TRICKLE))
    second = Integrator(nudged, with_trickle(nudged, TRICKLE * 1e10), TRICKLE * 10)
    start = np.array(model.initial, dtype=float)
    other = start * [1 + random.uniform(-NUDGE, NUDGE) for _ in start]
    known = Trajectory(start[np.newaxis], start)
    for record in range(records):
        try:
            states = first.advance(known.states[-1], record * every, (record + 1) * every)
            other = second.advance(other, record * every, (record + 1) * every)[-1]
        except TooHard:
            break
        peaks = np.maximum(known.peaks, states.max(axis=0))
        if Trajectory(states[-1], peaks).error(other) > DRIFT:
            break
        known = Trajectory(np.vstack([known.states, states[-1]]), peaks)
    return known


def settle(model: Model) -> tuple[int, Array]:
    """The first year whose residents repeat the last one's, and their state as it starts."""
    integrator = Integrator(model, with_trickle(model, TRICKLE))
    state = np.array(model.initial, dtype=float)
    residents = slice(model.invaders[0])
    for year in range(40):
        states = integrator.advance(state, year, year + 1)
        state = states[-1]
        # Without seasons they must be still all year, and not on a cycle that happens to fit it.
        earlier = states[:1] if model.seasons() else states
        if state[residents].min() < 1e-30:
            break
        if np.abs(earlier[:, residents] / state[residents] - 1).max() < 1e-7:
            return year + 1, state
    raise TooHard


@dataclass
class Floquet:
    exponent: float  # which, without seasons, is the leading eigenvalue
    shares: Array  # of the compartments that grow at that rate from the start of a year
    swing: float  # the furthest that the logarithm of the total strays within a year


def floquet(model: Model, settled: Array) -> Floquet:
    """Follows the linearised invader through a year, from each of its compartments.

    The matrix of these solutions is kept at a sum of 1, with the logarithm of its size beside it,
    since rates of 1000 a year would overflow.
    """
    residents, size = model.invaders[0], len(model.invaders)
    rare = 1e-100
    resident_rates = with_trickle(model, TRICKLE)

    def rates(time: float, state: State) -> list[float]:
        background, matrix = [max(value, 0.0) for value in state[:residents]], state[residents:-1]
        change = []
        for first in range(0, size * size, size):
            invader = [rare * max(value, 0.0) for value in matrix[first : first + size]]
            change += [rate / rare for rate in model.rates(time, background + invader)[residents:]]
        growth = sum(change) / sum(matrix)
        return [
            *resident_rates(time, background + [0.0] * size)[:residents],
            *(rate - growth * value + TRICKLE for rate, value in zip(change, matrix)),
            growth,
        ]

    start = np.concatenate([settled[:residents], np.eye(size).ravel() / size, [math.log(size)]])
    states = Integrator(model, rates, [TRICKLE * 1e-9] * (len(start) - 1) + [1e-10]).advance(start, 0, 1)
    multipliers, vectors = np.linalg.eig(states[-1, residents:-1].reshape(size, size).T)
    leading = np.argmax(multipliers.real)
    if multipliers[leading].real < 1e-9:  # lost in the rounding of the matrix
        raise TooHard
    shares = np.abs(vectors[:, leading])
    return Floquet(
        float(states[-1, -1]) + math.log(multipliers[leading].real),
        shares / shares.sum(),
        float(np.abs(states[:, -1]).max()),
    )
