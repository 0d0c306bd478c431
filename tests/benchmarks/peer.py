"""What the Python peers share: the problem, the vectorised reaction, and the time loop."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from tools.results import Array

Solve = Callable[[Array], Array]
GAMMA = 1 - 0.5**0.5
TINY = 1e-300


class Peer:
    """Called as: SCRIPT PROBLEM.npz SCHEME STEP RESULT.npy [HALF]. SCHEME is lie, crank-nicolson or sdirk.

    The problem has `times` at which the state is kept, and what is `released` at each. Each of its
    `factors` is one run, with the cats' growth rate multiplied by it. HALF, 0 or 1, takes half of them.
    """

    def __init__(self) -> None:
        problem, self.scheme, step, result = sys.argv[1:5]
        self.data: dict[str, Any] = dict(np.load(problem))
        if len(sys.argv) > 5:
            self.data["factors"] = np.array_split(self.data["factors"], 2)[int(sys.argv[5])]
        self.step = float(step)
        self.result = Path(result)
        self.factor = 1.0
        # [stretch][species], on any rank.
        arrivals = np.concatenate([[self.data["initial"]], self.data["released"][:-1]])
        self.present = np.logical_or.accumulate(arrivals.any(axis=2))
        self.implicit_step = self.step * {"lie": 1, "crank-nicolson": 0.5, "sdirk": GAMMA}[self.scheme]

    def renumber(self, nodes: Array) -> None:
        """Keeps these nodes' data, in this order."""
        for name in ("initial", "growth", "crowding", "released"):
            self.data[name] = np.ascontiguousarray(self.data[name][..., nodes])

    def sinks(self, species: int) -> Array:
        """Where the capacity is 0, as it is for cats where no prey can live.

        A second-order scheme must hold these at 0 while it diffuses.
        """
        barren = self.data["crowding"] > 1e100
        return (barren[0] & barren[1] if species == 2 else barren[species]) & (self.scheme != "lie")

    def mass_matrix(self, consistent: Any, lumped: Any) -> Any:
        """The mean of the two masses cancels their errors in a front's speed. `lie` has the lumped one."""
        return lumped if self.scheme == "lie" else 0.5 * (consistent + lumped)

    def coefficients(self, u: list[Array], s: int) -> tuple[Any, Any]:
        """a and b in X' = a X - b X²."""
        growth, p = self.data["growth"][s], self.data["constants"]
        if len(u) == 2:  # leslie-gower
            return (1 - p[0] * u[1] / (u[0] + p[2]), 1.0) if s == 0 else (p[1], p[1] / (u[0] + p[3]))
        alpha, mu_b, mu_r, r_c = p
        if s == 2:
            return self.factor * r_c, self.factor * r_c / (u[0] / mu_b + u[1] / mu_r + TINY)
        return (
            growth - (alpha * mu_b, mu_r)[s] * u[2] / (alpha * u[0] + u[1] + TINY),
            self.data["crowding"][s],
        )

    def react_implicitly(self, u: list[Array]) -> None:
        for s, x in enumerate(u):
            a, b = self.coefficients(u, s)
            beta = 1 - self.step * a
            u[s] = 2 * x / (beta + np.sqrt(beta * beta + 4 * self.step * b * x))

    def react(self, u: list[Array], h: float) -> list[Array]:
        """The logistic flow, with coefficients from a cheap guess at the midpoint."""
        middle, result = [], []
        for s, x in enumerate(u):
            a, b = self.coefficients(u, s)
            middle.append(x * (1 + h / 2 * np.maximum(a, 0)) / (1 + h / 2 * (b * x - np.minimum(a, 0))))
        for s, x in enumerate(u):
            a, b = self.coefficients(middle, s)
            z = np.minimum(-h * a, 700) + TINY
            change = np.expm1(z)
            result.append(x / (1 + change + b * x * (h * change / z)))
        return result

    def diffuse(self, solve: Solve, x: Array) -> Array:
        once = solve(x)
        if self.scheme == "lie":
            return np.maximum(once, 0)
        if self.scheme == "crank-nicolson":
            return np.maximum(2 * once - x, 0)
        return np.maximum((1 + 2**0.5) * solve(once) - 2**0.5 * once, 0)

    def stretch(self, u: list[Array], number: int, solves: list[Solve], apply: Any) -> list[Array]:
        """Half steps of reaction are merged, and a species that is absent is not diffused."""
        present = np.flatnonzero(self.present[number])
        steps = round(np.diff(self.data["times"], prepend=0)[number] / self.step)
        if self.scheme != "lie":
            u = self.react(u, self.step / 2)
        for n in range(steps):
            for s, x in zip(
                present, apply(self.diffuse, [solves[s] for s in present], [u[s] for s in present])
            ):
                u[s] = x
            if self.scheme == "lie":
                self.react_implicitly(u)
            else:
                u = self.react(u, self.step if n + 1 < steps else self.step / 2)
        return u

    def advance(self, solves: list[Solve], apply: Any = map) -> tuple[Array, float]:
        """Returns the last run's states as [time][species][node], and the seconds that all steps took."""
        start = time.perf_counter()
        with np.errstate(over="ignore", under="ignore"):
            for self.factor in self.data["factors"]:
                states = [self.data["initial"]]
                for number, released in enumerate(self.data["released"]):
                    u = self.stretch(list(states[-1]), number, solves, apply)
                    states.append(np.array(u) + released)
        return np.array(states[1:]), time.perf_counter() - start

    def save(self, state: Array, seconds: float) -> None:
        np.save(self.result, state)
        print(json.dumps({"stepping": seconds}))
