"""Seeded sets of features, which together hold every pair of features on every kind of domain."""

import random
from dataclasses import dataclass
from itertools import combinations

DOMAINS = ("point", "line", "map")
# A new feature is named here, and written into a scenario in scenarios.py.
FEATURES = (
    "zones",
    "closed land",
    "seasons",
    "preference",
    "drift",
    "taxis",
    "fences",
    "shores",
    "jumps",
    "ages",
    "thresholds",
    "releases",
    "rate",
    "quota",
    "fraction",
    "traps",
    "known catches",
    "years",
    "individuals",
    "crowding",
    "predation",
    "transitions",
    "traits",
    "tracks",
    "full traps",
    "rules",
    "sexes",
)
# Skerry must refuse these pairs.
REFUSED = (
    ("point", "fences"),
    ("point", "shores"),
    ("point", "jumps"),
    ("point", "traps"),
    ("line", "traps"),
    ("point", "tracks"),
    ("line", "tracks"),
    ("point", "full traps"),
    ("line", "full traps"),
    ("ages", "traits"),
    ("ages", "tracks"),
)
# A point has no room for these.
SPATIAL = ("zones", "closed land", "preference", "drift", "taxis")
FEATURES_IN_A_CASE = 7

Pair = frozenset[str]
IMPOSSIBLE = {frozenset(pair) for pair in (*REFUSED, *(("point", feature) for feature in SPATIAL))}


@dataclass(frozen=True)
class Case:
    seed: int  # of its numbers, and of the form that each feature takes
    domain: str
    features: frozenset[str]

    def __str__(self) -> str:
        return f"case {self.seed} on a {self.domain} with {', '.join(sorted(self.features))}"

    def pairs(self) -> set[Pair]:
        return {frozenset(pair) for pair in combinations([self.domain, *self.features], 2)}


def possible_pairs() -> set[Pair]:
    pairs = {frozenset(pair) for pair in combinations(FEATURES, 2)}
    return (pairs | {frozenset((domain, feature)) for domain in DOMAINS for feature in FEATURES}) - IMPOSSIBLE


def covering_cases(seed: int) -> list[Case]:
    """Each starts from a pair that is still missing, and adds the features that bring most of the others."""
    draw = random.Random(seed)
    missing = possible_pairs()
    cases: list[Case] = []

    def fits(name: str, chosen: list[str]) -> bool:
        return name not in chosen and all(frozenset((name, other)) not in IMPOSSIBLE for other in chosen)

    def best_of(names: tuple[str, ...], chosen: list[str]) -> str:
        gains = {
            name: sum(frozenset((name, other)) in missing for other in chosen) + draw.random()
            for name in names
            if fits(name, chosen)
        }
        return max(gains, key=lambda name: gains[name])

    while missing:
        chosen = draw.choice(sorted(sorted(pair) for pair in missing))
        if not set(chosen) & set(DOMAINS):
            chosen.append(best_of(DOMAINS, chosen))
        while len(chosen) <= FEATURES_IN_A_CASE:
            chosen.append(best_of(FEATURES, chosen))
        (domain,) = set(chosen) & set(DOMAINS)
        cases.append(Case(100 * seed + len(cases), domain, frozenset(chosen) - {domain}))
        missing -= cases[-1].pairs()
    return cases
