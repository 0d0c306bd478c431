"""How replicates are shared out, stored, resumed and refused."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from chances import LINE, POINT, assert_share, kendall, linear, spread, verdict, whole
from conftest import command, refusal
from tools.results import read_frame, read_rows
from trials import ONE, boxes, column, empty, perform, simulate

FILES = (
    "chance.csv",
    "eradication.csv",
    "replicates.csv",
    "chance_islands.csv",
    "maps/chance.vtu",
    "maps/chance.tif",
)


def hunt(replicates):
    settings = boxes(0.2, main=(0, 0, 3, 1), islet=(3.5, 0, 1, 1)) | whole(replicates, 0.5, p=0.5)
    settings |= {
        "Model/Species": "u, p",
        "Model/Rates/u": "r*u*(1 - u/100) - u*p/20",
        "Model/Rates/p": "p*(u/50 - 1 - p/10)",
    }
    settings |= {"Parameters/r": 1, "Parameters/d_p": 1, "Initial/u": 50, "Initial/p": 3, "Time/End": 3}
    return settings | {
        "Jump/Species": "p",
        "Jump/Rate": 0.5,
        "Jump/Scale": 1,
        "Time/Step": 0.1,
        "Output/Every": 1,
    }


def contents(folder):
    return {name: Path(folder, name).read_bytes() for name in FILES}


@pytest.mark.parametrize("more", [{}, {"Chance/Years/r": "lognormal(0, 0.3)", "Time/Step": "auto"}])
def test_a_seed_gives_the_same_on_any_threads_and_ranks(more):
    settings = hunt(12) | more
    simulate(settings, "--threads", 1, folder="one")
    simulate(settings, "--threads", 2, folder="two")
    simulate(settings, folder="ranks", ranks=3)
    assert contents("one") == contents("two") == contents("ranks")
    simulate(settings | {"Chance/Seed": 2}, folder="other")
    assert contents("one")["replicates.csv"] != contents("other")["replicates.csv"]


def test_a_point_and_a_prepared_folder_share_their_replicates_among_ranks():
    settings = POINT | linear(1, 1, 50) | {"Initial/u": 5}
    assert verdict(simulate(settings, ranks=2)) == verdict(simulate(settings, folder="alone"))
    simulate(hunt(4) | {"Jump/Rate": 0}, folder="plain")
    settings = {key: value for key, value in hunt(4).items() if not key.startswith("Jump")}
    perform("run", settings, "-o", "prepared", "--prepare")
    simulate(settings, folder="prepared", ranks=2)
    assert contents("prepared")["chance.csv"] == contents("plain")["chance.csv"]


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_replicates_resume_after_a_kill(ending):
    settings = hunt(400)
    simulate(settings, folder="whole")
    store = Path("out/replicates/0.bin")
    with subprocess.Popen(
        command("run", empty(), "-o", "out", "--threads", 1, settings=ONE | settings)
    ) as process:
        while not store.exists() or store.stat().st_size < 20000:
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(ending)
    assert process.returncode != 0 and not Path("out/chance.json").exists()
    damaged = bytearray(store.read_bytes()[:-7])
    damaged[5000] ^= 1
    store.write_bytes(damaged)
    assert "replicates are already done" in perform("run", settings, "-o", "out", "--resume", ranks=2).stderr
    assert contents("out") == contents("whole")


def test_resuming_adds_replicates_and_a_later_end_starts_them_again():
    simulate(hunt(5))
    assert "5 of 9 replicates" in perform("run", hunt(9), "-o", "out", "--resume").stderr
    simulate(hunt(9), folder="whole")
    assert contents("out") == contents("whole")
    assert "Running 9" in perform("run", hunt(9) | {"Time/End": 4}, "-o", "out", "--resume").stderr
    assert "Seed" in refusal(
        "run", empty(), "-o", "out", "--resume", settings=ONE | hunt(9) | {"Time/End": 4, "Chance/Seed": 2}
    )
    simulate(POINT)
    assert not [*Path("out").glob("chance*"), *Path("out").glob("replicates*")]


def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        settings = ONE | POINT | linear(0, 0, replicates) | {"Output/Every": 0.002}
        with subprocess.Popen(
            command("run", empty(), "-o", "out", settings=settings), stdout=subprocess.DEVNULL
        ) as process:
            return os.wait4(process.pid, 0)[2].ru_maxrss * 1024

    few = peak(1000)
    assert peak(20000) - few < 8e6 < 0.11 * Path("out/replicates/0.bin").stat().st_size


def test_the_statistics_are_those_of_the_replicates():
    results = simulate(POINT | linear(1, 1, 3000) | {"Initial/u": 20, "Output/Every": 0.005})
    totals = column(results, "replicates", "total_u")
    quantiles = np.quantile(totals, [0.05, 0.5, 0.95], method="inverted_cdf")
    found = [spread(results, name)[-1] for name in ("mean", "sd", "q05", "q50", "q95")]
    assert found == pytest.approx([totals.mean(), totals.std(ddof=1), *quantiles], rel=1e-12)
    assert (
        (results.folder / "chance.csv")
        .read_text()
        .startswith("time,zone,species,mean,sd,q05,q50,q95,absent\n")
    )


def test_maps_of_occupancy_and_of_the_last_survivor():
    """Two animals that stay put die at the rates 1 and 3."""
    settings = boxes(0.2, slow=(0, 0, 1, 1), fast=(1, 0, 1, 1)) | whole(4000, u="m") | {"Chance/Map cell": 1}
    settings |= {
        "Model/Rates/u": "-m*u",
        "Parameters/m": 1,
        "Zone fast/m": 3,
        "Parameters/d_u": 0,
        "Time/End": 20,
    }
    for name, x in (("a", 0.4), ("b", 1.6)):
        settings |= {
            f"Release {name}/Count": 1,
            f"Release {name}/At": f"{x}, 0.5",
            f"Release {name}/Radius": 0,
        }
    frame = read_frame(simulate(settings | {"Output/Every": 5, "Time/Step": 1}).folder / "maps/chance.vtu")
    west = frame.points[:, 0] < 0.9
    assert_share(frame.arrays["last_u"][west].mean(), 0.75, 4000)
    assert_share(frame.arrays["occupancy_u_at_5"][west].mean(), np.exp(-5), 4000)
    assert frame.arrays["occupancy_u_at_0"].min() == 1 and frame.arrays["occupancy_u"].max() == 0


def test_a_sweep_gives_each_run_its_chance():
    settings = (
        LINE | linear(1, 0.5, 1000) | {"Initial/u": 1, "Control/Rate": "effort", "Parameters/effort": 0}
    )
    perform("sweep", settings, "--vary", "Parameters/effort=1,3", "-o", "out")
    for row, effort in zip(read_rows(Path("out/sweep.csv")), (1, 3), strict=True):
        assert_share(float(row["absent"]), kendall(1, 0.5 + effort, 1) ** 4, 1000)


CROWDED = LINE | {"Model/Rates/u": "u*(1 - u/50)", "Initial/u": 5}


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Chance/Replicates": 10}, "no species is simulated as individuals"),
        ({"Chance/Deaths/u": 1}, "u has no Home range"),
        (whole(1000001, 1, u=1), "from 1 to 1000000"),
        (whole(1000000, 1, u=1) | {"Output/Every": 1e-4}, "past the limit"),
        (whole(10, 1, u=-1), "negative"),
        (whole(10, 1, v=1), "unknown species 'v'"),
        (whole(10, -1, u=1), "Home range"),
        (whole(10, 1e-9, u=1), "does not fit a map"),
        (
            whole(10, 1, u=1)
            | {
                "Ages u/Oldest": 3,
                "Ages u/Fertility": 1,
                "Ages u/Mortality": 1,
                "Ages u/Group young": "age < 1",
            },
            "individuals have exact ages",
        ),
        ({"Chance/Years/r": "normal(0, 1)"}, "not in Parameters"),
        ({"Chance/Years/d_u": "gamma(1, 1)"}, "unknown distribution"),
        ({"Chance/Years/d_u": "uniform(2, 1)"}, "lower end first"),
        ({"Chance/Years/d_u": "uniform(1, 2)", "Control/Quota": "d_u"}, "cannot change from year to year"),
    ],
)
def test_a_chance_that_cannot_be_run_is_refused_before_any_run(settings, words):
    assert words in refusal("run", empty(), "-o", "out", settings=ONE | CROWDED | settings)
    assert not Path("out/totals.csv").exists()


@pytest.mark.parametrize(
    "settings, words",
    [
        ({}, None),
        ({"Chance/Home range/u": 0.02}, "larger than the Home range"),
        ({"Initial/u": 0.1}, "adds up to 0.4 animals"),
        ({"Chance/Years/d_u": "normal(1, 1)"}, "counts as 0"),
    ],
)
def test_a_chance_that_may_mislead_is_warned_of(settings, words):
    warnings = verdict(simulate(CROWDED | whole(3, 1, u=1) | settings))["warnings"]
    assert warnings == [] if words is None else words in "".join(warnings)
