"""Each check holds one method against another on one case, and yields what disagrees."""

import itertools
import math
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import skerry

from cross_check.cases import Case
from cross_check.scenarios import END, Frame, Settings, Writer
from tools import results
from tools.results import Array

Check = Callable[[Case, Path], Iterator[str]]
# Sampled figures may differ by so many standard errors.
DEVIATIONS = 4.5
# The adjoint and the eigenvalue do not cover these.
CAMPAIGNS = ("traits", "tracks", "full traps", "rules")
BUDGET = {"initial": 1, "released": 1, "arrived": 1, "removed": -1, "lost": -1}


def load(settings: Settings) -> skerry.Study:
    return skerry.load(settings, threads=1, quiet=True)


def without(case: Case, *features: str) -> Case:
    return replace(case, features=case.features - set(features))


def leaving_out(settings: Settings, *prefixes: str) -> Settings:
    return {key: value for key, value in settings.items() if not key.startswith(prefixes)}


def totals(study: skerry.Study) -> Array:
    """[zone][time] of P."""
    result = study.run()
    return np.array([result.total("P", zone) for zone in study.zones])


def differences(what: str, found: Any, expected: Any, allowed: Any) -> Iterator[str]:
    found, expected, allowed = map(np.ravel, np.broadcast_arrays(found, expected, allowed))
    wrong = np.flatnonzero(~(np.abs(found - expected) <= allowed))
    if len(wrong) > 0:
        k = wrong[np.argmax(np.abs(found - expected)[wrong] / (allowed[wrong] + 1e-300))]
        yield f"{what}: {found[k]:.6g} against {expected[k]:.6g}, with {allowed[k]:.2g} allowed (item {k})"


def mean_of_replicates(case: Case, folder: Path) -> Iterator[str]:
    """It is that of the densities if the animals are independent, or very many."""
    if not case.features & {"individuals", "years"}:
        return
    if "individuals" in case.features:
        case = without(case, "thresholds", "rules", "sexes")  # which differ for whole animals
    interacts = bool(case.features & {"crowding", "predation", "quota", "full traps"})
    replicates = 600 if "years" in case.features or not interacts else 24
    animals = 20_000 if interacts else 40
    settings = Writer(case, folder, animals=animals).settings | {"Time/Step": 0.05, "Output/Every": 1}
    plain = leaving_out(settings, "Chance/Years")  # the densities' traits depend on the Deaths
    expected = totals(load(plain))
    if "years" in case.features:
        courses = [f"pieces(0, 2, {a}, {b})" for a, b in itertools.product((0, 1), repeat=2)]
        expected = np.mean([totals(load(plain | {"Parameters/good": course})) for course in courses], axis=0)
        replicates //= 4 if interacts else 1
    study = load(settings | {"Chance/Replicates": replicates})
    chance = study.chance()
    mean, deviation = (
        np.array([chance.total("P", zone, statistic) for zone in study.zones]) for statistic in ("mean", "sd")
    )
    allowed = DEVIATIONS * deviation / math.sqrt(replicates) + 0.015 * expected + 0.001 * animals
    yield from differences("the mean", mean, expected, allowed)


def chances_of_analysis(case: Case, folder: Path) -> Iterator[str]:
    """Those of eradication and of founding, against replicates with other random numbers."""
    if "individuals" not in case.features:
        return
    replicates = 1000
    settings = Writer(case, folder, animals=2.5).settings | {"Time/Step": 0.05, "Output/Every": 1}
    analysis = load(settings).analyse(time=0)

    def compare(
        what: str, found: Any, scenario: Settings, of_absence: Callable[[float], float]
    ) -> Iterator[str]:
        sampled = (
            load(scenario | {"Chance/Seed": 2, "Chance/Replicates": replicates}).chance().probability("P")
        )
        error = math.sqrt((sampled * (1 - sampled) + 1 / replicates) / replicates + found["se"] ** 2)
        yield from differences(what, found["probability"], of_absence(sampled), DEVIATIONS * error + 0.01)

    yield from compare("eradication", analysis["eradication"][0], settings, lambda absent: absent)
    writer = Writer(without(case, "releases", "known catches"), folder, animals=2.5)
    founder = writer.settings | ({"Parameters/landing": 0} if "landing" in writer.smooth else {})
    founder |= {"Initial/P": "n", "Parameters/n": 1 / writer.area, "Chance/Start": "fixed"}
    founder |= {"Time/Step": 0.05, "Output/Every": 1, "Chance/Target": "all"}
    yield from compare("founding", analysis["founding"][0]["islands"][0], founder, lambda absent: 1 - absent)


