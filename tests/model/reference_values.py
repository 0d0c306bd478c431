"""Prints the reference values of the WellMixed tests in models_test.cc.

The equations and parameters are typed from the sources that docs/validation.md lists, and nothing here
uses Skerry. The unknowns are logarithms, so that a density of 1e-176 is as exact as one of 1e5.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Vector = NDArray[np.float64]
# The growth per head of each species, from the logarithms of the densities.
Rates = Callable[[Vector], Sequence[float]]

MU = 180
CATS_START = (1e5, 50)
RABBITS_START = (1e5, 100, 50)
# (r_b, r_r), by case.
TABLE_2_1 = {
    1: (1.5, 0.1),
    2: (0.8, 0.1),
    3: (0.1, 2.5),
    4: (0.1, 0.8),
    5: (1.5, 2.5),
    6: (1.45, 2.5),
    7: (1.8, 2.0),
}


def birds_cats(r_b: float, r_c: float) -> Rates:
    """Gaucel's eq. 1.0.1, with the values of section 1.4."""

    def rates(logs: Vector) -> Sequence[float]:
        pressure = MU * np.exp(logs[1] - logs[0])
        return r_b * (1 - np.exp(logs[0]) / 1e5) - pressure, r_c * (1 - pressure)

    return rates


def birds_rabbits_cats(r_b: float, r_r: float) -> Rates:
    """Gaucel's eq. 2.0.1, with Table 2.2."""
    alpha, r_c = 1.5, 0.9

    def rates(logs: Vector) -> Sequence[float]:
        birds, rabbits, cats = logs
        hunted = MU * np.exp(cats - np.logaddexp(np.log(alpha) + birds, rabbits))
        return (
            r_b * (1 - np.exp(birds) / 1e5) - alpha * hunted,
            r_r * (1 - np.exp(rabbits) / 2e5) - hunted,
            r_c * (1 - MU * np.exp(cats - np.logaddexp(birds, rabbits))),
        )

    return rates


def juveniles_adults(logs: Vector) -> Sequence[float]:
    """Gaucel's eq. 3.1.1, with the rim of Table 7.2."""
    young, adults = np.exp(logs)
    return (
        0.69 * adults / young - (0.51 + 1 + 1e-3 * (adults + young)),
        young / adults - (0.03 + 1e-4 * (adults + young)),
    )


def lotka_volterra(logs: Vector) -> Sequence[float]:
    """The orbit of INRIA (2013)."""
    prey, predators = np.exp(logs)
    return 3 - predators, prey - 2


def leslie_gower(logs: Vector) -> Sequence[float]:
    """Camara and Aziz-Alaoui's eqs 3 and 32, with b = 0.3."""
    u, v = np.exp(logs)
    return 1 - u - 3 * v / (u + 0.08), 0.3 * (1 - v / (u + 0.01))


def integrate(rates: Rates, start: Sequence[float], end: float, event: Any = None) -> Any:
    # A rejected trial step may overflow.
    with np.errstate(over="ignore", invalid="ignore"):
        solution = solve_ivp(
            lambda _, y: rates(y), (0, end), np.log(start), "DOP853", events=event, rtol=1e-12, atol=1e-12
        )
    if not solution.success:
        raise RuntimeError(solution.message)
    return solution


def state_at(rates: Rates, start: Sequence[float], end: float) -> list[float]:
    return [float(value) for value in np.exp(integrate(rates, start, end).y[:, -1])]


def extinction_time(rates: Rates, start: Sequence[float]) -> float:
    """The birds' loss per head grows like 1/(time left), so at 1e10 about 1e-9 is left."""

    def collapse(_: float, logs: Vector) -> float:
        return rates(logs)[0] + 1e10

    setattr(collapse, "terminal", True)
    return float(integrate(rates, start, 100, collapse).t_events[0][0])


def orbit_period() -> float:
    """The time between two rises of the prey through their equilibrium."""

    def crossing(_: float, logs: Vector) -> float:
        return float(logs[0] - np.log(2))

    setattr(crossing, "direction", 1)
    first, second = integrate(lotka_volterra, (3, 1.5), 7, crossing).t_events[0][:2]
    return float(second - first)


def reference_values() -> dict[str, list[float]]:
    """By scenario or model, as the tests name them."""
    decaying = integrate(birds_cats(0.9, 1.2), CATS_START, 1000).y[:, -1]
    values = {
        "fig_1_4_4: extinction time": [extinction_time(birds_cats(0.8, 0.9), CATS_START)],
        # This one has r_c = 0.48.
        "fig_1_4_6: extinction time": [extinction_time(birds_cats(1.5, 0.48), CATS_START)],
        "fig_1_4_5: B/C": [float(np.exp(decaying[0] - decaying[1]))],
        "region_iii: state": state_at(birds_cats(1.5, 1.1), CATS_START, 100),
        "fig_1_4_6: state": state_at(birds_cats(1.5, 0.9), CATS_START, 100),
        "orbit: state": state_at(lotka_volterra, (3, 1.5), 5),
        "orbit: 100 periods": [100 * orbit_period()],
        # The test starts with no juveniles, which has no logarithm. The state at t = 500 has forgotten it.
        "juveniles-adults: state": state_at(juveniles_adults, (1e-9, 1), 500),
        "leslie-gower: state": state_at(leslie_gower, (1, 0.1), 2000),
    }
    for case, growth in TABLE_2_1.items():
        name, rates = f"table_2_1_case_{case}", birds_rabbits_cats(*growth)
        if case in (2, 4):
            values[f"{name}: extinction time"] = [extinction_time(rates, RABBITS_START)]
        elif case in (5, 6):
            values[f"{name}: B"] = state_at(rates, RABBITS_START, 300)[:1]
        else:
            values[f"{name}: state"] = state_at(rates, RABBITS_START, 300)
    return values


if __name__ == "__main__":
    for label, numbers in reference_values().items():
        print(f"{label:36}", *(f"{number:.10g}" for number in numbers))
