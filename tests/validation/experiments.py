"""The papers' experiments: what each published, and how to read the same thing off a run."""

from dataclasses import dataclass, field
from functools import partial

from validation.outcomes import Outcome, about, above, below, facts, larger, one_of, smaller, unchanged
from validation.readings import (
    Reader,
    central_predators,
    inhabitants,
    mean_predators,
    pattern,
    pile_up,
    survivors,
    total_prey,
    well_mixed,
    with_local_oscillation,
    with_motion,
)


@dataclass
class Experiment:
    name: str
    scenario: str
    published: Outcome
    read: Reader
    settings: dict[str, object] = field(default_factory=dict)
    base: str = ""  # the experiment that the published outcome compares this one with


def thesis(
    name: str, published: Outcome, read: Reader, scenario: str = "", **parameters: object
) -> Experiment:
    file = scenario or name.lower().replace(". ", "_").replace(".", "_").replace(" ", "_")
    label = name + "".join(f", {key} = {value}" for key, value in parameters.items())
    return Experiment(
        label,
        f"thesis/{file}",
        published,
        read,
        {f"Parameters/{key}": value for key, value in parameters.items()},
    )


def zones(**living: str) -> Outcome:
    return Outcome("; ".join(f"{zone}: {who}" for zone, who in living.items()), facts(**living))


def all_are(fate: str, species: str, words: str, unchecked: str = "") -> Outcome:
    return Outcome(words, facts(**dict.fromkeys(species, fate)), unchecked)


def taxis(
    name: str, value: float, published: Outcome, since: int | None = None, cell: float | None = None
) -> Experiment:
    resolution = {"Domain/Cell size": cell, "Time/Step": cell} if cell else {}
    return Experiment(
        f"1D, {name} = {value}" + (f", from t = {since}" if since else ""),
        "prey_taxis/interval",
        published,
        partial(mean_predators, since=since),
        {f"Parameters/{name}": value, "Output/Frames": "false", **resolution},
        base="1D",
    )


STEADY = facts(regime="steady")
PERIODIC = facts(regime="periodic")
IRREGULAR = facts(regime="irregular")
OSCILLATING = one_of("regime", "periodic", "irregular")
PATTERNED = facts(pattern="patterned")

TABLE_2_1 = (
    Outcome("rabbits fade", facts(B="steady", R="falling", C="steady")),
    all_are("extinct", "BRC", "extinct in finite time"),
    Outcome("birds fade", facts(B="falling", R="steady", C="steady")),
    all_are("extinct", "BRC", "extinct in finite time"),
    *[all_are("steady", "BRC", "coexistence")] * 3,
)
STARTS: dict[str, dict[str, object]] = {
    "": {},
    ", from (1000, 100, 0.5)": {"Initial/B": 1000, "Initial/R": 100},
}
ZONED = {
    "6.4.5": zones(centre="R C", middle="R C", rim="B C"),
    "6.4.7": zones(centre="R C", middle="empty", rim="B C"),
    "6.4.8": zones(centre="R C", middle="B R C", rim="B C"),
}
CATS_KEPT_OUT = zones(centre="B", middle="empty", rim="B C")
COLONY_SAFE = facts(centre="J A", middle="empty", rim="J A C")
BIRDS_LOST = facts(centre="empty", middle="R C", rim="R C")
BEYOND_RIM_CATS = "the regime of all but the rim's cats"

SLOWER_AND_WIDER = Outcome("longer period, larger swing", OSCILLATING | larger("period", "swing"))
NO_CHANGE = Outcome("no change", OSCILLATING | unchanged("mean", "period", "swing"))
NEGATIVE = Outcome("negative densities if too low", below("lowest density", 0))
NOT_REPORTED = Outcome("not reported")
# A hundred times the predators' equilibrium in the base run.
ABSURD = above("highest density", 1000)

