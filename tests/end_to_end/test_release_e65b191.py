"""What the second release stored must still open, report and resume."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
import skerry
from conftest import attempt

from tools.results import ROOT, Results, read_rows

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")


@pytest.fixture(autouse=True)
def stored(in_scratch_folder):
    """As if the project had been made here."""
    shutil.copytree(ROOT / "tests/releases/e65b191", ".", dirs_exist_ok=True)
    for file in Path().rglob("*.prm"):
        file.write_text(file.read_text().replace("/tmp/island", str(Path.cwd())))


def notes(*words, settings=None):
    done = attempt(*words, settings=settings)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_each_kind_of_result_opens_and_is_reported():
    assert skerry.open_results("verified").total("P")[-1] == pytest.approx(5 * math.exp(2))
    assert skerry.open_results("replicates").chance.probability("P") == 0.44
    assert skerry.open_results("fit").best["r"] == pytest.approx(0.502985)
    assert skerry.open_results("plan").values("effort") == pytest.approx([300 / 400], rel=1e-5)
    assert skerry.open_results("sweep").table()["final_total"] == pytest.approx(5 * np.exp([0, 1, 2]))
    for folder in ("replicates", "fit", "plan", "plan/run", "sweep", "verified"):
        page = skerry.report(folder).read_text()
        assert "/tmp/" not in page
    assert "Every fate holds" in page


# That release had no mass correction, and nor has a species that is simulated as individuals.
UNCORRECTED = {"Chance/Replicates": 1, "Chance/Deaths/P": 0}


def test_its_scenarios_run_again():
    for name in ("fit/fitted.prm", "plan/plan.prm", "sweep/scenario.prm", "replicates/scenario.prm"):
        assert skerry.load(name, quiet=True).end == 4
    traps = skerry.load("stopped/scenario.prm", UNCORRECTED | {"Time/Step": 0.001}, quiet=True).run()
    assert traps.total("P")[1] == pytest.approx(
        float(read_rows(Path("stopped/totals.csv"))[-1]["total"]), rel=1e-4
    )


def test_a_stopped_run_with_traps_resumes(needs_gmsh_of_releases):
    before = Path("stopped/totals.csv").read_text()
    assert "Resuming at t = 0.517" in notes("run", "rats.prm", "-o", "stopped", "--resume")
    assert Path("stopped/totals.csv").read_text().startswith(before)
    resumed = Results(Path("stopped")).series("P")
    low, high = (
        skerry.load("rats.prm", method | {"Time/Step": 0.001}, quiet=True).run().total("P")
        for method in ({}, UNCORRECTED)
    )
    assert np.all((resumed > (1 - 1e-4) * low) & (resumed < (1 + 1e-4) * high))
    caught = sum(float(row["caught"]) for row in read_rows(Path("stopped/catches.csv")))
    assert caught == pytest.approx(resumed[0] - resumed[-1])


def test_a_prepared_run_serves_when_that_is_asked_for():
    words, step = ("run", "rats.prm", "-o", "prepared"), {"Time/Step": 0.01}
    assert "passed over" not in notes(*words, "--resume", settings=step)
    prepared = Results(Path("prepared")).series("P")
    assert "another build" in notes(*words, settings=step)
    assert Results(Path("prepared")).series("P") == pytest.approx(prepared, rel=1e-9)


def test_replicates_a_fit_a_plan_and_a_sweep_go_on():
    more = {"Chance/Replicates": 300}
    assert "200 of 300 replicates" in notes(
        "run", "chance.prm", "-o", "replicates", "--resume", settings=more
    )
    words = "optimise", "hunt.prm", "--posterior", "fit", "-o", "plan", "--starts", 1, "--resume"
    assert "Resuming" in notes(*words, settings={"Goal/Draws": 2})
    assert json.loads(Path("plan/plan.json").read_text())["cost"] == pytest.approx(300, rel=1e-5)
    draws = np.loadtxt("fit/draws.csv", skiprows=1)
    assert "Resuming" in notes("fit", "counts.prm", "-o", "fit", "--draws", 40, "--starts", 2, "--resume")
    assert np.loadtxt("fit/draws.csv", skiprows=1) == pytest.approx(draws, rel=1e-8)
    words = "sweep", "growth.prm", "--vary", "Parameters/r=0,0.25,0.5", "-o", "sweep"
    assert "3 of 3 runs are already done" in notes(*words, "--resume")
    assert "Resuming" not in notes(*words)


def test_its_files_are_kept_when_they_are_replaced():
    """Its lists have no checksums, so any file may have been edited."""
    before = Path("verified/totals.csv").read_text()
    assert "holds a fit" in attempt("run", "growth.prm", "-o", "fit").stderr
    notes("verify", "growth.prm", "-o", "verified")
    assert "earlier-results-2" in notes("run", "growth.prm", "-o", "verified", settings={"Time/End": 2})
    assert Path("verified/earlier-results-2/totals.csv").read_text() == before
    assert not Path("verified/verification.json").exists()
