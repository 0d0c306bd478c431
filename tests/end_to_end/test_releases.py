"""What released versions stored must still open, report and resume."""

import json
import math
import shutil
from pathlib import Path

import pytest
from conftest import attempt

from tools.results import ROOT, Results, read_rows, run, skerry


@pytest.fixture(autouse=True)
def stored(in_scratch_folder):
    shutil.copytree(ROOT / "tests/releases/3d73754", ".", dirs_exist_ok=True)


def logistic(r, time):
    return 100 / (1 + 9 * math.exp(-r * time))


def resumed(scenario, folder, settings=None):
    before = Path(folder, "totals.csv").read_text()
    done = attempt("run", scenario, "-o", folder, "--resume", settings=settings)
    assert done.returncode == 0 and "Resuming at t = " in done.stderr, done.stderr
    assert Path(folder, "totals.csv").read_text().startswith(before)
    return Results(Path(folder))


def page_data(folder):
    skerry("report", folder)
    page = Path(folder, "report.html").read_text()
    return json.JSONDecoder().raw_decode(page, page.index('{"version"'))[0]


def test_a_mesh_keeps_its_zones_and_its_system():
    then = Results(Path("finished")).summary
    now = run(Path("cats.prm"), Path("again")).summary
    assert (now["nodes"], now["cells"], now["crs"]) == (then["nodes"], then["cells"], then["crs"])
    assert now["zones"] == {name: pytest.approx(zone) for name, zone in then["zones"].items()}


def test_finished_runs_and_a_sweep_are_reported():
    (island,) = page_data("finished")["runs"]
    assert island["totals"]["values"]["all"]["C"][-1] == pytest.approx(578.7, rel=1e-4)
    assert island["pictures"]["times"] == [0, 2, 4, 6]
    assert page_data("point")["runs"][0]["totals"]["times"] == [0, 1, 2]
    assert page_data("sweep")["sweep"]["table"]["Parameters/r"] == [0.5, 1, 1.5, 2]


def test_a_stopped_run_resumes():
    # The totals start on the eigenvector (3, 1), whose eigenvalue is 1.
    assert resumed("stages.prm", "stopped").series("A")[-1] == pytest.approx(math.exp(4), rel=1e-6)


def test_finished_runs_go_on_to_a_later_end():
    assert resumed("logistic.prm", "point", {"Time/End": 4}).series("P")[-1] == pytest.approx(logistic(1, 4))
    longer = resumed("cats.prm", "finished", {"Time/End": 10})
    unbroken = run(Path("cats.prm"), Path("unbroken"), {"Time/End": 10})
    assert longer.series("C") == pytest.approx(unbroken.series("C"), rel=1e-3)
    assert len(longer.frame_files()) == 6


def test_a_sweep_resumes_from_its_journal():
    journal = Path("sweep/journal/0.txt")
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:2]))
    done = attempt("sweep", "logistic.prm", "--vary", "Parameters/r=0.5,1,1.5,2", "-o", "sweep", "--resume")
    assert "2 of 4 runs are already done" in done.stderr
    totals = [float(row["final_total"]) for row in read_rows(Path("sweep/sweep.csv"))]
    assert totals == pytest.approx([logistic(r, 2) for r in (0.5, 1, 1.5, 2)])


def test_a_key_that_an_old_release_lacked_is_no_change_while_it_has_its_default():
    stored = json.loads(Path("sweep/sweep.json").read_text())
    del stored["settings"]["Time/Tolerance"]
    Path("sweep/sweep.json").write_text(json.dumps(stored))
    again = ["sweep", "logistic.prm", "--vary", "Parameters/r=0.5,1,1.5,2", "-o", "sweep", "--resume"]
    assert "Time/Tolerance was not set" in attempt(*again, settings={"Time/Tolerance": 1e-6}).stderr
    assert "4 of 4 runs are already done" in attempt(*again).stderr


@pytest.mark.parametrize("name", ["habitats", "diagonal"])
def test_a_run_keeps_the_mesh_that_it_began_on(name, request):
    """Today's rules make other zones of these scenarios, and so other meshes."""
    if name == "habitats":
        request.getfixturevalue("needs_gmsh_of_releases")
    then = Results(Path(name)).summary
    assert run(Path(f"{name}.prm"), Path("anew")).summary["nodes"] != then["nodes"]
    for end in (2, 3):
        results = resumed(f"{name}.prm", name, {"Time/End": end})
        assert results.summary["zones"] == {key: pytest.approx(zone) for key, zone in then["zones"].items()}
        assert results.series("P", column="mean")[-1] == pytest.approx(logistic(1, end))


def test_a_coastline_is_meshed_again_only_by_the_gmsh_that_meshed_it(has_gmsh_of_releases):
    before = Path("habitats/totals.csv").read_text()
    done = attempt("run", "habitats.prm", "-o", "habitats", "--resume", settings={"Time/End": 2})
    is_refused = done.returncode == 2 and "only Gmsh 4.8" in done.stderr
    assert is_refused == (not has_gmsh_of_releases)
    assert (Path("habitats/totals.csv").read_text() == before) == is_refused


def test_a_migrated_run_stores_its_mesh_and_then_resumes_on_that(needs_gmsh_of_releases):
    nodes = Results(Path("habitats")).summary["nodes"]
    resumed("habitats.prm", "habitats", {"Time/End": 2})
    stored = Path("habitats/checkpoints/mesh.stored")
    assert stored.read_bytes().startswith(b"SKERRY-RUN-MESH 1\n")
    assert resumed("habitats.prm", "habitats", {"Time/End": 3}).summary["nodes"] == nodes
