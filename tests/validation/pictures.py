"""The pictures of docs/validation.md."""

from collections.abc import Callable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from tools.results import ROOT, Results, fresh_sweep, read_rows, skerry

IMAGES = ROOT / "docs/images"


def swept(scenario: str, folder: Path, settings: dict[str, object], *varied: str) -> list[dict[str, str]]:
    skerry(*fresh_sweep(ROOT / f"params/{scenario}.prm", folder, settings, *varied))
    return read_rows(folder / "sweep.csv")


def region_map(work: Path) -> None:
    rows = swept(
        "thesis/fig_1_4_6",
        work / "regions",
        {"Time/End": 400},
        "Parameters/r_b=0.025:2.475:50",
        "Parameters/r_c=0.02:1.98:50",
    )[::2]
    fates = [
        0
        if row["extinction_time"]
        else 1
        if float(row["final_total"]) < 0.1 * float(row["max_total"]) + 1e-300
        else 2
        for row in rows
    ]
    colours = ["#f0b48c", "#f5eda0", "#8cc3e6"]
    figure, axes = plt.subplots(figsize=(6.6, 4), layout="constrained")
    axes.imshow(
        np.reshape(fates, (50, 50)).T,
        origin="lower",
        extent=(0, 2.5, 0, 2),
        cmap=ListedColormap(colours),
        vmin=0,
        vmax=2,
    )
    for line in (((0, 2.5), (1, 1)), ((1, 1), (1, 2)), ((0, 1, 2), (0, 1, 0))):
        axes.plot(*line, "k", linewidth=1)
    for name, place in {
        "I": (0.3, 0.7),
        "II": (0.5, 1.5),
        "III": (1.7, 1.5),
        "IV": (2, 0.6),
        "V": (1, 0.4),
    }.items():
        axes.text(*place, name, ha="center", size=14)
    axes.set(xlabel="$r_b$", ylabel="$r_c$")
    labels = ("extinct in finite time", "decaying for ever", "coexisting")
    axes.legend(
        handles=[Patch(color=c, label=label) for c, label in zip(colours, labels)],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )
    figure.savefig(IMAGES / "regions.png", dpi=100, bbox_inches="tight")


def cascade(work: Path) -> str:
    rows = swept("camara/cascade", work / "cascade", {}, "Parameters/b=0.19:0.26:36")[::2]
    section = [row for row in read_rows(work / "cascade/poincare.csv") if row["species"] == "u"]
    b = [float(row["Parameters/b"]) for row in rows]
    figure, (upper, lower) = plt.subplots(
        2, figsize=(6.6, 4.8), sharex=True, layout="constrained", height_ratios=(2, 1)
    )
    upper.fill_between(
        b,
        *([float(row[key]) for row in rows] for key in ("min_total", "max_total")),
        color="#d5dae1",
        label="range",
    )
    upper.plot(b, [float(row["mean_total"]) for row in rows], color="#e69f00", label="mean")
    upper.plot(
        [float(row["Parameters/b"]) for row in section],
        [float(row["total"]) for row in section],
        ".",
        color="#0072b2",
        label="Poincaré section",
    )
    upper.set(yscale="log", ylabel="total prey")
    upper.legend(frameon=False, loc="upper right")
    lower.plot(b, [float(row["lyapunov"]) for row in rows], "k.-")
    lower.set(xlabel="b", ylabel="Lyapunov exponent")
    lower.grid(alpha=0.3)
    figure.savefig(IMAGES / "cascade.png", dpi=100)
    regimes: dict[str, list[float]] = {}
    for value, row in zip(b, rows):
        regimes.setdefault(row["regime"], []).append(value)
    return "; ".join(
        f"{name} at {len(values)} values from b = {min(values):g} to {max(values):g}"
        for name, values in regimes.items()
    )


def rescue(work: Path) -> str:
    figure, axes = plt.subplots(figsize=(6.6, 3.4), layout="constrained")
    brackets = []
    for cell, step, style in ((0.025, 0.1, "s--"), (0.0125, 0.05, "o-")):
        rows = swept(
            "thesis/fig_6_4_4",
            work / f"rescue-{cell}",
            {"Domain/Cell size": cell, "Time/Step": step},
            "Parameters/d=1e-3:1e-2:13:log",
        )
        centre = [row for row in rows if (row["zone"], row["species"]) == ("centre", "B")]
        d, birds = (np.array([float(row[key]) for row in centre]) for key in ("Parameters/d", "mean_total"))
        axes.loglog(d, np.maximum(birds / 0.09, 1e-12), style, label=f"cell {cell}, step {step}")
        first = int(np.argmax(birds / 0.09 > 5e-3))
        brackets.append(f"between d = {d[first - 1]:.2g} and {d[first]:.2g} with cells of {cell}")
    axes.set(xlabel="d", ylabel="mean density of birds in the centre")
    axes.legend(frameon=False)
    figure.savefig(IMAGES / "rescue.png", dpi=100)
    return ", and ".join(brackets)


def fields(results_of: Callable[[str], Results]) -> None:
    shown = [
        ("Fig. 7.3.2", "C"),
        ("Fig. 7.3.2, `lie`", "C"),
        ("Fig. 7.3.5", "B"),
        ("Fig. 7.3.7", "C"),
        ("2D, Fig. 4", "u"),
        ("2D, eq. 36", "u"),
        ("2D, French version", "u"),
        ("2D", "P"),
    ]
    figure, panels = plt.subplots(2, 4, figsize=(12, 5.2), layout="constrained")
    for panel, (name, species) in zip(panels.flat, shown):
        results = results_of(name)
        frame = results.frame(-1)
        figure.colorbar(
            panel.tripcolor(*frame.points.T, frame.cells, frame.arrays[species], shading="gouraud"),
            shrink=0.8,
        )
        title = "Prey-taxis" if name == "2D" else name.replace("`", "")
        panel.set_title(f"{title}: {species} at t = {results.times[-1]:g}", size=10)
        panel.set(aspect=1, xticks=[], yticks=[])
        panel.margins(0)
    figure.savefig(IMAGES / "fields.png", dpi=85)
