"""The Python module, and R through it."""

import copy
import datetime
import inspect
import math
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import pytest
import skerry
from conftest import attempt, scenario
from tools import results as independent
from tools.results import ROOT

os.environ.update(MPLBACKEND="Agg", RETICULATE_PYTHON=sys.executable)

LOGISTIC = {
    "Domain": {"Shape": "point"},
    "Model": {"Name": "custom", "Species": "u", "Rates": {"u": "r*u*(1 - u/K)"}},
    "Parameters": {"r": 1, "K": 10, "d_u": 0.1},
    "Initial": {"u": 1},
    "Time": {"End": 4},
}
SQUARE = {"Domain/Shape": "rectangle", "Domain/Cell size": 0.05, "Time/Step": 0.02}
ODD_ZONE = "=NA, $x/y$"
MANAGED = SQUARE | {
    f"Zone {ODD_ZONE}": {"Where": "x < 0.3", "K": 3},
    "Zone 4": {"Where": "x > 0.8"},
    "Control -1/Rate": 0.2,
    "Shore/Loss": 0.1,
    "Output": {"Every": 1, "Probe p": {"At": (0.5, 0.25)}},
}


def logistic(t, r, capacity):
    return capacity / (1 + (capacity - 1) * np.exp(-r * t))


def test_what_a_notebook_rewrites_is_not_mixed_with_the_old():
    study = skerry.load(LOGISTIC, MANAGED)
    first = study.write("out")
    study.variant(r=0).write("out")
    with pytest.raises(skerry.InputError, match="rewritten"):
        first.density("u")
    skerry.mesh(ROOT / "meshes/marion/coast.geojson", "m.msh", cell_size=2, quiet=True)
    study = skerry.load(LOGISTIC | {"Domain": {"Mesh": "m.msh"}}, quiet=True)
    skerry.mesh(ROOT / "meshes/marion/coast.geojson", "m.msh", size=3, quiet=True)
    with pytest.raises(skerry.InputError, match="m.msh: has changed"):
        study.run({"Time/End": 1})


def test_the_ways_of_a_notebook(monkeypatch):
    monkeypatch.setenv("HOME", os.getcwd())
    study = skerry.load(LOGISTIC, {"Control cull/Rate": 5, "Time/End": 0.3})
    assert study.run({"Control cull": None}).total("u")[-1] == pytest.approx(logistic(0.3, 1, 10))
    run = study.start()
    run.advance_to(0.1 + 0.2)
    assert run.time == 0.3
    study.sweep({"r": pandas.Series([1, 2])}, folder="~/out")
    assert os.listdir() == ["out"]
    for missing_in_r in (True, -(2**31)):
        with pytest.raises(skerry.InputError, match="missing"):
            study.run(r=missing_in_r)


def test_runs_take_other_values_and_write_no_file():
    study = skerry.load(LOGISTIC)
    for r in (np.float32(0.5), np.int64(2), np.array(1.5)):
        result = study.run(r=r, K=20)
        assert result.total("u") == pytest.approx(logistic(result.times, r, 20), rel=1e-8)
    later = study.run({"Time/End": 7}, K="5*r", r=2)
    assert later.density("u") == pytest.approx([logistic(7, 2, 10)])
    assert later.density("u", time=0.7) == pytest.approx([logistic(0.7, 2, 10)])
    assert study.parameters == {"K": 10, "d_u": 0.1, "r": 1}
    assert os.listdir() == []


def test_a_field_that_is_set_diffuses_as_it_should():
    study = skerry.load(LOGISTIC, SQUARE | {"Domain/Cell size": 0.025})
    x = study.points[:, 0]
    run = study.start(r=0)
    run.set_density("u", 1 + np.cos(np.pi * x))
    twin = copy.copy(run)
    twin.set_parameters(d_u=0.2)
    assert list(run) == pytest.approx(np.linspace(0, 4, 101)[1:])
    twin.advance_to(2)
    for state in (run, twin):
        assert state.density("u") == pytest.approx(
            1 + np.cos(np.pi * x) * math.exp(-0.4 * np.pi**2), abs=2e-4
        )
    assert study.node_areas @ run.density("u") == pytest.approx(1) == run.result().total("u")[0]
    assert independent.Frame(study.points, study.cells, {}).node_areas() == pytest.approx(study.node_areas)