def likelihood_of_fates(case: Case, folder: Path) -> Iterator[str]:
    """The probability that a search at the End sees no animal, against its mean over replicates."""
    if not case.features & {"individuals", "years"}:
        return
    # A fit refuses most of these for individuals, and conditions on the known catches.
    case = without(case, "closed land", "ages", "sexes", "rules", "known catches", "fences")
    replicates, seen = 1000, 0.2
    settings = Writer(case, folder, animals=6).settings | {"Time/Step": 0.05, "Output/Every": 1}
    totals_at_end = load(settings | {"Chance/Replicates": replicates}).chance().table("replicates")["total_P"]
    missed = np.exp(-seen * np.asarray(totals_at_end))
    (folder / "search.csv").write_text(f"time,value\n{END},0\n")
    settings |= {"Observations/File": folder / "search.csv", "Observations/Error": "poisson"}
    settings |= {"Observations/Expected": f"{seen} * P", "Unknown r/Prior": "uniform(0.05, 1)"}
    found = math.exp(load(settings).likelihood()([settings["Parameters/r"]]))
    allowed = DEVIATIONS * missed.std() / math.sqrt(replicates) + 0.02
    yield from differences("the likelihood", found, missed.mean(), allowed)


def added_surveys(case: Case, folder: Path) -> Iterator[str]:
    """Two rounds at the End, against one survey with the nights of both."""
    if "individuals" not in case.features or case.domain != "map":
        return
    writer = Writer(case, folder, animals=1.5)
    settings = writer.settings | {"Time/Step": 0.05, "Output/Every": 1}
    keys = {"Species": "P", "Sites": writer.write_sites(), "g0": 0.05, "Sigma": 0.3, "Nights": 4}
    first, second = ({f"Survey {name}/{key}": value for key, value in keys.items()} for name in "ab")
    (series,) = load(settings | first | second).analyse()["absence"]
    (single,) = load(settings | first | {"Survey a/Nights": 8}).analyse()["surveys"]
    found = series["rounds"][-1]
    allowed = DEVIATIONS * math.sqrt(2) * found["se"] + 0.01
    yield from differences("the chance of absence", found["probability"], single["probability"], allowed)


