"""The papers' experiments: what each published, and how to read the same thing off a run."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tools.results import Array, Results

# A reading is a verdict in words, which must not change with the cell or the step, and some figures.
Reading = tuple[str, str]


@dataclass
class Experiment:
    name: str
    scenario: str
    published: str
    read: Callable[[Results], Reading]
    settings: dict[str, object] = field(default_factory=dict)


def peaks(times: Array, values: Array) -> Array:
    """The times at which the series rises through its mean."""
    k = np.nonzero((values[:-1] < values.mean()) & (values[1:] >= values.mean()))[0]
    return times[k] + (times[k + 1] - times[k]) * (values.mean() - values[k]) / (values[k + 1] - values[k])


def motion(results: Results, species: str, zone: str = "all", column: str = "total") -> Reading:
    """Over the second half of the run."""
    late = results.times >= results.times[-1] / 2
    times, values = results.times[late], results.series(species, zone, column)[late]
    first, second = (float(np.ptp(half)) for half in np.array_split(values, 2))
    rises = peaks(times, values)
    if values.max() < 1e-9 * results.series(species, zone, column).max():
        return "gone", ""
    if second < 2e-3 * values.mean():
        return "steady", f"{species} = {values[-1]:.4g}"
    if len(rises) < 3:
        return "drifting", f"{species} from {values[0]:.3g} to {values[-1]:.3g}"
    spacing = np.diff(rises)
    verdict = (
        "damped oscillation"
        if second < 0.7 * first
        else "irregular"
        if spacing.std() > 0.1 * spacing.mean()
        else "periodic"
    )
    return (
        verdict,
        f"{species} in [{values.min():.3g}, {values.max():.3g}], "
        f"mean {values.mean():.3g}, period {spacing.mean():.3g}",
    )


def well_mixed(results: Results) -> Reading:
    died = results.event("extinctions", results.species[0])
    if died is not None:
        return "extinct in finite time", f"t = {died:.6g}"
    late = results.times >= 0.75 * results.times[-1]
    falling = [
        s for s in results.species if (np.diff(v := results.series(s)[late]) < 0).all() and v[-1] < 0.9 * v[0]
    ]
    verdict, figures = motion(results, results.species[-1])
    if falling or verdict == "steady":
        figures = ", ".join(f"{s} = {results.series(s)[-1]:.7g}" for s in results.species)
    return (", ".join(falling) + " still falling" if falling else verdict), figures


def inhabitants(results: Results) -> Reading:
    """Who lives at the heart of each zone, away from the spill over its edges: above 0.5% of the species'
    highest zone mean ever, in any of the last six frames."""
    hearts = {"centre": (0.5, 0.5), "middle": (0.725, 0.5), "rim": (0.95, 0.5)}
    frames = [results.frame(k) for k in range(-6, 0)]
    nodes = {
        zone: int(np.argmin(((frames[0].points - heart) ** 2).sum(axis=1))) for zone, heart in hearts.items()
    }
    highest = {s: max(results.series(s, zone, "mean").max() for zone in hearts) for s in results.species}
    return (
        "; ".join(
            f"{zone}: "
            + (
                " ".join(
                    s for s in results.species if max(f.arrays[s][node] for f in frames) > 5e-3 * highest[s]
                )
                or "empty"
            )
            for zone, node in nodes.items()
        ),
        "",
    )


def with_motion(species: str, zone: str) -> Callable[[Results], Reading]:
    def read(results: Results) -> Reading:
        verdict, figures = motion(results, species, zone)
        return f"{inhabitants(results)[0]}; {species} in the {zone} {verdict}", figures

    return read


def pattern(results: Results) -> Reading:
    u = results.frame(-1).arrays["u"]
    spread = u.std() / u.mean()
    return "patterned" if spread > 0.1 else "uniform", f"u varies by {100 * spread:.0f}% over the square"


def pile_up(results: Results) -> Reading:
    """With no births, diffusion and a uniform death rate keep P rising with x. Only taxis makes a peak."""
    frame = results.frame(-1)
    order = np.argsort(frame.points[:, 0])
    predators = frame.arrays["P"][order]
    height = predators - np.minimum.accumulate(predators[::-1])[::-1]
    top = int(np.argmax(height))
    if height[top] < 0.01 * predators.max():
        return "no pile", ""
    return "predators pile up", f"P = {predators[top]:.2g} at x = {frame.points[order[top], 0]:.0f}"


def survivors(results: Results) -> Reading:
    left = {s: results.series(s)[-1] for s in results.species if results.event("extinctions", s) is None}
    return "left: " + " ".join(left), ", ".join(f"{s} = {total:,.0f}" for s, total in left.items())


def mean_predators(results: Results) -> Reading:
    return motion(results, "P", column="mean")


def total_prey(results: Results) -> Reading:
    return motion(results, "u")


def thesis(
    name: str, published: str, read: Callable[[Results], Reading], scenario: str = "", **parameters: object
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


STARTS: dict[str, dict[str, object]] = {
    "": {},
    ", from (1000, 100, 0.5)": {"Initial/B": 1000, "Initial/R": 100},
}
ZONED = {
    "6.4.5": "centre and middle: R C; rim: B C",
    "6.4.7": "centre: R C; middle empty; rim: B C",
    "6.4.8": "centre: R C; middle: B R C; rim: B C",
}
TAXIS_STUDY = {
    "a": ((0.1, "settles at P ≈ 18"), (0.3, "blow-up at t = 440")),
    "h": ((5, "steady"), (15, "longer period, larger swing")),
    "e": ((0.324, "small oscillation"), (0.972, "longer period, larger swing")),
    "m": ((0.005, "lopsided oscillation"), (0.015, "damped")),
    "K": ((0.5, "prey vanish at once"), (1.5, "longer period, larger swing")),
    "r": ((0.95, "slight oscillation, lower mean"), (2.85, "predators grow without limit")),
    "kappa": ((0.0025, "no change"), (0.0075, "no change")),
    "d_v": ((0.05, "no change"), (0.15, "no change")),
    "d_n": ((0.005, "negative densities if too low"), (0.015, "not reported")),
    "d_p": ((0.3, "negative densities if too low"), (0.9, "not reported")),
}

GROUPS = {
    "Well mixed": [
        thesis("Fig. 1.4.1", "closed orbits", well_mixed),
        thesis("Fig. 1.4.2a", "every orbit dies out", well_mixed),
        thesis("Fig. 1.4.2b", "near starts converge", well_mixed),
        thesis("Fig. 1.4.3b far", "far starts die out", well_mixed),
        thesis("Fig. 1.4.4", "extinct in finite time", well_mixed),
        thesis("Fig. 1.4.5", "both decay for ever", well_mixed),
        thesis("Region III", "coexistence", well_mixed),
        thesis("Fig. 1.4.6", "coexistence", well_mixed),
        *(
            thesis(f"Table 2.1 case {case}", published, well_mixed)
            for case, published in enumerate(
                (
                    "rabbits fade",
                    "extinct in finite time",
                    "birds fade",
                    "extinct in finite time",
                    "coexistence",
                    "coexistence",
                    "coexistence",
                ),
                1,
            )
        ),
        Experiment("Lotka-Volterra", "lotka_volterra/orbit", "a closed orbit", well_mixed, {"Time/End": 50}),
    ],
    "Zones on the unit square": [
        thesis("Fig. 6.4.2", "centre and middle empty; rim: B C", inhabitants),
        thesis("Fig. 6.4.3", "centre and middle: B C; rim empty", inhabitants),
        *(
            thesis("Fig. 6.4.4", "centre empty" if d <= 1e-3 else "centre rescued", inhabitants, d=d)
            for d in (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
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
        thesis("Fig. 7.3.2", "centre: B; middle empty; rim: B C", inhabitants),
        Experiment(
            "Fig. 7.3.2, `lie`",
            "thesis/fig_7_3_2",
            "the same",
            inhabitants,
            {"Time/Scheme": "lie", "Time/End": 120},
        ),
        thesis("Fig. 7.3.3", "centre: B; middle: R; rim: B R", inhabitants),
        thesis("Fig. 7.3.4", "centre: B C; middle: R C; rim: R C", inhabitants),
        thesis("Fig. 7.3.5", "centre: B C; middle: R C; rim: B R C", inhabitants),
        thesis("Fig. 7.3.6", "centre empty; middle: R C; rim: B R C", inhabitants),
        thesis("Fig. 7.3.7", "centre and middle empty; rim: B R C", inhabitants),
        thesis(
            "Figs 7.4.2 and 7.4.3",
            "no cats in the centre; the rim cycles in 150 years",
            with_motion("A", "rim"),
            "fig_7_4_2",
        ),
        thesis("Section 7.4.2 adults", "the rim cycles", with_motion("A", "rim")),
        thesis(
            "Figs 7.4.4 and 7.4.5",
            "birds lost; centre empty; R and C oscillate",
            with_motion("C", "rim"),
            "fig_7_4_5",
        ),
        thesis("Fig. 7.4.6", "birds lost; centre empty; R and C settle", with_motion("C", "rim")),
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
                (0.26, "steady"),
                (0.256, "steady"),
                (0.23, "periodic"),
                (0.203, "quasi-periodic"),
                (0.197, "chaotic"),
            )
        ),
        Experiment("2D, Fig. 4", "camara/spirals", "spirals", pattern),
        Experiment("2D, eq. 36", "camara/spatial_chaos", "spatial chaos", pattern),
        Experiment("2D, French version", "camara/break_up", "the uniform state breaks up", pattern),
    ],
    "The prey-taxis report": [
        Experiment("1D", "prey_taxis/interval", "oscillation about P = 10", mean_predators),
        Experiment("1D, no births", "prey_taxis/no_births", "predators pile up by taxis alone", pile_up),
        Experiment("2D", "prey_taxis/square", "predators move to the centre, then oscillate", mean_predators),
        *(
            Experiment(
                f"1D, {name} = {value}",
                "prey_taxis/interval",
                published,
                mean_predators,
                {f"Parameters/{name}": value, "Output/Frames": "false"},
            )
            for name, changes in TAXIS_STUDY.items()
            for value, published in changes
        ),
    ],
    "Real coasts": [
        Experiment(scenario, scenario, "none", survivors, {"Output/Frames": "false"})
        for scenario in (
            "marion/cats",
            "marion/rats_and_cats",
            *(f"macquarie/{plan}" for plan in ("no_action", "cats_only", "rabbits_only", "both")),
        )
    ],
}