def test_memory_and_folder_hold_the_same_results():
    study = skerry.load(LOGISTIC, MANAGED)
    in_memory, written = study.run(), study.write("out")
    assert written.zones == in_memory.zones == ["land", ODD_ZONE, "4"]
    assert (
        set(written.tables) == set(in_memory.tables) == {"totals", "probes", "removals", "budget", "shores"}
    )
    for name in written.tables:
        pandas.testing.assert_frame_equal(
            pandas.DataFrame(written.table(name)), pandas.DataFrame(in_memory.table(name)), check_exact=True
        )
    on_disk = independent.Results(Path("out"))
    assert (in_memory.total("u", "4") == on_disk.series("u", "4")).all()
    assert (in_memory.density("u", 2) == on_disk.frame(2).arrays["u"]).all()
    assert (written.density("u", 2) == in_memory.density("u", 2)).all()
    assert (written.points == study.points).all()
    for picture in (
        study.map(),
        written.map("u"),
        skerry.load(LOGISTIC, SQUARE | {"Domain/Shape": "interval"}).start().map("u"),
    ):
        picture.figure.savefig("map.png")
    assert skerry.report("out").is_file()


def test_a_run_that_changed_its_ranks_has_one_order_of_nodes():
    Path("s.prm").write_text(skerry.load(LOGISTIC, MANAGED).scenario)
    assert attempt("run", "s.prm", "-o", "out", settings={"Time/End": 2}).returncode == 0
    assert attempt("run", "s.prm", "-o", "out", "--resume", ranks=3).returncode == 0
    mixed, plain = skerry.open_results("out"), skerry.load("s.prm").run()
    for moment in (1, 4):
        expected = dict(zip(map(tuple, plain.points), plain.density("u", moment)))
        assert mixed.density("u", moment) == pytest.approx([expected[tuple(point)] for point in mixed.points])


def test_the_results_of_every_release_open():
    folders = [
        file.parent
        for name in ("summary.json", "sweep.csv")
        for file in (ROOT / "tests/releases").rglob(name)
    ]
    assert len(folders) >= 2
    for folder in folders:
        opened = skerry.open_results(folder)
        assert len(pandas.DataFrame(opened.table())) == len(
            independent.read_rows(folder / f"{opened.tables[0]}.csv")
        )


def test_analysis_verification_and_sweeps():
    study = skerry.load(LOGISTIC)
    found = study.variant(K=7).analyse()
    assert [e["state"]["u"] for e in found["zones"]["land"]["equilibria"]] == pytest.approx([0, 7])
    assert "u = 7" in str(found)
    assert study.verify()["fates_hold"]
    table = pandas.DataFrame(study.sweep({"r": np.array([0.5, 1]), "Parameters/K": "5:15:3"}).table())
    assert table.final_total.values == pytest.approx(
        logistic(4, table["Parameters/r"], table["Parameters/K"]).values
    )
    assert len(table) == 6
    study.sweep({"r": "0.5:1", "K": "5:15"}, sensitivity=True, runs=16.0, folder="out")
    assert set(skerry.open_results("out").table("sensitivity")["parameter"]) == {
        "Parameters/r",
        "Parameters/K",
    }


def test_a_mesh_is_made_and_stays_found_from_another_folder():
    account = skerry.mesh(
        ROOT / "meshes/marion/coast.geojson", "m.msh", size=1, band={"shore": 2}, keep_largest=1, quiet=True
    )
    assert "shore" in account
    study = skerry.load(LOGISTIC | {"Domain": {"Mesh": Path("m.msh")}})
    os.mkdir("elsewhere")
    os.chdir("elsewhere")
    for other in (study.variant(r="2"), pickle.loads(pickle.dumps(study))):
        assert (other.points == study.points).all()
    assert study.lon_lat.mean(axis=0) == pytest.approx([37.74, -46.9], abs=0.03)
    assert study.variant({"Domain/Shape": "point"}).points.shape == (1, 2)