def adjoint(case: Case, folder: Path) -> Iterator[str]:
    """Its gradient against central differences of the same likelihood."""
    if "thresholds" in case.features:
        yield from adjoint(without(case, "thresholds"), folder)
    writer = Writer(without(case, "individuals", "years", *CAMPAIGNS), folder)
    # Two of the counts lie beside a border of the zones.
    places = [(0.4, 0.3), (0.6, 0.6), (1.3, 0.5)] if writer.dimension else [(0, 0)]
    rows = [[time, 15 + 10 * s, *writer.place(s, y)] for time in (1, END) for s, y in places]
    header = ["time", "value", "x", "y"][: len(rows[0])]
    lines = [",".join(header), *(",".join(map(str, row)) for row in rows)]
    (folder / "counts.csv").write_text("\n".join(lines) + "\n")
    settings = writer.settings | {"Observations counts/File": folder / "counts.csv", "Time/Step": 0.01}
    settings |= {"Observations counts/Expected": "P", "Observations counts/Error": "normal(5)"}
    values = np.array([settings[f"Parameters/{name}"] for name in writer.smooth])
    for name, value in zip(writer.smooth, values):
        settings[f"Unknown {name}/Prior"] = f"uniform({value / 2}, {1.5 * value})"
    likelihood = load(settings).likelihood(gradients="auto" if "thresholds" in case.features else "adjoint")
    # The adjoint leaves out how the ages of those who come ashore follow from the vital rates, and it only
    # approximates a threshold.
    rough = ["f", "m"] if "ages" in case.features and "landing" in writer.smooth else []
    if likelihood.by_differences != (writer.smooth if "thresholds" in case.features else rough):
        yield f"differences, and not the adjoint, were used for {likelihood.by_differences}"
    if "thresholds" in case.features:
        return
    gradient = values * likelihood.with_gradient(values)[1]
    shifts = 0.002 * np.diag(values)
    expected = np.array([likelihood(values + shift) - likelihood(values - shift) for shift in shifts]) / 0.004
    allowed = 0.02 * np.abs(expected) + 0.003 * np.abs(expected).max()
    yield from differences(f"the gradient by {writer.smooth}", gradient, expected, allowed)


def eigenvalue(case: Case, folder: Path) -> Iterator[str]:
    """Against the growth of a rare invader, late in a long run."""
    case = without(case, "individuals", "years", "thresholds", *CAMPAIGNS)
    settings = Writer(case, folder).settings | {"Time/End": 48, "Output/Every": 4}
    settings["Time/Step"] = 0.02
    found = load(settings).analyse(invader="P", time=20)["establishment"][0]["eigenvalue"]
    rare = Writer(without(case, "releases", "known catches"), folder).settings
    rare |= {"Parameters/landing": 0} if "Parameters/landing" in rare else {}
    rare |= {"Time/End": 48, "Output/Every": 4, "Time/Step": 0.02, "Parameters/n": 1e-80}
    if "quota" in case.features and case.domain != "point":
        rare["Time/Step"] = 0.0005  # it empties its zones only between two steps
    early, late = load(rare).run().total("P")[-2:]
    if found is None or late == 0:
        if found is not None or late > 0:
            yield f"the eigenvalue is {found}, and the run ends with {late:g}"
        return
    yield from differences("the eigenvalue", found, math.log(late / early) / 4, 0.03 + 0.02 * abs(found))


def automatic_step(case: Case, folder: Path) -> Iterator[str]:
    """Against a short fixed one, or on a point against a far tighter tolerance."""
    settings = Writer(without(case, "individuals", "years"), folder).settings
    short = {"Time/Step": 0.0005} if case.domain != "point" or "ages" in case.features else {}
    expected = totals(load(settings | (short or {"Time/Tolerance": 1e-13})))
    yield from differences(
        "a total", totals(load(settings)), expected, 0.01 * expected + 1e-6 * expected.max()
    )


def stated_errors(case: Case, folder: Path) -> Iterator[str]:
    """The final totals on automatic cells, against those at a tenth of the allowed error."""
    if case.domain != "line":
        return
    settings = Writer(without(case, "individuals", "years"), folder).settings
    settings = leaving_out(settings, "Domain/Cell size")

    def figures(error: float) -> tuple[Array, Array]:
        errors = (
            load(settings | {"Accuracy/Error": error, "Accuracy/Work limit": 3e7}).run().summary["errors"]
        )
        chosen = [one for one in errors if (one["kind"], one["species"]) == ("final_total", "P")]
        return np.array([one["value"] for one in chosen]), np.array([one["error"] for one in chosen])

    (found, stated), (expected, doubt) = figures(0.03), figures(0.003)
    yield from differences("a final total", found, expected, stated + doubt + 1e-9 * expected.max())