GROUPS = {
    "Well mixed": [
        thesis("Fig. 1.4.1", all_are("periodic", "BC", "closed orbits", "other starts"), well_mixed),
        thesis("Fig. 1.4.2a", all_are("extinct", "BC", "every orbit dies out", "other starts"), well_mixed),
        thesis("Fig. 1.4.2b", all_are("steady", "BC", "near starts converge", "other starts"), well_mixed),
        thesis("Fig. 1.4.3b far", all_are("extinct", "BC", "far starts die out", "other starts"), well_mixed),
        thesis("Fig. 1.4.4", all_are("extinct", "BC", "extinct in finite time"), well_mixed),
        thesis("Fig. 1.4.5", all_are("falling", "BC", "both decay for ever"), well_mixed),
        thesis("Region III", all_are("steady", "BC", "coexistence"), well_mixed),
        thesis("Fig. 1.4.6", all_are("steady", "BC", "coexistence"), well_mixed),
        *(thesis(f"Table 2.1 case {case}", outcome, well_mixed) for case, outcome in enumerate(TABLE_2_1, 1)),
        Experiment(
            "Lotka-Volterra",
            "lotka_volterra/orbit",
            all_are("periodic", "AB", "a closed orbit"),
            well_mixed,
            {"Time/End": 50},
        ),
    ],
    "Zones on the unit square": [
        thesis("Fig. 6.4.2", zones(centre="empty", middle="empty", rim="B C"), inhabitants),
        thesis("Fig. 6.4.3", zones(centre="B C", middle="B C", rim="empty"), inhabitants),
        # The thesis has only a part of the inner zone die out, which leaves the middle open.
        *(
            thesis("Fig. 6.4.4", zones(centre="empty", rim="B C"), inhabitants, d=d)
            for d in (1e-5, 1e-4, 1e-3)
        ),
        *(
            thesis("Fig. 6.4.4", zones(centre="B C", middle="B C", rim="B C"), inhabitants, d=d)
            for d in (1e-2, 1e-1)
        ),
        *(
            Experiment(
                f"Fig. {figure}{label}",
                f"thesis/fig_{figure.replace('.', '_')}",
                published,
                inhabitants,
                start,
            )
            for figure, published in ZONED.items()
            for label, start in STARTS.items()
        ),
        thesis("Fig. 7.3.2", CATS_KEPT_OUT, inhabitants),
        Experiment(
            "Fig. 7.3.2, `lie`",
            "thesis/fig_7_3_2",
            CATS_KEPT_OUT,
            inhabitants,
            {"Time/Scheme": "lie", "Time/End": 120},
        ),
        thesis("Fig. 7.3.3", zones(centre="B", middle="R", rim="B R"), inhabitants),
        thesis("Fig. 7.3.4", zones(centre="B C", middle="R C", rim="R C"), inhabitants),
        thesis("Fig. 7.3.5", zones(centre="B C", middle="R C", rim="B R C"), inhabitants),
        thesis("Fig. 7.3.6", zones(centre="empty", middle="R C", rim="B R C"), inhabitants),
        thesis("Fig. 7.3.7", zones(centre="empty", middle="empty", rim="B R C"), inhabitants),
        thesis(
            "Figs 7.4.2 and 7.4.3",
            Outcome(
                "birds and no cats in the centre; the rim cycles in 150 years",
                COLONY_SAFE | PERIODIC | about("period", 150),
            ),
            with_motion("A", "rim"),
            "fig_7_4_2",
        ),
        thesis(
            "Section 7.4.2 adults",
            Outcome("birds and no cats in the centre; the rim cycles", COLONY_SAFE | PERIODIC),
            with_motion("A", "rim"),
        ),
        thesis(
            "Figs 7.4.4 and 7.4.5",
            Outcome("birds lost; centre empty; R and C oscillate", BIRDS_LOST | OSCILLATING, BEYOND_RIM_CATS),
            with_local_oscillation("C"),
            "fig_7_4_5",
        ),
        thesis(
            "Fig. 7.4.6",
            Outcome("birds lost; centre empty; R and C settle", BIRDS_LOST | STEADY, BEYOND_RIM_CATS),
            with_motion("C", "rim"),
        ),
    ],
    "Camara and Aziz-Alaoui": [
        *(
            Experiment(
                f"1D, b = {b}",
                "camara/cascade",
                published,
                total_prey,
                {"Parameters/b": b, "Output/Frames": "false", "Output/Every": 0.5},
            )
            for b, published in (
                (0.26, Outcome("steady", STEADY)),
                (0.256, Outcome("steady", STEADY)),
                (0.23, Outcome("periodic", PERIODIC)),
                (0.203, Outcome("quasi-periodic", IRREGULAR, "the kind of irregularity")),
                (0.197, Outcome("chaotic", IRREGULAR, "the kind of irregularity")),
            )
        ),
        Experiment(
            "2D, Fig. 4",
            "camara/spirals",
            Outcome("spirals", PATTERNED, "that the pattern is of spirals"),
            pattern,
        ),
        Experiment(
            "2D, eq. 36",
            "camara/spatial_chaos",
            Outcome("spatial chaos", PATTERNED, "that the pattern is chaotic"),
            pattern,
        ),
        Experiment(
            "2D, French version",
            "camara/break_up",
            Outcome("the uniform state breaks up", PATTERNED),
            pattern,
        ),
    ],
    "The prey-taxis report": [
        Experiment(
            "1D",
            "prey_taxis/interval",
            Outcome(
                "oscillation about P = 10, N = 0.5", OSCILLATING | about("mean", 10) | about("mean N", 0.5)
            ),
            mean_predators,
        ),
        Experiment(
            "1D, no births",
            "prey_taxis/no_births",
            Outcome("predators pile up by taxis alone", facts(pile="yes"), "the pile's place"),
            pile_up,
        ),
        Experiment(
            "2D",
            "prey_taxis/square",
            # They start at a density of 1 in a corner, and of 0 at the centre.
            Outcome(
                "predators move to the centre, then oscillate", above("mean", 1) | OSCILLATING, "their path"
            ),
            central_predators,
        ),
        taxis(
            "a", 0.1, Outcome("settles at P ≈ 18, N ≈ 0.2", STEADY | about("mean", 18) | about("mean N", 0.2))
        ),
        taxis("a", 0.3, Outcome("blow-up at t = 440", ABSURD, "the time")),
        taxis("h", 5, Outcome("steady", STEADY)),
        taxis("h", 15, SLOWER_AND_WIDER),
        # The report shows this one from t = 740. At t = 500 the predators are still spreading.
        taxis(
            "e",
            0.324,
            Outcome(
                "much smaller swing about P = 10",
                OSCILLATING | smaller("swing") | about("mean", 10),
                "how much smaller",
            ),
            since=740,
        ),
        # The scenario's own cell and step overstate this swing by a fifth, which would decide the verdict.
        taxis("e", 0.972, SLOWER_AND_WIDER, cell=0.1),
        taxis("m", 0.005, Outcome("lopsided oscillation", OSCILLATING, "that it is lopsided")),
        taxis("m", 0.015, Outcome("damped", one_of("regime", "damped oscillation", "steady"))),
        taxis("K", 0.5, Outcome("prey vanish at once if too low", facts(prey="gone"), "how soon")),
        taxis("K", 1.5, SLOWER_AND_WIDER),
        taxis(
            "r",
            0.95,
            Outcome(
                "slight oscillation, longer period, lower mean",
                OSCILLATING | smaller("swing", "mean") | larger("period"),
                "that the smaller swing is slight",
            ),
        ),
        taxis(
            "r",
            2.85,
            Outcome(
                "predators grow without limit",
                facts(regime="drifting") | larger("mean"),
                "growth after the run's end",
            ),
        ),
        taxis("kappa", 0.0025, NO_CHANGE),
        taxis("kappa", 0.0075, NO_CHANGE),
        taxis("d_v", 0.05, NO_CHANGE),
        taxis("d_v", 0.15, NO_CHANGE),
        taxis("d_n", 0.005, NEGATIVE),
        taxis("d_n", 0.015, NOT_REPORTED),
        taxis("d_p", 0.3, NEGATIVE),
        taxis("d_p", 0.9, NOT_REPORTED),
    ],
    "Real coasts": [
        Experiment(scenario, scenario, Outcome("none"), survivors, {"Output/Frames": "false"})
        for scenario in (
            "marion/cats",
            "marion/rats_and_cats",
            *(f"macquarie/{plan}" for plan in ("no_action", "cats_only", "rabbits_only", "both")),
        )
    ],
}
EXPERIMENTS = {experiment.name: experiment for group in GROUPS.values() for experiment in group}
