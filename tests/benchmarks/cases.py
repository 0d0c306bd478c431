"""The problems of the race, and their export to the peers."""

import configparser
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tools.results import ROOT, Array, Results, skerry

INVASION = ROOT / "tests/benchmarks/invasion.prm"
DEMO = ROOT / "params/kerguelen/invasion.prm"
STEPS = (1, 0.5, 0.25, 0.1, 0.05)


@dataclass
class Case:
    scenario: Path
    end: float
    cell: float | None  # of the Kerguelen mesh, in km
    steps: tuple[float, ...]  # of the second-order schemes
    converged_step: float
    settings: dict[str, object] = field(default_factory=dict)
    peer_schemes: tuple[str, ...] = ("crank-nicolson",)


CASES = {
    "small": Case(INVASION, 4, 0.5, STEPS, 0.004),
    "medium": Case(INVASION, 2, 0.26, STEPS, 0.005),
    "large": Case(INVASION, 0.4, 0.079, (0.2, 0.1, 0.02), 0.004),
    "stiff": Case(
        INVASION,
        1,
        0.26,
        (0.25, 0.1, 0.05, 0.025),
        0.004,
        {"Parameters/d_b": 10, "Parameters/d_r": 50, "Parameters/d_c": 200},
        ("crank-nicolson", "sdirk"),
    ),
    "spirals": Case(
        ROOT / "params/camara/spirals.prm",
        6,
        None,
        (2, 1, 0.5, 0.25, 0.125),
        0.02,
        {
            # One spiral that is already turning, so that a short window has its dynamics.
            "Parameters/phase": "atan2(y - 450, x - 450) - sqrt((x - 450)^2 + (y - 450)^2) / 15",
            "Initial/u": "u_0 * (1 + 0.9*cos(phase))",
            "Initial/v": "v_0 * (1 + 0.3*sin(phase))",
        },
    ),
}


def kerguelen_mesh(cell: float, work: Path) -> Path:
    """Kept between races, since the largest takes minutes."""
    mesh = work / f"kerguelen-{cell}.msh"
    outlines = ROOT / "meshes/kerguelen"
    if not mesh.exists():
        skerry(
            "mesh",
            outlines / "coast.geojson",
            "--size",
            cell,
            "--band",
            "coast=2",
            "--rest",
            "inland",
            "--zone",
            f"ice={outlines}/cook_ice_cap_schematic.geojson",
            "-o",
            mesh,
        )
    return mesh


def settings_of(case: Case, work: Path) -> dict[str, object]:
    domain: dict[str, object] = {"Domain/Mesh": kerguelen_mesh(case.cell, work)} if case.cell else {}
    return {
        **domain,
        **case.settings,
        "Time/End": case.end,
        "Output/Every": case.end,
        "Output/Digits": "all",
        "Output/Checkpoint every": 1e9,
        "Accuracy/Estimate": False,
    }


def parameters_of(results: Results) -> configparser.ConfigParser:
    """The sections of the run's scenario.prm."""
    text = (results.folder / "scenario.prm").read_text(encoding="utf-8")
    lines = [
        f"[{line[11:]}]" if line.startswith("subsection ") else line.removeprefix("  set ")
        for line in text.splitlines()
        if line != "end"
    ]
    parser = configparser.ConfigParser(interpolation=None)
    parser.read_string("\n".join(lines))
    return parser


def states_of(results: Results) -> Array:
    """[time][species][node], after the start."""
    frames = [results.frame(k) for k in range(1, len(results.times))]
    return np.array([[frame.arrays[name] for name in results.species] for frame in frames])


def export(results: Results, folder: Path, factors: tuple[float, ...] = (1,)) -> None:
    """The mesh, the first frame and the nodal coefficients of a run, in the form that each peer reads."""
    first, sections = results.frame(0), parameters_of(results)
    everywhere = sections["Parameters"]
    initial = np.array([first.arrays[name] for name in results.species])
    growth, crowding = np.zeros_like(initial), np.zeros_like(initial)
    cell_growth, cell_crowding = np.zeros((2, len(initial), len(first.cells)))
    is_invasion = len(initial) == 3
    for name, zone in results.summary["zones"].items() if is_invasion else ():
        values = {**everywhere, **sections[f"Zone {name}" if f"Zone {name}" in sections else "Parameters"]}
        is_inside = first.arrays["zone"] == zone["id"]
        share = first.node_areas(is_inside) / first.node_areas()
        for s, letter in enumerate("br"):
            rate, capacity = float(values[f"r_{letter}"]), float(values[f"k_{letter}"])
            own_crowding = rate / capacity if capacity else 1e200
            growth[s] += share * rate
            crowding[s] += share * own_crowding
            cell_growth[s, is_inside], cell_crowding[s, is_inside] = rate, own_crowding
    constants = [
        float(everywhere[key])
        for key in (("alpha", "mu_b", "mu_r", "r_c") if is_invasion else ("a", "b", "e_1", "e_2"))
    ]
    diffusivity = [float(everywhere[f"d_{name}"]) for name in results.species]
    end = results.summary["end"]
    # A species that was absent is released where it first shows.
    states = states_of(results)
    was_absent = ~np.concatenate([[initial], states[:-1]]).any(axis=2, keepdims=True)
    np.savez(
        folder / "problem.npz",
        points=first.points,
        cells=first.cells,
        initial=initial,
        growth=growth,
        crowding=crowding,
        cell_growth=cell_growth,
        cell_crowding=cell_crowding,
        constants=constants,
        diffusivity=diffusivity,
        times=results.times[1:],
        released=states * was_absent,
        factors=factors,
    )

    with open(folder / "freefem.msh", "w", encoding="ascii") as file:
        print(len(first.points), len(first.cells), 0, file=file)
        np.savetxt(file, first.points, "%.17g %.17g 0")
        np.savetxt(file, first.cells + 1, "%d %d %d 0")
    with open(folder / "freefem.txt", "w", encoding="ascii") as file:
        print(len(initial), end, file=file)
        for values_list in (
            constants,
            diffusivity,
            *(a[s] for s in range(len(initial)) for a in (initial, growth, crowding)),
        ):
            print(*values_list, file=file)
