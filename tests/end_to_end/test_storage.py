"""Stored meshes, frames of few digits, and checkpoints that are forced to the disk."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import attempt, command, scenario

from tools.results import ROOT, run

MARION = {"Domain/Cell size": 1, "Time/Step": 0.05, "Time/End": 2, "Output/Every": 1}


@pytest.fixture
def store(monkeypatch):
    monkeypatch.setenv("SKERRY_CACHE", "store")
    return Path("store")


def check(settings=None, meshes=True):
    """What `skerry check` says. Gmsh is known to have run by the count of stored meshes."""
    before = set(Path("store").glob("*"))
    done = attempt("check", scenario("marion/cats"), settings=MARION | (settings or {}))
    assert done.returncode == 0, done.stderr
    assert (set(Path("store").glob("*")) != before) == meshes
    return done.stderr + done.stdout


def test_a_stored_mesh_gives_the_same_notes_and_the_same_bits(store):
    first = run(scenario("marion/cats"), Path("first"), MARION)
    inodes = {entry: entry.stat().st_ino for entry in store.iterdir()}  # with those for its errors
    second = run(scenario("marion/cats"), Path("second"), MARION)
    assert inodes and inodes == {entry: entry.stat().st_ino for entry in store.iterdir()}
    for name in ("totals.csv", "solution-00002.vtu", "maps/times.tif"):
        assert (first.folder / name).read_bytes() == (second.folder / name).read_bytes()
    assert check({"Domain/Cell size": 2}) == check({"Domain/Cell size": 2, "Parameters/r_c": 2}, meshes=False)


def test_halved_cells_are_not_taken_for_the_stored_mesh(store, monkeypatch):
    def figures():
        done = attempt("verify", scenario("marion/cats"), "--json", settings=MARION)
        return json.loads(done.stdout)["figures"]

    check()
    with_store = figures()
    assert len(list(store.iterdir())) > 1
    monkeypatch.setenv("SKERRY_CACHE", "off")
    assert figures() == with_store


def test_a_change_to_any_file_of_the_coast_makes_a_new_mesh(store):
    shutil.copy(ROOT / "meshes/marion/coast.geojson", "coast.geojson")
    own = {"Domain/Coastline": "coast.geojson"}
    before = check(own)
    Path("coast.geojson").touch()
    assert check(own, meshes=False) == before
    Path("coast.prj").write_text("EPSG:4326")
    check(own)
    text = Path("coast.geojson").read_text()
    Path("coast.geojson").write_text(text.replace("-46.82", "-46.81"))
    assert check(own) != before


def test_a_store_that_is_damaged_or_cannot_be_written_is_passed_over(store):
    sound = check()
    (entry,) = store.iterdir()
    entry.write_bytes(entry.read_bytes()[:-9] + bytes(9))
    assert check(meshes=False) == sound
    shutil.rmtree(store)
    store.touch()
    assert check(meshes=False) == sound


def test_frames_keep_the_digits_that_are_asked_for():
    whole = run(scenario("marion/cats"), Path("whole"), MARION)
    short = run(scenario("marion/cats"), Path("short"), MARION | {"Output/Digits": 5})
    assert short.rows == whole.rows
    exact, rounded = whole.frame(-1), short.frame(-1)
    for name in whole.species:
        np.testing.assert_allclose(rounded.arrays[name], exact.arrays[name], rtol=5e-6)
    assert np.abs(rounded.points - exact.points).max() <= 5e-6 * np.ptp(exact.points, axis=0).max()
    assert short.frame_files()[-1][1].stat().st_size < 0.7 * whole.frame_files()[-1][1].stat().st_size


def test_few_digits_leave_each_cell_its_shape():
    fine = {"Domain/Cell size": 2e-5, "Domain/Extent": 1, "Time/End": 0.01, "Output/Every": 0.01}
    frame = run(scenario("prey_taxis/interval"), Path("out"), fine | {"Output/Digits": 4}).frame(0)
    np.testing.assert_allclose(frame.measures(), 2e-5, rtol=0.07)


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_checkpoint_reaches_the_disk_after_all_that_it_counts_on(ranks):
    """A library that is loaded first notes each file that is forced to the disk, and each that goes."""
    Path("spy.c").write_text(
        r"""#include <stdio.h>
        #include <unistd.h>
        static int note(const char* what, const char* path) {
          FILE* log = fopen("log", "a"); fprintf(log, "%s %s\n", what, path); return fclose(log);
        }
        int fsync(int file) {
          char link[64], path[4096] = {0};
          sprintf(link, "/proc/self/fd/%d", file);
          return readlink(link, path, 4095) < 0 ? -1 : note("sync", path);
        }
        int remove(const char* path) { note("remove", path); return unlink(path); }"""
    )
    subprocess.run(["cc", "-shared", "-fPIC", "spy.c", "-o", "spy.so"], check=True)
    settings = MARION | {"Time/Step": 1, "Time/End": 3, "Output/Checkpoint every": 1e-9}
    words = command("run", scenario("marion/cats"), "-o", "out", settings=settings, ranks=ranks)
    subprocess.run(["env", f"LD_PRELOAD={Path.cwd()}/spy.so", *words], check=True, capture_output=True)
    log = re.sub(r" .*\bout/", " ", Path("log").read_text()).splitlines()
    for number in (1, 2, 3):
        place = log.index(f"sync checkpoints/{number:06}-0.bin")
        frame = [f"solution-{number:05}.pvtu", f"pieces/solution-{number:05}-1.vtu"]
        needed = [*(frame if ranks else [f"solution-{number:05}.vtu"]), "totals.csv", ".skerry-files"]
        earlier = log.index(f"sync checkpoints/{number - 1:06}-0.bin") if number > 1 else 0
        assert {f"sync {name}" for name in needed} <= set(log[earlier:place])
    assert log.index("remove checkpoints/000001-0.bin") > log.index("sync checkpoints/000003-0.bin")
    assert "sync summary.json" in log
