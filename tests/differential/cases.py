"""The scenarios of a seed, each with its true answer."""

import math
from dataclasses import dataclass
from random import Random

from differential import reference
from differential.model import Model, name
from differential.random_models import community, invaded_community, log_uniform
from differential.spelling import Section, model_sections, scenario_text

YEARS_WATCHED = 2


@dataclass
class Dynamics:
    model: Model
    every: float
    truth: reference.Trajectory
    scenarios: dict[str, str]  # by mode


@dataclass
class Invasion:
    group: list[str]
    invader: str  # the one of the group that `analyse` is asked about
    exponent: float
    scenario: str


def timed(sections: Section, end: float, step: str | float, every: float) -> str:
    return scenario_text(
        {**sections, "Time": {"End": end, "Step": step}, "Output": {"Every": every, "Frames": "false"}}
    )


def dynamics(seed: int) -> Dynamics:
    random = Random(f"dynamics {seed}")
    while True:
        model = community(random)
        # Records shorten the steps, so some must be as far apart as the longest step.
        step = log_uniform(random, 0.02, 2)
        every = random.choice([gap for gap in (0.25, 0.375, 0.75, 1, 2) if gap >= step])
        truth = reference.trajectory(model, every, random.randint(5, 10))
        if len(truth.states) > 2:
            break
    # The run ends where the reference does.
    end = every * (len(truth.states) - 1)
    steps: dict[str, str | float] = {"fixed": step, "auto": "auto", "point": "auto"}
    scenarios = {
        mode: timed(model_sections(model, Random(f"spelling {seed}"), mode == "point"), end, choice, every)
        for mode, choice in steps.items()
    }
    return Dynamics(model, every, truth, scenarios)


def invasion(seed: int) -> Invasion:
    random = Random(f"invasion {seed}")
    while True:
        model = invaded_community(random)
        try:
            year, residents = reference.settle(model)
            growth = reference.floquet(model, residents)
        except reference.TooHard:
            continue
        if growth.swing < 50:  # or else a release that stays rare would come near to underflow
            break
    sections = model_sections(model, random, point=False)
    # In these shares the group has no transient, and so few stay rare for as long as they are watched.
    count = 1e-12 * math.exp(-growth.swing - max(growth.exponent, 0) * (YEARS_WATCHED - 1))
    group = [name(i) for i in model.invaders]
    for species, share in zip(group, growth.shares):
        sections[f"Release of_{species}"] = {
            "Species": species,
            "Count": count * max(float(share), 1e-30),
            "At": 0.5,
            "Radius": 1,
            "Time": year,
        }
    step: str | float = "auto" if random.random() < 0.5 else log_uniform(random, 0.02, 2)
    scenario = timed(sections, year + YEARS_WATCHED, step, 1)
    return Invasion(group, random.choice(group), growth.exponent, scenario)
