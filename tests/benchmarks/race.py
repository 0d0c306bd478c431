"""Races Skerry against hand-written scripts, and measures its own costs. See docs/performance.md."""

import argparse
import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from benchmarks import costs
from benchmarks.cases import CASES, Case, export, settings_of
from benchmarks.contenders import PEERS, Timing, run_peer, run_skerry
from tools.results import ROOT, Array, Results

LIE_STEP = 0.01
COLOURS = dict(zip(("Skerry", *PEERS), ("#000000", "#0072b2", "#d55e00", "#e69f00", "#009e73")))


@dataclass
class Entry:
    contender: str
    scheme: str
    step: float
    error: float
    timing: Timing


def last_state(results: Results) -> Array:
    frame = results.frame(-1)
    return np.array([frame.arrays[name] for name in results.species])


def race(case: Case, work: Path, peers: list[str]) -> tuple[int, list[Entry]]:
    settings = settings_of(case, work)
    converged, _ = run_skerry(
        case.scenario, settings | {"Time/Step": case.converged_step}, work / "converged"
    )
    export(converged, work)
    exact, mass = last_state(converged), converged.frame(0).node_areas()
    entries: list[Entry] = []

    def enter(contender: str, scheme: str, step: float, state: Array, timing: Timing) -> None:
        """The error is the root mean square, over the species, of the relative L2 error."""
        error = math.sqrt(np.mean((state.reshape(exact.shape) - exact) ** 2 @ mass / (exact**2 @ mass)))
        entries.append(Entry(contender, scheme, step, error, timing))
        print(
            f"  {contender:17}{scheme:15} step {step:<5g} error {error:8.2e}  "
            f"stepping {timing.stepping:7.3f} s  "
            f"process {timing.process:6.1f} s  {timing.megabytes:5.0f} MB",
            flush=True,
        )

    for step in case.steps:
        results, timing = run_skerry(case.scenario, settings | {"Time/Step": step}, work / "run")
        enter("Skerry", "strang", step, last_state(results), timing)
    for peer in peers:
        enter(peer, "lie", LIE_STEP, *run_peer(peer, "lie", LIE_STEP, work))
    # The peers solve the same equations to the same error, so only the fastest goes on.
    peer = min(entries[len(case.steps) :], key=lambda e: e.timing.stepping).contender
    for scheme in case.peer_schemes:
        for step in case.steps:
            enter(peer, scheme, step, *run_peer(peer, scheme, step, work))
    return len(mass), entries


def curves(entries: list[Entry]) -> dict[tuple[str, str], list[Entry]]:
    result: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        result.setdefault((entry.contender, entry.scheme), []).append(entry)
    return result


def time_to_reach(error: float, curve: list[Entry]) -> float:
    """Interpolated in logarithms; past the shortest step that was run, extrapolated at second order."""
    if curve[0].error <= error:
        return curve[0].timing.stepping
    for coarse, fine in zip(curve, curve[1:]):
        if fine.error <= error:
            share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
            return float(coarse.timing.stepping ** (1 - share) * fine.timing.stepping**share)
    return curve[-1].timing.stepping * math.sqrt(curve[-1].error / error)


def verdict(name: str, nodes: int, entries: list[Entry]) -> str:
    lie = min((e for e in entries if e.scheme == "lie"), key=lambda e: e.timing.stepping)
    times = {
        key: time_to_reach(lie.error, curve) for key, curve in curves(entries).items() if key[1] != "lie"
    }
    own = times.pop(("Skerry", "strang"))
    (rival, scheme), best = min(times.items(), key=lambda item: item[1])
    return (
        f"| {name} | {nodes:,} | {lie.error:.1e} | {own:.3g} s "
        f"| {lie.timing.stepping:.3g} s, {lie.contender} "
        f"| **{lie.timing.stepping / own:.3g}** | {best:.3g} s, {rival}, {scheme} | **{best / own:.2g}** |"
    )


def draw(races: dict[str, tuple[int, list[Entry]]], file: Path) -> None:
    figure, panels = plt.subplots(
        1, len(races), figsize=(3.1 * len(races), 4), squeeze=False, layout="constrained"
    )
    legend = {}
    for panel, (name, (nodes, entries)) in zip(panels[0], races.items()):
        for (contender, scheme), curve in curves(entries).items():
            style = {"lie": "*", "sdirk": "s--"}.get(scheme, "o-")
            (legend[f"{contender}, {scheme}"],) = panel.loglog(
                [e.timing.stepping for e in curve],
                [e.error for e in curve],
                style,
                color=COLOURS[contender],
                markersize=9 if scheme == "lie" else 4,
            )
        panel.set(title=f"{name}: {nodes:,} nodes", xlabel="stepping time (s)")
        panel.grid(alpha=0.3)
    panels[0][0].set_ylabel("relative L2 error")
    figure.legend(
        legend.values(),
        legend.keys(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncol=min(5, len(races) + 1),
        frameon=False,
    )
    figure.savefig(file, dpi=100, bbox_inches="tight")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="*", choices=list(CASES), default=list(CASES))
    parser.add_argument("--costs", nargs="*", choices=list(costs.MEASURES), default=list(costs.MEASURES))
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--work", type=Path, default=ROOT / "results/benchmark")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)

    races = {}
    for name in options.cases:
        print(name, flush=True)
        races[name] = race(CASES[name], options.work, options.peers)
    if races:
        print(
            "\n| case | nodes | error of `lie` | Skerry | fastest `lie` | ratio "
            "| fastest second order | ratio |\n" + "|---" * 8 + "|"
        )
        print(*(verdict(name, *result) for name, result in races.items()), sep="\n", end="\n\n", flush=True)
        draw(races, options.work / "work_precision.png")
        records = {name: [asdict(entry) for entry in entries] for name, (_, entries) in races.items()}
        (options.work / "races.json").write_text(json.dumps(records, indent=1), encoding="utf-8")
    for name in options.costs:
        print(name, *costs.MEASURES[name](options.work), sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
