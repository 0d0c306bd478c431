"""MPI."""

import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import attempt, command, refusal, scenario

from tools.results import ROOT, Results, read_frame, read_rows

ISLAND = {"Domain/Cell size": 0.3, "Time/Step": 0.05, "Time/End": 2, "Output/Every": 1}
MANAGED = {
    "Control cat cull/From": 0.5,
    "Control baiting/From": 1,
    "Control quota/Species": "B",
    "Control quota/Quota": 500,
    "Control quota/Zones": "plateau",
    "Fence/Zone": "plateau",
    "Fence/From": 1.2,
    "Fence/Permeability": 0.1,
    "Release/Species": "C",
    "Release/Count": 9,
    "Release/At": "158.87, -54.62",
    "Release/Radius": 5,
    "Output/Probe p/At": "158.87, -54.62",
}
CASES = {
    "management": ("macquarie/both", ISLAND | MANAGED),
    "automatic step": ("macquarie/no_action", ISLAND | {"Time/Step": "auto"}),
    "lie": ("macquarie/no_action", ISLAND | {"Time/Scheme": "lie"}),
    "stiff, with a barrier": (
        "thesis/fig_7_3_2",
        {"Domain/Cell size": 0.005, "Parameters/d_c": 1, "Time/End": 0.5},
    ),
    "stiff, with sinks that move": (
        "kerguelen/invasion",
        {
            "Domain/Cell size": 2,
            "Time/Step": 0.1,
            "Parameters/d_c": 2000,
            "Release cats/Time": 0,
            "Release cats/Count": 5000,
            "Time/End": 1,
            "Output/Digits": "all",
        },
    ),
    "stiff taxis": ("prey_taxis/interval", {"Time/Step": 2, "Time/End": 4, "Output/Every": 4}),
    "shores and map variables": (
        "macquarie/no_action",
        ISLAND
        | {
            "Shore/Species": "C",
            "Shore/Inflow": "1 + x^2",
            "Shore/Loss": 0.3,
            "Shore/Where": "lat > -54.7",
            "Parameters/d_c": "300*(1 + coast)",
        },
    ),
    "a seam": ("thesis/fig_7_3_7", {"Domain/Cell size": 0.025, "Time/End": 30}),
    "taxis": ("prey_taxis/interval", {"Parameters/kappa": 0.5, "Time/End": 20, "Output/Every": 10}),
    "point": ("lotka_volterra/orbit", {}),
}


def on_ranks(ranks, name, settings, folder, *options):
    done = attempt("run", scenario(name), "-o", folder, *options, settings=settings, ranks=ranks)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Totals from") == 1
    return Results(Path(folder))


def assert_same_tables(first, second):
    for table in Path(first).glob("*.csv"):
        rows, other_rows = read_rows(table), read_rows(Path(second, table.name))
        assert len(rows) == len(other_rows)
        for column in {"time", "total", "max", "removed", "density"} & set(rows[0]):
            np.testing.assert_allclose(
                [float(row[column]) for row in other_rows],
                [float(row[column]) for row in rows],
                rtol=1e-9,
                atol=1e-300,
            )


def corner_values(folder):
    """The last frame, as [species][cell][corner]. The cells are in one order on any number of ranks."""
    results = Results(Path(folder))
    file = results.frame_files()[-1][1]
    names = [piece.get("Source", file.name) for piece in ElementTree.parse(file).iter("Piece")]
    frames = [read_frame(file.parent / name) for name in names]
    return [np.concatenate([frame.arrays[name][frame.cells] for frame in frames]) for name in results.species]


def assert_same_fields(first, second):
    for ours, theirs in zip(corner_values(first), corner_values(second), strict=True):
        np.testing.assert_allclose(theirs, ours, rtol=1e-9, atol=1e-15 * ours.max())


@pytest.mark.parametrize("case", CASES)
def test_any_number_of_ranks_agree(case):
    """Five ranks, with two rounds of pairs and one left over, read a prepared folder."""
    name, settings = CASES[case]
    assert attempt("run", scenario(name), "-o", "on-5", "--prepare", settings=settings).returncode == 0
    for ranks in (0, 2, 3, 5):
        results = on_ranks(ranks, name, settings, f"on-{ranks}")
        assert results.summary["ranks"] == (1 if case == "point" else max(ranks, 1))
        assert results.summary["warnings"] == Results(Path("on-0")).summary["warnings"]
        assert_same_tables("on-0", f"on-{ranks}")
        if case != "point":
            assert_same_fields("on-0", f"on-{ranks}")


