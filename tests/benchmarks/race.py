"""Races Skerry against hand-written scripts, and measures its own costs. See docs/performance.md."""

import argparse
import json
import math
import statistics
from dataclasses import asdict, dataclass, field
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import LogLocator

from benchmarks import costs
from benchmarks.cases import CASES, Case, export, settings_of, states_of
from benchmarks.contenders import CORES, PEERS, Timing, run_peer, run_skerry
from tools.results import ROOT, Array

LIE_STEP = 0.01
SAMPLES = 3
OWN = {"Skerry": 1, "Skerry, 2 threads": 2}
COLOURS = dict(
    zip(OWN | PEERS, ("#000000", "#888888", "#0072b2", "#d55e00", "#e69f00", "#009e73", "#56b4e9"))
)


@dataclass
class Entry:
    contender: str
    scheme: str
    step: float
    error: float
    samples: list[Timing] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return statistics.median(sample.stepping for sample in self.samples)


Curve = list[Entry]


def bracket(error: float, curve: Curve) -> Curve:
    """The two steps between which the error is reached; the first or the last, if there are no such."""
    for k, entry in enumerate(curve):
        if entry.error <= error:
            return curve[max(k - 1, 0) : k + 1]
    return curve[-1:]


def time_to_reach(error: float, curve: Curve) -> float:
    """Interpolated in logarithms. Infinite if no step that was run reached it."""
    coarse, fine = bracket(error, curve)[0], bracket(error, curve)[-1]
    if coarse is fine:
        return fine.seconds if fine.error <= error else math.inf
    share = math.log(coarse.error / error) / math.log(coarse.error / fine.error)
    # The shorter step may be the cheaper one too.
    return min(float(coarse.seconds ** (1 - share) * fine.seconds**share), fine.seconds)


class Race:
    """One case: a curve of error against time for each contender and scheme."""

    def __init__(self, case: Case, work: Path, peers: list[str]) -> None:
        self.case, self.work = case, work
        self.curves: dict[tuple[str, str], Curve] = {}
        self.settings = settings_of(case, work)
        scripts = self.fastest_scripts(peers)
        converged, _ = run_skerry(
            case.scenario, self.settings | {"Time/Step": case.converged_step}, work / "converged"
        )
        export(converged, work)
        self.mass = converged.frame(0).node_areas()
        # The schemes treat the mass differently, so each has its own limit for short steps.
        self.limits = {"strang": states_of(converged)}

        entries = [self.enter(peer, "lie", LIE_STEP) for peer in {*scripts, *({"FreeFEM"} & set(peers))}]
        # These solve the same equations, and differ in their errors by round-off.
        self.error = max(entry.error for entry in entries) * (1 + 1e-6)
        others = [(script, scheme) for script in scripts for scheme in case.peer_schemes]
        for contender, scheme in [(own, "strang") for own in OWN] + others:
            for step in case.steps:
                if self.enter(contender, scheme, step).error <= self.error:
                    break
        # In turns, so that a busy spell of the machine falls on all alike.
        for _ in range(SAMPLES - 1):
            for curve in self.curves.values():
                for entry in bracket(self.error, curve):
                    entry.samples.append(self.timed(entry))

    def fastest_scripts(self, peers: list[str]) -> list[str]:
        """On one core and on two, by a few steps. FreeFEM's script has the thesis's scheme alone."""
        end = min(self.case.end, 2)
        settings = self.settings | {"Time/End": end, "Output/Every": end, "Time/Step": end / 10}
        if "Release cats" in self.case.scenario.read_text(encoding="utf-8"):
            settings["Release cats/Time"] = 0
        export(run_skerry(self.case.scenario, settings, self.work / "run")[0], self.work)
        scheme = self.case.peer_schemes[0]
        times = {
            peer: run_peer(peer, scheme, end / 20, self.work)[1].stepping
            for peer in peers
            if peer != "FreeFEM"
        }
        print(
            "  20 steps:", "; ".join(f"{peer} {seconds:.3g} s" for peer, seconds in times.items()), flush=True
        )
        ranked = sorted(times, key=times.__getitem__)
        alone = next(peer for peer in ranked if PEERS[peer] == 1)
        return list(dict.fromkeys([alone, ranked[0]]))

    def run(self, contender: str, scheme: str, step: float) -> tuple[Array, Timing]:
        if contender in CORES:
            return run_peer(contender, scheme, step, self.work)
        settings = self.settings | {"Time/Step": step}
        results, timing = run_skerry(self.case.scenario, settings, self.work / "run", OWN[contender])
        return states_of(results), timing

    def timed(self, entry: Entry) -> Timing:
        return self.run(entry.contender, entry.scheme, entry.step)[1]

    def limit_of(self, scheme: str) -> Array:
        kind = scheme if scheme in ("strang", "lie") else "crank-nicolson"
        if kind not in self.limits:
            coarse, fine = (
                run_peer("SciPy", kind, share * self.case.converged_step, self.work)[0] for share in (1, 0.5)
            )
            limit = fine + (fine - coarse) / (1 if kind == "lie" else 3)  # Richardson's extrapolation
            self.limits[kind] = limit.reshape(self.limits["strang"].shape)
        return self.limits[kind]

    def enter(self, contender: str, scheme: str, step: float) -> Entry:
        """The error is the root mean square, over species and times, of the relative L2 error."""
        states, timing = self.run(contender, scheme, step)
        exact = self.limit_of(scheme)
        squares, norms = (states.reshape(exact.shape) - exact) ** 2 @ self.mass, exact**2 @ self.mass
        entry = Entry(
            contender, scheme, step, math.sqrt(np.mean(squares[norms > 0] / norms[norms > 0])), [timing]
        )
        self.curves.setdefault((contender, scheme), []).append(entry)
        print(
            f"  {contender:18}{scheme:15} step {step:<5g} error {entry.error:8.2e}  "
            f"stepping {timing.stepping:7.3f} s  process {timing.process:6.1f} s  {timing.megabytes:5.0f} MB",
            flush=True,
        )
        return entry

    def store(self, file: Path) -> None:
        entries = [asdict(entry) for curve in self.curves.values() for entry in curve]
        record = {"nodes": len(self.mass), "error": self.error, "entries": entries}
        file.write_text(json.dumps(record, indent=1), encoding="utf-8")


