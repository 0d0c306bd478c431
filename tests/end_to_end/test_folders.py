"""Results are never lost, and stored work is never reused once what it came from has changed."""

import gc
import json
import math
import pickle
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import skerry
from conftest import attempt, refusal
from fits import without
from tables import POINT, SQUARE, coast, load, observed, table
from tools.maps import square_island, write_raster
from tools.results import Results, read_rows
from trials import empty

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")
COUNTS = "time,count\n1,13\n2,18\n3,25\n"
HUNT = {"Choice effort/Range": "0, 2", "Control/Rate": "effort", "Goal/Minimise": "P"}
HUNT |= {"Goal/Spending": "effort", "Goal/Budget": 2, "Goal/Draws": 2}


def contents(folder):
    return {file: file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def fitted(folder="fit", text=COUNTS, draws=40, **options):
    return load(observed(text)).fit(folder=folder, draws=draws, starts=1, **options)


def perform(kind, folder, **options):
    study = load(observed(COUNTS) | HUNT if kind == "fit" else POINT | HUNT)
    if kind == "run":
        return study.write(folder, **options)
    if kind == "fit":
        return study.fit(folder=folder, draws=0, starts=1, **options)
    if kind == "plan":
        return study.optimise(folder=folder, starts=1, **options)
    return study.sweep({"r": [0, 1]}, folder=folder, **options)


@pytest.mark.parametrize("first", ["run", "fit", "plan", "sweep"])
def test_no_command_replaces_another_kinds_results_unasked(first):
    for second in {"run", "fit", "plan", "sweep"} - {first}:
        perform(first, second)
        before = contents(second)
        with pytest.raises(skerry.InputError, match=f"holds a {first}.*--overwrite"):
            perform(second, second)
        assert contents(second) == before
        perform(second, second, overwrite=True)
        perform(second, "fresh" + second)
        names = [
            {file.relative_to(folder) for file in contents(folder)} for folder in (second, "fresh" + second)
        ]
        assert names[0] == names[1]


def test_the_command_line_keeps_a_fit():
    fitted()
    before = contents("fit")
    for words in (
        ["run"],
        ["run", "--resume"],
        ["run", "--prepare"],
        ["sweep", "--vary", "Parameters/r=1,2"],
    ):
        assert "holds a fit" in refusal(*words, empty(), "-o", "fit", settings=POINT)
    for words in (
        ["fit/fitted.prm"],
        [table("subsection Parameters\n set r = 1\nend\n", "a.prm"), "--posterior", "fit"],
    ):
        assert "which this command reads" in refusal(
            "run", *words, "-o", "fit", "--overwrite", settings=without(POINT, "Parameters")
        )
    assert contents("fit") == before
    shutil.rmtree("fit/journal")
    assert "cannot resume" in refusal("fit", empty(), "-o", "fit", "--resume", settings=observed(None))
    assert attempt("run", empty(), "-o", "fit", "--overwrite", settings=POINT).returncode == 0
    assert not Path("fit/fit.json").exists()


def test_a_sweep_keeps_a_file_that_any_of_its_runs_reads():
    fitted()
    shutil.copy("fit/draws.csv", "copy.csv")
    before = contents("fit")
    study = load(POINT | {"Posterior/Draws": "copy.csv", "Posterior/Runs": 3})
    with pytest.raises(skerry.InputError, match="holds draws.csv, which this command reads"):
        study.sweep({"Posterior/Draws": ["copy.csv", "fit/draws.csv"]}, folder="fit", overwrite=True)
    assert contents("fit") == before


def test_a_plans_run_and_a_page_of_the_users_are_kept():
    perform("plan", "plan")
    before = contents("plan")
    with pytest.raises(skerry.InputError, match="the run of the plan"):
        perform("run", "plan/run")
    Path("mine.html").write_text("mine")
    assert "no report of Skerry's" in refusal("report", "plan", "-o", "mine.html")
    assert contents("plan") == before and Path("mine.html").read_text() == "mine"
    assert [attempt("report", "plan", "-o", "new.html").returncode for _ in range(2)] == [0, 0]


def test_a_linked_folder_of_data_moves_with_the_project():
    for folder in ("store", "project", "elsewhere"):
        Path(folder).mkdir()
    Path("store/r.csv").write_text("time,w\n0,0.5\n10,0.5\n")
    Path("project/data").symlink_to(Path("store").resolve())
    Path("project/a.prm").write_text(load(POINT).scenario + "subsection Series\n set w = data/r.csv\nend\n")
    assert attempt("run", "project/a.prm", "-o", "project/out").returncode == 0
    shutil.move("project", "elsewhere")
    assert attempt("run", "elsewhere/project/out/scenario.prm", "-o", "again").returncode == 0


def test_a_run_keeps_the_map_of_a_plan_that_was_in_a_temporary_folder():
    plan = load(SQUARE | HUNT | {"Choice effort/By": "place"}).optimise(starts=1)
    first = skerry.load(plan.scenario).write("first").total("P")[-1]
    del plan
    gc.collect()
    for _ in range(2):
        assert skerry.load("first/scenario.prm").write("first").total("P")[-1] == pytest.approx(first)


def test_a_finished_fit_stays_whole_until_the_next_is_complete():
    with_effort = observed("time,count,effort\n1,13,1\n2,18,1\n", Expected="effort * P")
    load(with_effort).fit(folder="fit", draws=40, starts=1)
    skerry.report("fit")
    before = contents("fit")
    table("time,count,effort\n1,13,1\n2,18,0\n")
    with pytest.raises(skerry.InputError):
        load(with_effort).fit(folder="fit", draws=40, starts=1)
    assert contents("fit") == before

    table("time,count,effort\n1,13,1\n2,19,1\n")
    words = ["fit", empty(), "-o", "fit", "--draws", 4000]

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    assert attempt(*words, settings=with_effort, preexec_fn=fill_the_disk).returncode == 1
    assert {file: file.read_bytes() for file in before} == before
    assert "Resuming" in attempt(*words, settings=with_effort).stderr
    assert len(read_rows(Path("fit/draws.csv"))) == 4000
    assert not Path("fit/report.html").exists() and not list(Path("fit").glob(".skerry-r*"))


def test_only_the_content_that_skerry_wrote_is_deleted():
    probed = SQUARE | {"Output/Probe/At": "1, 1", "Output/Every": 5}
    load(probed).write("out")
    Path("out/probes.csv").write_text("the only copy")
    edited = Path("out/totals.csv").read_text().replace("time", "year")
    Path("out/totals.csv").write_text(edited)
    load(POINT).write("out")
    assert Path("out/probes.csv").read_text() == "the only copy"
    assert Path("out/edited-totals-1.csv").read_text() == edited
    assert not list(Path("out").glob("solution*"))
    Path("out/totals.csv").write_text(COUNTS)
    with pytest.raises(skerry.InputError, match="which this command reads"):
        load(observed(None, name="out/totals.csv")).fit(folder="out", overwrite=True)
    assert Path("out/totals.csv").read_text() == COUNTS


def test_an_edited_map_makes_way_when_its_name_is_needed():
    study = load(SQUARE | {"Output/GeoTIFF": True})
    study.write("out")
    Path("out/geotiff/solution-00001.tif").write_text("mine")
    study.write("out")
    assert Path("out/geotiff/edited-solution-00001-1.tif").read_text() == "mine"


def test_a_sweep_runs_again_where_a_file_has_changed_or_has_come():
    def totals(*options):
        settings = POINT | {"Parameters/r": "rain", "Time/End": 1}
        words = ["sweep", empty(), "--vary", "Series/rain=a.csv,b.csv,c.csv", "-o", "out", *options]
        done = attempt(*words, settings=settings)
        rows = read_rows(Path("out/sweep.csv"))
        return [math.log(float(row["final_total"] or "nan") / 10) for row in rows], done.stderr

    table("t,rain\n0,1\n1,1\n", "a.csv")
    table("t,rain\n0,2\n1,2\n", "b.csv")
    assert totals()[0] == pytest.approx([1, 2, math.nan], nan_ok=True)
    table("t,rain\n0,3\n1,3\n", "b.csv")
    table("t,rain\n0,4\n1,4\n", "c.csv")
    assert "cannot resume" in totals("--resume")[1]
    rates, notes = totals()
    assert rates == pytest.approx([1, 3, 4]) and "1 of 3 runs are already done" in notes


@pytest.mark.parametrize("side_file, matters", [("a.TFW", True), ("a.tif.aux.xml", True), ("a.R", False)])
def test_side_files_count_in_any_letter_case(side_file, matters):
    raster = write_raster("a.tif", [np.ones((2, 2))])
    settings = coast() | {"Domain/Coastline": square_island(), "Rasters/v": raster, "Initial/P": "v"}
    study = load(settings)
    study.write("out")
    Path(side_file).write_text("<PAMDataset/>")
    if not matters:
        assert study.write("out", resume=True).times[-1] == 5
        return
    with pytest.raises(skerry.InputError, match="has changed since this study"):
        study.write("out", resume=True)
    with pytest.raises(skerry.InputError, match="cannot resume.*Rasters/v"):
        load(settings).write("out", resume=True)


@pytest.mark.parametrize("key, resumes", [("the build of Skerry", True), ("the model's equations", False)])
def test_another_builds_work_is_reused_only_when_asked(key, resumes):
    def notes(*options):
        return attempt(
            "sweep", empty(), "--vary", "Parameters/r=0,1", "-o", "out", *options, settings=POINT
        ).stderr

    def age_the_record():
        record = json.loads(Path("out/sweep.json").read_text())
        (stored,) = [name for name in record["settings"] if key in name]
        record["settings"][stored] = "another"
        Path("out/sweep.json").write_text(json.dumps(record))

    notes()
    age_the_record()
    assert ("Resuming" if resumes else "cannot resume") in notes("--resume")
    assert "Resuming" not in notes()
    assert "Resuming" in notes()


def test_a_variant_does_not_take_the_mesh_of_a_file_that_has_changed():
    study = load(POINT | {"Parameters/d_p": 0})
    for lat in (0, 60):
        area = study.variant(
            {key: coast(10, lat)[key] for key in ("Domain/Coastline", "Domain/Cell size")}
        ).node_areas.sum()
        assert area == pytest.approx(11.13**2 * math.cos(math.radians(lat)), rel=0.01)


def test_a_verification_is_not_added_to_a_run_on_other_data():
    settings = POINT | {"Parameters/r": "rain", "Series/rain": table("t,rain\n0,1\n5,1\n")}
    load(settings).write("out")
    table("t,rain\n0,2\n5,1\n")
    with pytest.raises(skerry.InputError, match="Series/rain"):
        load(settings).verify(folder="out")


TRAPS = {"Control traps/Sites": "traps.csv", "Control traps/g0": 0.05, "Control traps/Sigma": "400 m"}
ODD_ZONE = {"Zone a/b=c\\": {"Where": "x < 2", "r": 0.1}, "Control cull": {"Rate": 1, "Zones": "a/b=c\\"}}


@pytest.mark.parametrize(
    "settings",
    [
        TRAPS,
        TRAPS | {"Release/Sites": "traps.csv", "Release/Count": 2, "Release/Time": "from"},
        {"Survey/Sites": "traps.csv", "Survey/g0": 0.05, "Survey/Sigma": 0.4, "Survey/Prior": 0.5},
        {"Posterior/Draws": "draws.csv", "Posterior/Runs": 2},
        ODD_ZONE,
    ],
)
def test_the_scenario_of_a_run_gives_its_totals_again(settings):
    table("x,y,from,to\n2,2,2021-03-01T09:00+13:00,2021-05-01T00:00Z", "traps.csv")
    table("r\n0.1\n0.2\n0.3", "draws.csv")
    first = load(SQUARE | {"Output/Every": 5} | settings).write("out")
    table("r\n0.7", "draws.csv")
    again = load("out/scenario.prm")
    assert list(again.write("again").total("P")) == list(first.total("P"))
    assert again.verify(folder="out")["fates"]


@pytest.mark.parametrize("name", ["fern/tussock", "slope>=30", "fern / tussock"])
def test_a_zones_name_may_have_signs(name):
    Path("a.prm").write_text(f"subsection Zone {name}\n set Where = x < 2\nend\n")
    done = attempt("sweep", "a.prm", "--vary", f"Zone {name}/r=0,0.2", "-o", "out", settings=SQUARE)
    assert done.returncode == 0, done.stderr
    means = [float(row["final_total"]) for row in read_rows(Path("out/sweep.csv")) if row["zone"] == name]
    assert means[0] == pytest.approx(80) and means[1] > 2 * means[0]


def test_a_project_can_be_moved_and_a_plan_keeps_its_draws():
    Path("old/data").mkdir(parents=True)
    table(COUNTS + "4,NA\n", "old/data/counts.csv")
    by_place = HUNT | {"Choice effort/By": "place", "Choice effort/Spacing": 4, "Goal/Spending": "effort * x"}
    study = load(observed(None, SQUARE | {"Observations/Expected": "P / 16"}, "old/data/counts.csv"))
    study.fit(folder="old/fit", draws=40, starts=1)
    for budget in (20, 30):
        plan = study.variant(by_place | {"Goal/Budget": budget}).optimise(
            posterior="old/fit", folder="old/plan", starts=1, rounds=1
        )
    totals = list(plan.result.total("P"))
    study.variant({"Initial/P": 1}).fit(folder="old/fit", draws=40, starts=1)
    Path("elsewhere").mkdir()
    shutil.move("old", "elsewhere/new")
    for name in ("plan/plan.prm", "plan/run/scenario.prm"):
        assert list(load(f"elsewhere/new/{name}").run().total("P")) == totals
    assert load("elsewhere/new/fit/fitted.prm").likelihood().unknowns == ["r"]
    for name in ("fit", "plan", "plan/run"):
        page = skerry.report(f"elsewhere/new/{name}").read_text()
        assert (
            "counts.csv" in page
            and Path.cwd().name not in page
            and "data/" not in page.split('{"version"')[1][:9999]
        )


def test_pages_name_files_without_their_folders():
    folder = Path("My Secret Project/a.b c")
    folder.mkdir(parents=True)
    files = [str(table("t,rain\n0,1\n1,NA\n", folder.absolute() / name)) for name in ("a.csv", "b.csv")]
    study = load(POINT | {"Parameters/r": "rain", "Series/rain": files[0]})
    study.sweep({"Series/rain": [*files, str(folder / "gone.csv")]}, folder="sweep")
    runs = [folder.absolute() / part / "out" for part in "xy"]
    for run in runs:
        study.write(run)
    for page in (skerry.report("sweep"), skerry.report(runs[0]), skerry.report(*runs)):
        assert "a.csv" in page.read_text() and "Secret" not in page.read_text()


def test_a_fit_and_a_plan_own_their_data():
    study = load(observed(COUNTS))
    first = fitted()
    mean = 10 * np.exp(5 * first.draws["r"]).mean()
    assert study.forecast(first).total("P")[-1] == pytest.approx(mean)
    hunt = study.variant(HUNT)
    kept = hunt.optimise(posterior=study.fit(draws=40), folder="plan", starts=1)
    totals = list(kept.result.total("P"))
    copies = pickle.dumps((study.fit(draws=40), hunt.optimise(starts=1)))
    hunt.variant({"Goal/Budget": 1}).optimise(folder="plan", starts=1)
    study.variant({"Initial/P": 1}).fit(folder="fit", draws=40)
    gc.collect()
    assert study.forecast(first).total("P")[-1] == pytest.approx(mean)
    assert list(load(kept.scenario).run().total("P")) == list(kept.result.total("P")) == totals
    fit, plan = pickle.loads(copies)
    assert study.forecast(fit).total("P")[-1] == pytest.approx(10 * np.exp(5 * fit.draws["r"]).mean())
    assert load(plan.scenario).run().total("P")[-1] == pytest.approx(plan.objective, rel=1e-4)
    assert skerry.report(fit).exists() and skerry.report(plan).exists()


def test_python_does_not_join_its_hosts_mpi():
    Path("ranks.py").write_text(
        f"""import ctypes, os, skerry
mpi = ctypes.CDLL("libmpi.so", ctypes.RTLD_GLOBAL)
mpi.MPI_Init(None, None)
rank = int(os.environ["OMPI_COMM_WORLD_RANK"])
skerry.load({SQUARE!r}, {{"Parameters/r": rank + 1, "Time/End": 1}}).write(f"own{{rank}}")
mpi.MPI_Finalize()"""
    )
    subprocess.run(["mpirun", "-n", "2", sys.executable, "ranks.py"], check=True, timeout=100)
    for rank in (0, 1):
        assert Results(Path(f"own{rank}")).series("P")[-1] == pytest.approx(160 * math.exp(rank + 1))


def test_a_flood_of_arrivals_needs_no_memory_for_each():
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))

    flood = SQUARE | {"Shore/Inflow": 1e9, "Chance/Replicates": 1, "Chance/Deaths/P": 0, "Parameters/d_p": 1}
    done = attempt("run", empty(), "-o", "out", "--threads", 1, settings=flood, preexec_fn=limit_memory)
    assert done.returncode == 0, done.stderr
    assert float(read_rows(Path("out/replicates.csv"))[0]["total_P"]) == pytest.approx(5 * 16e9, rel=1e-4)
