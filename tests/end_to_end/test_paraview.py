"""The results, in a real ParaView."""

import json
import subprocess
from pathlib import Path

import pytest
from conftest import attempt, scenario
from matplotlib.image import imread

from tools.results import Results, run, skerry

SHORT = {"Domain/Cell size": 0.6, "Time/Step": 0.05, "Time/End": 12.5, "Output/Every": 5}
INSPECT = """
import json, sys
from paraview import servermanager, simple
reader = simple.OpenDataFile(sys.argv[1])
sums = simple.IntegrateVariables(reader)
times = list(reader.TimestepValues) or [0]
sums.UpdatePipeline(times[-1])
data = servermanager.Fetch(sums).GetPointData()
print(json.dumps({"times": times, "cells": reader.CellData.keys(),
                  "totals": {name: data.GetArray(name).GetValue(0) for name in reader.PointData.keys()}}))
"""


def attempt_pvbatch(*arguments):
    # Without -noreset, the X server restarts between ParaView's connections, and may refuse one.
    command = ["xvfb-run", "-a", "-s", "-noreset", "pvbatch", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def pvbatch(*arguments):
    done = attempt_pvbatch(*arguments)
    assert done.returncode == 0 and "ERR" not in done.stderr + done.stdout, done.stderr + done.stdout
    return done.stdout


def inspect(file):
    Path("look.py").write_text(INSPECT)
    return json.loads(next(line for line in pvbatch("look.py", file).splitlines() if line.startswith("{")))


@pytest.mark.parametrize("ranks", [0, 3])
def test_times_arrays_and_integrals(ranks):
    assert attempt("run", scenario("marion/cats"), "-o", "out", settings=SHORT, ranks=ranks).returncode == 0
    results = Results(Path("out"))
    assert inspect("out/solution.pvd") == {
        "times": [0, 5, 10, 12.5],
        "cells": ["zone"],
        "totals": pytest.approx({name: results.series(name)[-1] for name in "BC"}, rel=1e-9),
    }


def test_the_script_renders_pictures_and_a_film():
    run(scenario("marion/cats"), Path("l'île"), SHORT)
    pvbatch("l'île/view.py", "--time", "0", "12.5", "--film", "film.ogv")
    first, last = imread("l'île/view-0.png"), imread("l'île/view-12.5.png")
    assert first.shape[:2] == (640, 1280)
    for view in (slice(0, 640), slice(640, 1280)):
        assert (abs(first - last)[60:, view].max(axis=2) > 0.1).mean() > 0.005
    assert Path("l'île/film.ogv").read_bytes().startswith(b"OggS")
    between = attempt_pvbatch("l'île/view.py", "--time", "7")
    assert between.returncode != 0 and "The nearest is at 5." in between.stdout + between.stderr


def test_the_script_draws_an_interval_as_curves():
    run(scenario("camara/cascade"), Path("out"), {"Time/End": 10})
    pvbatch("out/view.py")
    red, _, blue = imread("out/view.png")[:, :, :3].transpose(2, 0, 1)
    assert (blue - red > 0.4).sum() > 500


def test_the_map_of_establishment_opens():
    found = json.loads(
        skerry("analyse", scenario("marion/cats"), "--json", "-o", "maps", "--set", "Domain/Cell size=0.6")
    )["establishment"][0]
    # The cats' rate is r_c wherever there are birds, so the eigenfunction is 1 on every island.
    assert inspect(found["map"])["totals"]["eigenfunction_C"] == pytest.approx(
        sum(island["area"] for island in found["islands"]), rel=1e-6
    )