def budget(case: Case, folder: Path) -> Iterator[str]:
    """With no births or deaths, the animals that came and went account for the total."""
    case = without(case, "individuals", "years", "seasons", "crowding", "predation", "transitions")
    settings = leaving_out(Writer(case, folder).settings, "Model/Transitions")
    settings |= {"Model/Rates/R": 0} if "taxis" in case.features else {}
    settings |= {"Model/Rates/P": "0 * r * P", "Control none/Species": "P", "Control none/Rate": 0}
    settings |= {"Parameters/f": 0, "Parameters/m": 0} if "ages" in case.features else {}
    result = load(settings).run()
    table = result.table("budget")
    own = np.asarray(table["species"]) == "P"
    parts = {name: np.asarray(table[name])[own] if name in table else 0 for name in BUDGET}
    expected = sum(sign * parts[name] for name, sign in BUDGET.items())
    yield from differences("the total", result.total("P"), expected, 1e-6 * 40)


def other_frames(case: Case, folder: Path) -> Iterator[str]:
    """A mirrored and shifted map, and other units, give the same animals."""
    case = without(case, "individuals", "years")
    frames = {"other units": Frame(length=8, months=True)}
    if case.domain != "point":
        frames["mirrored"] = Frame(origin=2 if case.domain == "line" else -50, direction=-1)
    if case.domain == "map":
        frames["shifted"] = Frame(origin=4000)

    def totals_in(frame: Frame) -> Array:
        return totals(load(Writer(case, folder, frame).settings | {"Time/Step": 0.02 * frame.year}))

    expected = totals_in(Frame())
    for name, frame in frames.items():
        # A fence stops jumps on their lattice, where the side that a station counts for is a matter of ties.
        share = 5e-3 if {"jumps", "fences"} <= case.features and name == "mirrored" else 1e-4
        yield from differences(name, totals_in(frame), expected, share * (expected + 0.01 * expected.max()))


def command(case: Case, folder: Path) -> Iterator[str]:
    """Python, the stored scenario and a resumed run give the command's own numbers."""
    settings = Writer(case, folder).settings
    has_chance = bool(case.features & {"individuals", "years"})
    study = load(settings | ({"Chance/Replicates": 5} if has_chance else {}))
    (folder / "case.prm").write_text(study.scenario)

    def run(scenario: str, name: str, *options: str) -> Path:
        results.skerry("run", folder / scenario, "-o", folder / name, "--threads", 1, *options)
        return folder / name

    first = run("case.prm", "first")
    run("case.prm", "resumed", "--set", "Time/End=1")
    others = {
        "stored": run("first/scenario.prm", "stored"),
        "resumed": run("case.prm", "resumed", "--resume"),
    }
    for (name, other), table in itertools.product(
        others.items(), ["totals.csv", "chance.csv"][: 1 + has_chance]
    ):
        if (other / table).read_bytes() != (first / table).read_bytes():
            yield f"the {name} run has another {table}"
    result = study.run()
    yield from differences("Python's total", result.total("P"), results.Results(first).series("P"), 0)
    if has_chance != any("leaves out the scenario's Chance" in warning for warning in result.warnings):
        yield "Python does not say whether it has left Chance out"


CHECKS: tuple[Check, ...] = (
    mean_of_replicates,
    chances_of_analysis,
    likelihood_of_fates,
    added_surveys,
    adjoint,
    eigenvalue,
    automatic_step,
    stated_errors,
    budget,
    other_frames,
    command,
)


def disagreements(case: Case, checks: tuple[Check, ...] = CHECKS) -> list[str]:
    """Warnings are not read, so none excuses an error. No case may be refused either."""
    found = []
    for check in checks:
        with tempfile.TemporaryDirectory() as folder:
            try:
                found += [f"{check.__name__}, {case}: {text}" for text in check(case, Path(folder))]
            except (skerry.InputError, RuntimeError) as error:
                found.append(f"{check.__name__}, {case}: it failed with: {error}")
    return found
