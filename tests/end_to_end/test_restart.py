"""Kills, signals, damaged checkpoints and --resume."""

import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import attempt, command, refusal, scenario

from tools.results import Results, run

PLAN = scenario("macquarie/both")
SETTINGS = {
    "Domain/Cell size": 0.5,
    "Time/Step": 0.05,
    "Time/End": 20,
    "Output/Every": 0.25,
    "Output/Checkpoint every": 0,
}


def started(folder, settings, frame, ranks=0):
    """A resumed run that has just written this frame, or has ended."""
    process = subprocess.Popen(
        command("run", PLAN, "-o", folder, "--resume", settings=settings, ranks=ranks),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    awaited = Path(folder, f"solution-{frame:05}.{'pvtu' if ranks else 'vtu'}")
    while process.poll() is None and not awaited.exists():
        time.sleep(0.001)
    return process


def contents(folder):
    """Every file but those that hold timings or the folder's name."""
    files = (file for file in Path(folder).rglob("*") if file.is_file())
    return {
        str(file.relative_to(folder)): file.read_bytes()
        for file in files
        if file.parent.name != "checkpoints" and file.name not in ("summary.json", "view.py", ".skerry-files")
    }


def assert_as_unbroken(folder, settings):
    whole = run(PLAN, Path("whole"), settings)
    assert contents(folder) == contents("whole")
    for key in ("steps", "extinctions", "arrivals", "management"):
        assert Results(Path(folder)).summary[key] == whole.summary[key]


@pytest.mark.parametrize("step, kills", [(0.05, 24), ("auto", 8)])
def test_kills_at_seeded_moments_change_no_bit(step, kills):
    settings = SETTINGS | {"Time/Step": step}
    chance = random.Random(kills)
    killed = 0
    for frame in sorted([0, 80, *chance.sample(range(1, 80), kills - 2)]):
        process = started("out", settings, frame)
        time.sleep(chance.uniform(0, 0.004))
        process.kill()
        killed += process.wait() == -signal.SIGKILL
    assert killed > kills / 2
    run(PLAN, Path("out"), settings, "--resume")
    assert_as_unbroken("out", settings)


def test_killed_ranks_resume_bit_for_bit():
    for frame in (20, 50):
        process = started("out", SETTINGS, frame, ranks=2)
        ranks = [
            int(pid)
            for task in Path(f"/proc/{process.pid}/task").iterdir()
            for pid in (task / "children").read_text().split()
        ]
        for pid in ranks:
            os.kill(pid, signal.SIGKILL)
        assert process.wait() != 0
    for folder in ("out", "whole"):
        assert attempt("run", PLAN, "-o", folder, "--resume", settings=SETTINGS, ranks=2).returncode == 0
    assert contents("out") == contents("whole")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_checkpoints_and_a_second_run_is_kept_out(number):
    settings = SETTINGS | {"Time/Step": 0.002, "Output/Checkpoint every": 1e6}
    process = started("out", settings, 3)
    process.send_signal(signal.SIGSTOP)
    assert "another run is writing" in refusal("run", PLAN, "-o", "out", settings=settings)
    process.send_signal(number)
    process.send_signal(signal.SIGCONT)
    assert "--resume" in process.communicate()[1] and process.returncode == 1
    assert "Resuming at t = " in attempt("run", PLAN, "-o", "out", "--resume", settings=settings).stderr
    assert_as_unbroken("out", settings)


def test_a_damaged_checkpoint_falls_back_and_with_none_the_run_starts_again():
    run(PLAN, Path("out"), SETTINGS)
    for damaged, message in ((1, "Resuming at t = 19.95"), (2, "starts again")):
        for file in sorted(Path("out/checkpoints").glob("[0-9]*"))[-damaged:]:
            data = bytearray(file.read_bytes())
            data[len(data) // 2] ^= 1
            file.write_bytes(data)
        said = attempt("run", PLAN, "-o", "out", "--resume", settings=SETTINGS).stderr
        assert "damaged" in said and message in said
        assert_as_unbroken("out", SETTINGS)


def test_only_a_later_end_may_change():
    run(PLAN, Path("out"), SETTINGS | {"Time/End": 11})
    before = contents("out")
    for change, key in (
        ({"Parameters/r_c": 0.8}, "Parameters/r_c"),
        ({"Domain/Cell size": 0.6}, "Cell size"),
        ({"Time/End": 5}, "End"),
    ):
        assert key in refusal("run", PLAN, "-o", "out", "--resume", settings=SETTINGS | change)
    Path("swapped.prm").write_text(f"subsection Control baiting\nend\ninclude {PLAN}\n")
    assert "order of Control" in refusal("run", "swapped.prm", "-o", "out", "--resume", settings=SETTINGS)
    assert contents("out") == before
    run(PLAN, Path("out"), SETTINGS, "--resume")
    assert_as_unbroken("out", SETTINGS)