def test_a_prepared_folder_serves_only_its_own_scenario():
    name, settings = CASES["management"]
    arguments = ("run", scenario(name), "-o", "out")
    attempt(*arguments, "--prepare", settings=settings)
    assert "passed over" not in attempt(*arguments, settings=settings).stderr
    other = settings | {"Release/At": "158.87, -54.6"}
    assert "Release/At was" in attempt(*arguments, settings=other).stderr
    on_ranks(0, name, other, "plain")
    assert Path("out/totals.csv").read_text() == Path("plain/totals.csv").read_text()

    stored = bytearray(Path("out/prepared.bin").read_bytes())
    stored[len(stored) * 3 // 4] ^= 1
    Path("out/prepared.bin").write_bytes(stored)
    assert "prepared.bin: is damaged" in refusal(*arguments, settings=settings, ranks=2)
    Path("out/prepared.bin").write_text("my own")
    assert "did not write this file" in refusal(*arguments, "--prepare", settings=settings)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is one core")
def test_threads_that_a_binding_cuts_are_told_of():
    words = command("run", scenario("lotka_volterra/orbit"), "--threads", 2)
    bound = subprocess.run(
        ["mpirun", "-n", "1", "--bind-to", "hwthread", *words], capture_output=True, text=True
    )
    assert "--threads 2 is cut to 1" in bound.stderr
    assert "is cut" not in subprocess.run(words, capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    "status, seconds, requeued",
    [(0, 14300, False), (1, 14300, True), (143, 14300, True), (1, 9, False), (2, 9, False)],
)
def test_the_slurm_script_goes_back_in_the_queue_when_its_time_is_up(status, seconds, requeued):
    """143 is what a run gives that the signal meets during its set-up."""
    script = re.search(r"#!/bin/bash.*?(?=```)", (ROOT / "docs/running.md").read_text(), re.DOTALL)[0]
    mocks = f'srun() {{ echo "$@"; SECONDS={seconds}; return {status}; }}; scontrol() {{ echo "$@"; }}'
    printed = subprocess.run(
        ["bash", "-c", f"{mocks}; SLURM_CPUS_PER_TASK=16 SLURM_JOB_ID=7\n{script}"],
        capture_output=True,
        text=True,
    ).stdout
    assert "-c 16" in printed
    assert ("requeue 7" in printed) == requeued


def test_a_checkpoint_does_not_depend_on_the_ranks():
    name, settings = CASES["management"]
    on_ranks(0, name, settings | {"Time/End": 3}, "whole")
    for ranks, end in ((3, 1), (2, 2), (0, 3)):
        on_ranks(ranks, name, settings | {"Time/End": end}, "pieces", "--resume")
    assert_same_tables("whole", "pieces")
    assert [file.suffix for _, file in Results(Path("pieces")).frame_files()] == [
        ".pvtu",
        ".pvtu",
        ".pvtu",
        ".vtu",
    ]
    assert attempt("report", "pieces").returncode == 0


@pytest.mark.parametrize(
    "settings, folder, status, message",
    [
        ({"Parameters/r_b": -1}, "out", 2, "negative"),
        ({}, "taken/out", 2, "cannot write results here"),
        (
            {
                "Model/Name": "custom",
                "Model/Species": "B, C",
                "Model/Rates/B": "x > 0.9 ? 1e4*B*r_b*K_b : 0",
                "Model/Rates/C": "r_c*mu_b*0",
            },
            "out",
            1,
            "overflowed",
        ),
    ],
)
def test_an_error_is_printed_once_and_no_rank_hangs(settings, folder, status, message):
    Path("taken").touch()
    done = attempt("run", scenario("thesis/fig_7_3_2"), "-o", folder, settings=settings, ranks=3)
    assert done.returncode == status
    assert done.stderr.count(message) == 1


def test_a_sweep_is_shared_between_ranks():
    for ranks in (0, 2):
        done = attempt(
            "sweep",
            scenario("thesis/fig_1_4_6"),
            "--vary",
            "Parameters/r_b=0.5:2:7",
            "-o",
            f"on-{ranks}",
            ranks=ranks,
        )
        assert done.returncode == 0, done.stderr
    assert Path("on-0/sweep.csv").read_text() == Path("on-2/sweep.csv").read_text()
    assert len(Path("on-2/journal/1.txt").read_text().splitlines()) == 3
