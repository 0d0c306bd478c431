"""MPI."""

from pathlib import Path

import numpy as np
import pytest
from conftest import attempt, scenario

from tools.results import Results, read_rows

ISLAND = {"Domain/Cell size": 0.3, "Time/End": 2, "Output/Every": 1}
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


@pytest.mark.parametrize("case", CASES)
def test_one_two_and_three_ranks_agree(case):
    for ranks in (1, 2, 3):
        results = on_ranks(ranks, *CASES[case], f"on-{ranks}")
        assert results.summary["ranks"] == (1 if case == "point" else ranks)
        assert_same_tables("on-1", f"on-{ranks}")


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