class Outcome:
    """A race as it was stored, so that the cases need not be run at one sitting."""

    def __init__(self, file: Path) -> None:
        record = json.loads(file.read_text(encoding="utf-8"))
        self.nodes: int = record["nodes"]
        self.error: float = record["error"]
        self.curves: dict[tuple[str, str], Curve] = {}
        for fields in record["entries"]:
            entry = Entry(**fields | {"samples": [Timing(**sample) for sample in fields["samples"]]})
            self.curves.setdefault((entry.contender, entry.scheme), []).append(entry)

    def verdict(self) -> str:
        times = {key: time_to_reach(self.error, curve) for key, curve in self.curves.items()}
        fields = [f"{self.nodes:,}", f"{self.error:.1e}"]
        for own, cores in OWN.items():
            rivals = [key for key in times if key[0] in CORES and CORES[key[0]] <= cores and key[1] != "lie"]
            best, seconds = min(rivals, key=times.__getitem__), times[own, "strang"]
            fields += [
                f"{seconds:.3g} s",
                f"{times[best]:.3g} s, {', '.join(best)}",
                f"**{times[best] / seconds:.2g}**",
            ]
        lie = [seconds for (name, scheme), seconds in times.items() if scheme == "lie" and PEERS[name] == 1]
        return " | ".join([*fields, f"{min(lie) / times['Skerry', 'strang']:.2g}" if lie else ""])


def draw(races: dict[str, Outcome], file: Path) -> None:
    columns = min(len(races), 3 if len(races) < 7 else 4)
    rows = math.ceil(len(races) / columns)
    figure, panels = plt.subplots(
        rows, columns, figsize=(3.2 * columns, 3.2 * rows), squeeze=False, layout="constrained"
    )
    legend = {}
    for panel, (name, race) in zip(panels.flat, races.items()):
        for (contender, scheme), curve in race.curves.items():
            (legend[f"{contender}, {scheme}"],) = panel.loglog(
                [entry.seconds for entry in curve],
                [entry.error for entry in curve],
                {"lie": "*", "sdirk": "s--"}.get(scheme, "o-"),
                color=COLOURS[contender],
                markersize=9 if scheme == "lie" else 4,
            )
        panel.axhline(race.error, color="grey", linewidth=0.5)
        for axis in (panel.xaxis, panel.yaxis):
            low, high = axis.get_view_interval()
            if high < 30 * low:
                axis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if high < 4 * low else (1, 3)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        panel.set(
            title=f"{name}: {race.nodes:,} nodes", xlabel="stepping time (s)", ylabel="relative L2 error"
        )
    for panel in panels.flat[len(races) :]:
        panel.remove()
    figure.legend(
        legend.values(),
        legend.keys(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncol=columns,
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

    files = {name: options.work / f"race-{name}.json" for name in CASES}
    for name in options.cases:
        print(name, flush=True)
        Race(CASES[name], options.work, options.peers).store(files[name])
    races = {name: Outcome(file) for name, file in files.items() if file.exists()}
    if races:
        print(
            "\n| case | nodes | error | Skerry, one core | script | ratio "
            "| Skerry, two cores | script | ratio | ratio to `lie` |\n" + "|---" * 10 + "|"
        )
        print(
            *(f"| {name} | {race.verdict()} |" for name, race in races.items()),
            sep="\n",
            end="\n\n",
            flush=True,
        )
        draw(races, options.work / "work_precision.png")
    for name in options.costs:
        print(name, *costs.MEASURES[name](options.work), sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
