"""What a run shows, in the terms in which the sources publish their outcomes."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tools.results import Array, Results, read_rows, read_frame


@dataclass
class Reading:
    verdict: str  # must not change with the cell or the step
    figures: str = ""
    # What the published outcomes are checked against.
    facts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)


Reader = Callable[[Results], Reading]


def peaks(times: Array, values: Array) -> Array:
    """The times at which the series rises through its mean."""
    k = np.nonzero((values[:-1] < values.mean()) & (values[1:] >= values.mean()))[0]
    return times[k] + (times[k + 1] - times[k]) * (values.mean() - values[k]) / (values[k + 1] - values[k])


def motion(name: str, times: Array, series: Array, since: float | None = None) -> Reading:
    """Over the second half of the run, or from the given time."""
    late = times >= (times[-1] / 2 if since is None else since)
    times, values = times[late], series[late]
    first, second = (float(np.ptp(half)) for half in np.array_split(values, 2))
    rises = peaks(times, values)
    numbers = {"mean": values.mean(), "swing": np.ptp(values)}
    if values.max() < 1e-9 * series.max():
        regime, figures = "gone", ""
    elif second < 2e-3 * values.mean():
        regime, figures = "steady", f"{name} = {values[-1]:.4g}"
    elif len(rises) < 3:
        regime, figures = "drifting", f"{name} from {values[0]:.3g} to {values[-1]:.3g}"
    else:
        spacing = np.diff(rises)
        numbers["period"] = spacing.mean()
        regime = (
            "damped oscillation"
            if second < 0.7 * first
            else "irregular"
            if spacing.std() > 0.1 * spacing.mean()
            else "periodic"
        )
        figures = (
            f"{name} in [{values.min():.3g}, {values.max():.3g}], "
            f"mean {values.mean():.3g}, period {spacing.mean():.3g}"
        )
    return Reading(regime, figures, {"regime": regime}, numbers)


def well_mixed(results: Results) -> Reading:
    """The facts are each species' fate: extinct, falling, or its regime."""
    late = results.times >= 0.75 * results.times[-1]
    motions = {s: motion(s, results.times, results.series(s)) for s in results.species}
    fates = {
        s: "extinct"
        if results.event("extinctions", s) is not None
        else "falling"
        if (np.diff(v := results.series(s)[late]) < 0).all() and v[-1] < 0.9 * v[0]
        else motions[s].verdict
        for s in results.species
    }
    died = results.event("extinctions", results.species[0])
    if died is not None:
        return Reading("extinct in finite time", f"t = {died:.6g}", fates)
    totals = ", ".join(f"{s} = {results.series(s)[-1]:.7g}" for s in results.species)
    if falling := [s for s in results.species if fates[s] == "falling"]:
        return Reading(", ".join(falling) + " still falling", totals, fates)
    last = motions[results.species[-1]]
    return Reading(last.verdict, totals if last.verdict == "steady" else last.figures, fates)


def inhabitants(results: Results) -> Reading:
    """Who lives at the heart of each zone, away from the spill over its edges: above 0.5% of the species'
    highest zone mean ever, in any of the last six frames."""
    hearts = {"centre": (0.5, 0.5), "middle": (0.725, 0.5), "rim": (0.95, 0.5)}
    frames = [results.frame(k) for k in range(-6, 0)]
    nodes = {
        zone: int(np.argmin(((frames[0].points - heart) ** 2).sum(axis=1))) for zone, heart in hearts.items()
    }
    highest = {s: max(results.series(s, zone, "mean").max() for zone in hearts) for s in results.species}
    living = {
        zone: " ".join(
            s for s in results.species if max(f.arrays[s][node] for f in frames) > 5e-3 * highest[s]
        )
        or "empty"
        for zone, node in nodes.items()
    }
    return Reading("; ".join(f"{zone}: {who}" for zone, who in living.items()), facts=living)


def with_motion(species: str, zone: str) -> Reader:
    def read(results: Results) -> Reading:
        zones = inhabitants(results)
        moves = motion(species, results.times, results.series(species, zone))
        verdict = f"{zones.verdict}; {species} in the {zone} {moves.verdict}"
        return Reading(verdict, moves.figures, zones.facts | moves.facts, moves.numbers)

    return read


def with_local_oscillation(species: str) -> Reader:
    """At the scenario's probe. Where places fall out of step, a zone's total swings less and less
    though none of them settles."""

    def read(results: Results) -> Reading:
        zones = inhabitants(results)
        rows = [row for row in read_rows(results.folder / "probes.csv") if row["species"] == species]
        moves = motion(species, results.times, np.array([float(row["density"]) for row in rows]))
        regime = "oscillating" if moves.verdict in ("periodic", "irregular") else moves.verdict
        verdict = f"{zones.verdict}; {species} at the probe {regime}"
        return Reading(verdict, moves.figures, zones.facts | moves.facts, moves.numbers)

    return read


def pattern(results: Results) -> Reading:
    u = results.frame(-1).arrays["u"]
    spread = u.std() / u.mean()
    verdict = "patterned" if spread > 0.1 else "uniform"
    return Reading(verdict, f"u varies by {100 * spread:.0f}% over the square", {"pattern": verdict})


def pile_up(results: Results) -> Reading:
    """With no births, diffusion and a uniform death rate keep P rising with x. Only taxis makes a peak."""
    frame = results.frame(-1)
    order = np.argsort(frame.points[:, 0])
    predators = frame.arrays["P"][order]
    height = predators - np.minimum.accumulate(predators[::-1])[::-1]
    top = int(np.argmax(height))
    if height[top] < 0.01 * predators.max():
        return Reading("no pile", facts={"pile": "no"})
    figures = f"P = {predators[top]:.2g} at x = {frame.points[order[top], 0]:.0f}"
    return Reading("predators pile up", figures, {"pile": "yes"})


def survivors(results: Results) -> Reading:
    left = {s: results.series(s)[-1] for s in results.species if results.event("extinctions", s) is None}
    return Reading("left: " + " ".join(left), ", ".join(f"{s} = {total:,.0f}" for s, total in left.items()))


def mean_predators(results: Results, since: float | None = None) -> Reading:
    reading = motion("P", results.times, results.series("P", column="mean"), since)
    prey = motion("N", results.times, results.series("N", column="mean"), since)
    reading.figures += f"; mean N {prey.numbers['mean']:.2g}"
    reading.facts["prey"] = prey.verdict
    reading.numbers |= {
        "mean N": prey.numbers["mean"],
        "lowest density": min(results.series(s, column="min").min() for s in results.species),
        "highest density": max(results.series(s, column="max").max() for s in results.species),
    }
    return reading


def central_predators(results: Results) -> Reading:
    files = results.frame_files()
    points = results.frame(0).points
    node = int(np.argmin(((points - points.mean(axis=0)) ** 2).sum(axis=1)))
    predators = np.array([read_frame(file).arrays["P"][node] for _, file in files])
    return motion("P at the centre", np.array([time for time, _ in files]), predators)


def total_prey(results: Results) -> Reading:
    return motion("u", results.times, results.series("u"))
