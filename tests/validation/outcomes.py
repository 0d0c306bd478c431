"""Published outcomes, in a form that a reading can be checked against."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import nan

from validation.readings import Reading

# The sources give round figures and words. One margin serves for "about", "no change", "larger" and
# "smaller", so that no figure is both unchanged and changed, and no experiment has a margin of its own.
MARGIN = 0.1

# Is this part of an outcome true of a reading? The second reading is that of the experiment's base run.
Check = Callable[[Reading, Reading], bool]
Checks = dict[str, Check]


@dataclass
class Outcome:
    words: str
    checks: Checks = field(default_factory=dict)  # by the name of the part; with none, there is no verdict
    unchecked: str = ""  # what the words claim beyond the checks

    def failures(self, reading: Reading, base: Reading) -> list[str]:
        return [part for part, holds in self.checks.items() if not holds(reading, base)]


def number(reading: Reading, name: str) -> float:
    """NaN, which fails every comparison, for the period of a steady state and the like."""
    return reading.numbers.get(name, nan)


def one_of(name: str, *values: str) -> Checks:
    return {name: lambda reading, _: reading.facts[name] in values}


def facts(**expected: str) -> Checks:
    return {name: one_of(name, value)[name] for name, value in expected.items()}


def about(name: str, value: float) -> Checks:
    return {name: lambda reading, _: abs(number(reading, name) / value - 1) <= MARGIN}


def above(name: str, value: float) -> Checks:
    return {name: lambda reading, _: number(reading, name) > value}


def below(name: str, value: float) -> Checks:
    return {name: lambda reading, _: number(reading, name) < value}


def against_base(names: tuple[str, ...], accept: Callable[[float], bool]) -> Checks:
    def check(name: str) -> Check:
        return lambda reading, base: accept(number(reading, name) / number(base, name))

    return {name: check(name) for name in names}


def larger(*names: str) -> Checks:
    return against_base(names, lambda ratio: ratio > 1 + MARGIN)


def smaller(*names: str) -> Checks:
    return against_base(names, lambda ratio: ratio < 1 - MARGIN)


def unchanged(*names: str) -> Checks:
    return against_base(names, lambda ratio: abs(ratio - 1) <= MARGIN)
