"""An ecological model as flows between species.

Each factor of a flow has a Python function for the reference and formulas for Skerry. Neither is
derived from the other, so a formula that Skerry misreads shows as a difference.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

State = Sequence[float]


@dataclass(frozen=True)
class Factor:
    value: Callable[[float, State], float]  # of the time and the densities
    spellings: tuple[str, ...]  # equal formulas, each safe to put after a `*`
    summands: tuple[str, ...] = ()  # the same again as a sum, each part with its sign in front


@dataclass(frozen=True)
class Season(Factor):
    period: float = 1
    switches: tuple[float, ...] = ()  # the jumps in one period
    width: float = 1  # of the narrowest smooth feature


@dataclass(frozen=True)
class Flow:
    rate: float
    factors: tuple[Factor, ...]
    changes: dict[int, float]  # what each species gains for a unit of flow


@dataclass
class Model:
    initial: list[float] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    closed: bool = False  # whether the sum of all species is conserved
    invaders: list[int] = field(default_factory=list)

    def seasons(self) -> list[Season]:
        return [factor for flow in self.flows for factor in flow.factors if isinstance(factor, Season)]

    def rates(self, time: float, state: State) -> list[float]:
        rates = [0.0] * len(state)
        for flow in self.flows:
            amount = flow.rate
            for factor in flow.factors:
                amount *= factor.value(time, state)
            for species, share in flow.changes.items():
                rates[species] += share * amount
        return rates


def name(species: int) -> str:
    return "ABCDE"[species]
