"""Scenarios made of settings alone, on unstructured meshes."""

import json
from pathlib import Path

import numpy as np
from conftest import attempt
from tools.results import Results, read_rows, skerry

ONE = {"Model/Name": "custom", "Model/Species": "u", "Model/Rates/u": "0", "Parameters/d_u": 1, "Time/End": 1}


def boxes(size, **zones):
    """Meshes rectangles (x, y, width, height) without structure. Those that touch are one island."""
    lines = ['SetFactory("OpenCASCADE");', "Mesh.Algorithm = 5;"]
    for k, (x, y, width, height) in enumerate(zones.values(), 1):
        lines.append(f"Rectangle({k}) = {{{x}, {y}, 0, {width}, {height}}};")
    lines.append(f"BooleanFragments{{Surface{{1:{len(zones)}}}; Delete;}}{{}}" if len(zones) > 1 else "")
    lines += [f'Physical Surface("{name}") = {{{k}}};' for k, name in enumerate(zones, 1)]
    Path("boxes.geo").write_text("\n".join(lines) + "\n")
    skerry("mesh", "boxes.geo", "--size", size, "-o", f"boxes-{size}.msh")
    return {"Domain/Mesh": f"boxes-{size}.msh"}


def empty():
    Path("empty.prm").write_text("")
    return "empty.prm"


def perform(command, settings, *options, ranks=0):
    done = attempt(command, empty(), *options, settings=ONE | settings, ranks=ranks)
    assert done.returncode == 0, done.stderr
    return done


def simulate(settings, *options, folder="out", ranks=0):
    """With a record at the start and one at the end, unless the settings ask for more."""
    every = {"Output/Every": (ONE | settings)["Time/End"]}
    perform("run", every | settings, "-o", folder, *options, ranks=ranks)
    return Results(Path(folder))


def analysis(settings, *options):
    return json.loads(perform("analyse", settings, "--json", *options).stdout)


def eigenvalue(settings, *options):
    return analysis(settings, *options)["establishment"][0]["eigenvalue"]


def column(results, table, name, **chosen):
    rows = read_rows(results.folder / f"{table}.csv")
    return np.array([float(row[name]) for row in rows if all(row[k] == v for k, v in chosen.items())])


def orders(errors):
    return np.log2(np.abs(errors[:-1]) / np.abs(errors[1:]))


def moments(frame, species="u"):
    """The total, the mean place and the variance along each axis."""
    weights = frame.node_areas() * frame.arrays[species]
    mean = np.average(frame.points, axis=0, weights=weights)
    return weights.sum(), mean, np.average((frame.points - mean) ** 2, axis=0, weights=weights)