def test_dates_and_a_starter_scenario():
    settings = {
        "Time/Start": datetime.date(2020, 1, 1),
        "Parameters/wait": 1,
        "Release": {"Count": 3, "Time": "2021-01-01 + wait"},
    }
    assert (
        skerry.load(LOGISTIC, settings | {"Initial/u": None}).run(wait=2).summary["arrivals"][0]["time"] == 3
    )
    assert skerry.load(skerry.models("birds-cats")).species == ["B", "C"]


def test_a_runs_own_warnings_are_python_warnings():
    study = skerry.load(LOGISTIC, {"Parameters/when": 1, "Release/Count": 1, "Release/Time": "when"})
    with pytest.warns(skerry.SkerryWarning, match="after the End") as caught:
        study.run(when=9)
    assert caught[0].filename == __file__


def exit_script():
    Path("exit.geo").write_text("Point(1) = {0, 0, 0}; Exit;\n")
    skerry.mesh("exit.geo", "exit.msh")


def cut_table(study):
    study.write("cut")
    Path("cut/totals.csv").write_text(Path("cut/totals.csv").read_text()[:-70])
    skerry.open_results("cut")


LOOP = {}
LOOP["Model"] = LOOP


@pytest.mark.parametrize(
    "action, words",
    [
        (lambda study: skerry.load("nowhere\udcff.prm"), "nowhere"),
        (lambda study: skerry.load("a\0b"), "zero byte"),
        (lambda study: skerry.load(3), "no scenario"),
        (lambda study: skerry.load({}), "domain is missing"),
        (lambda study: skerry.load(LOOP), "this deep"),
        (lambda study: skerry.load(LOGISTIC, {"Tiem/End": 1}), "Did you mean 'Time'"),
        (lambda study: skerry.load(LOGISTIC, {1: 1}), "no text"),
        (lambda study: skerry.load(LOGISTIC, {"Time/End": object()}), "cannot be a value"),
        (lambda study: skerry.load(LOGISTIC, threads=-1), "whole number"),
        (lambda study: study.run(k=1), "Did you mean 'K'"),
        (lambda study: study.run(r=math.nan), "finite"),
        (lambda study: study.run(r=10**400), "too large"),
        (lambda study: study.run(d_u=-1), "negative"),
        (lambda study: study.run().total("U"), "unknown species"),
        (lambda study: study.run().total("u", "sea"), "unknown zone"),
        (lambda study: study.run().density("u", 0.123), "nearest is at 0.12"),
        (lambda study: study.run().table("budget"), "unknown table"),
        (lambda study: study.run().map("u"), "a point has no map"),
        (lambda study: study.start().set_density("u", [1, 2]), "one for each"),
        (lambda study: study.start().set_density("u", 1j), "real number"),
        (lambda study: study.start().set_density("u", np.ma.masked_all(1)), "nan"),
        (lambda study: study.start().advance_to(math.nan), "cannot advance"),
        (lambda study: study.sweep({"r": (1, 2)}), "tuple"),
        (lambda study: study.analyse(along="q=1:2"), "unknown parameter"),
        (lambda study: skerry.open_results("."), "no finished run"),
        (lambda study: skerry.report(), "one to eight"),
        (lambda study: skerry.mesh("a.shp", "a.msh", sise=1), "Did you mean 'size'"),
        (lambda study: exit_script(), "exit.geo"),
        (cut_table, "not as Skerry wrote it"),
    ],
)
def test_bad_input_raises_input_error(action, words):
    with pytest.raises(skerry.InputError, match=words):
        action(skerry.load(LOGISTIC))


ENDLESS = SQUARE | {"Time/End": 1e6, "Output/Every": 1e5, "Output/Frames": False}


@pytest.mark.parametrize(
    "action",
    [
        lambda study: study.run(),
        lambda study: study.verify(),
        lambda study: study.analyse(time=1e6),
        lambda study: study.sweep({"r": [1, 2]}),
        lambda study: study.write("out"),
        lambda study: skerry.load(scenario("kerguelen/invasion"), {"Domain/Cell size": 0.2}),
        lambda study: skerry.mesh(ROOT / "meshes/kerguelen/coast.geojson", "m.msh", size=0.04),
    ],
)
def test_ctrl_c_stops_it_and_other_threads_run_meanwhile(action):
    """The signal comes from a Python thread, which could not send it if the GIL were held."""
    study = skerry.load(LOGISTIC, ENDLESS)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        action(study)
    for thread in threading.enumerate():
        if thread is not threading.main_thread():
            thread.join(60)
            assert not thread.is_alive()


def test_a_script_ends_cleanly_while_meshing_goes_on():
    program = f"""
import os, signal, skerry, sys, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    skerry.load({str(scenario("kerguelen/invasion"))!r}, {{"Domain/Cell size": 0.04}})
except KeyboardInterrupt:
    sys.exit(7)
"""
    assert subprocess.run([sys.executable, "-c", program], timeout=60).returncode == 7


def test_threads_share_a_study_and_take_turns_at_one_run():
    study = skerry.load(LOGISTIC, SQUARE, threads=1)
    rates = np.linspace(0.5, 2, 8)
    run = study.start()
    with ThreadPoolExecutor(4) as pool:
        totals = list(pool.map(lambda r: study.run(r=r).total("u")[-1], rates))
        list(pool.map(lambda _: run.step(), range(100)))
    assert totals == pytest.approx(logistic(4, rates, 10), rel=1e-8)
    assert run.total("u") == pytest.approx(logistic(2, 1, 10), rel=1e-8)


def test_every_public_name_has_a_docstring():
    for name in skerry.__all__:
        thing = getattr(skerry, name)
        members = (
            [member for key, member in vars(thing).items() if key[0] != "_"] if inspect.isclass(thing) else []
        )
        assert all(item.__doc__ for item in (thing, *members)), name


def test_the_tutorial_gives_the_same_in_python_and_in_r():
    shutil.copytree(ROOT / "meshes/marion", "meshes/marion")
    sentences = []
    for program, script in ((sys.executable, "python/tutorial.py"), ("Rscript", "r/tutorial.R")):
        done = subprocess.run([program, ROOT / "examples" / script], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert "Warning" not in done.stderr
        sentences.append(
            [line for line in done.stdout.splitlines() if line.startswith(("bait", "they", "clearing"))]
        )
        Path("rats.png").unlink()
    assert sentences[0] == sentences[1] and len(sentences[0]) == 5
    # With a reflecting coast and one r, rare rats grow at r.
    assert "they grow at 1.2 a year" in sentences[0]
    assert (ROOT / "examples/python/tutorial.py").read_text().split("\n", 2)[2] in (
        ROOT / "docs/python.md"
    ).read_text()


def test_whole_animals():
    study = skerry.load(
        LOGISTIC, SQUARE | {"Model/Rates/u": "r*u + 0*K", "Domain/Cell size": 0.25, "Initial/u": 3}
    )
    with pytest.raises(skerry.InputError, match="has no Chance"):
        study.chance()
    study = study.variant({"Chance/Deaths/u": 1, "Chance/Replicates": 2000, "Time/End": 1, "Time/Step": 0.5})
    exact = (1 - math.exp(-1)) ** 3
    chance = study.chance(r=-1)
    assert chance.probability("u") == pytest.approx(exact, abs=4 * math.sqrt(0.25 / 2000))
    assert chance.total("u", statistic="absent")[-1] == chance.table("eradication")["probability"][-1]
    assert len(chance.total("u")) == len(chance.times) and len(chance.values("last_u")) == len(chance.points)
    assert chance.map("occupancy_u").get_title() == "occupancy_u"
    assert study.variant(r=-1).write("out").chance.summary["eradication"] == chance.summary["eradication"]
    assert study.variant(r=-1).analyse()["eradication"][0]["probability"] == pytest.approx(exact)
    with pytest.raises(skerry.InputError, match="the study's `chance`"):
        study.run().chance
