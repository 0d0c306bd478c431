import math
import subprocess
import time
from pathlib import Path

import pytest
from conftest import attempt, command, refusal, scenario

from tools.results import overrides, read_rows, skerry


def swept(*arguments):
    skerry("sweep", *arguments, "-o", "out")
    return read_rows(Path("out/sweep.csv"))


def custom(species, rates, initial, parameters, end):
    Path("empty.prm").touch()
    return [
        "empty.prm",
        *overrides(
            {"Domain/Shape": "point", "Model/Name": "custom", "Model/Species": species, "Time/End": end}
            | {f"Model/Rates/{key}": value for key, value in rates.items()}
            | {f"Initial/{key}": value for key, value in initial.items()}
            | {f"Parameters/{key}": value for key, value in parameters.items()}
        ),
    ]


def test_a_grid_gives_the_known_fates_and_survives_a_failed_run():
    rows = swept(
        scenario("thesis/fig_1_4_6"),
        "--vary",
        "Parameters/r_b=0.8,-1,1.5",
        "--vary",
        "Parameters/r_c=0.48:0.9:2",
    )
    birds = {(row["Parameters/r_b"], row["Parameters/r_c"]): row for row in rows if row["species"] != "C"}
    assert len(birds) == 6
    assert float(birds["0.8", "0.9"]["extinction_time"]) == pytest.approx(8.45640, abs=1e-4)
    assert float(birds["1.5", "0.48"]["extinction_time"]) == pytest.approx(13.05393, abs=1e-4)
    assert "negative" in birds["-1", "0.9"]["error"]
    settled = birds["1.5", "0.9"]
    assert (settled["regime"], float(settled["mean_total"])) == ("steady", pytest.approx(1e5 / 3, rel=1e-4))
    assert float(settled["lyapunov"]) == pytest.approx((2 - 1.5 - 0.9) / 2, abs=0.02)


def test_the_lorenz_system_is_steady_chaotic_and_periodic_where_it_should_be():
    # Moved by 200 along each axis, to stay positive. The exponent at rho = 28 is 0.9056 (Sprott, 2003).
    rates = {
        "X": "10*(Y - X)",
        "Y": "(X - 200)*(rho - (Z - 200)) - (Y - 200)",
        "Z": "(X - 200)*(Y - 200) - 8/3*(Z - 200)",
    }
    rows = swept(
        *custom("X, Y, Z", rates, {"X": 201, "Y": 201, "Z": 201}, {}, 1000),
        "--vary",
        "Parameters/rho=10,28,160",
    )[::3]
    assert [row["regime"] for row in rows] == ["steady", "chaotic", "periodic"]
    assert float(rows[1]["lyapunov"]) == pytest.approx(0.9056, abs=0.03)
    assert abs(float(rows[2]["lyapunov"])) < 0.02


def test_forced_oscillations_and_their_section():
    rows = swept(
        *custom("u", {"u": "3 - u + sin(t) + 0.5*sin(w*t)"}, {"u": 3}, {}, 600),
        "--vary",
        "Parameters/w=1,sqrt(2)",
    )
    assert [row["regime"] for row in rows] == ["periodic", "quasi-periodic"]
    assert float(rows[0]["period"]) == pytest.approx(2 * math.pi, abs=1e-5)
    times = [float(row["time"]) for row in read_rows(Path("out/poincare.csv")) if row["run"] == "0"]
    assert len(times) > 40 and all(math.sin(t - math.pi / 4) == pytest.approx(0, abs=0.01) for t in times)


def test_the_ishigami_function_has_its_known_indices():
    ranges = [word for name in "abc" for word in ("--vary", f"Parameters/{name}={-math.pi}:{math.pi}")]
    swept(
        *custom("f", {"f": 0}, {"f": "20 + sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)"}, {}, 1),
        *ranges,
        "--sensitivity",
        "--runs",
        2048,
    )
    rows = [row for row in read_rows(Path("out/sensitivity.csv")) if row["output"] == "final_total"]
    first, second, joint = (
        (1 + 0.1 * math.pi**4 / 5) ** 2 / 2,
        49 / 8,
        0.01 * math.pi**8 * (1 / 18 - 1 / 50),
    )
    for order, parts in (("first", (first, second, 0)), ("total", (first + joint, second, joint))):
        for row, part in zip(rows, parts, strict=True):
            exact = part / (first + second + joint)
            assert float(row[f"{order}_order"]) == pytest.approx(exact, abs=0.02)
            assert (
                exact - 0.1 < float(row[f"{order}_low"]) < exact < float(row[f"{order}_high"]) < exact + 0.1
            )


def test_a_spatial_sweep_meshes_once_and_resumes_after_a_kill():
    arguments = [
        "sweep",
        scenario("marion/cats"),
        "--set",
        "Domain/Cell size=0.8",
        "--set",
        "Time/Step=0.05",
        "--vary",
        "Parameters/d_c=0.1:10:40:log",
    ]
    process = subprocess.Popen(command(*arguments, "-o", "out"), stderr=subprocess.DEVNULL)
    journal = Path("out/journal/0.txt")
    while process.poll() is None and not (journal.exists() and journal.read_text().count("\n") >= 5):
        time.sleep(0.002)
    process.kill()
    process.wait()
    journal.write_bytes(journal.read_bytes()[:-9])
    assert "Resuming" in attempt(*arguments, "-o", "out").stderr
    assert attempt(*arguments, "-o", "whole").stderr.count("triangles on") == 1
    assert Path("out/sweep.csv").read_text() == Path("whole/sweep.csv").read_text()
    assert "has changed" in refusal(*arguments, "--set", "Parameters/r_c=1", "-o", "out", "--resume")


@pytest.mark.parametrize(
    "varied, remedy",
    [
        (["Parameters/r_b=1:2"], "no count"),
        (["Parameters/r_b=2:1:5"], "lower end first"),
        (["Parameters/r_b=0:1:5:log"], "above 0"),
        (["Parameters/r_b=0,5:1:3"], "with a point"),
        (["Parameters/r_b=1,5, 2,25"], "decimal commas"),
        (["Time/End=1,2", "time/end=3,4"], "varied twice"),
        (["Parameters/rb=1,2"], "Did you mean 'r_b'?"),
        (["Time/Ende=1,2"], "Did you mean 'End'?"),
        (["Parameters/r_b=1:2:2000", "Parameters/r_c=1:2:2000"], "4e+06 runs"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(varied, remedy):
    assert remedy in refusal(
        "sweep",
        scenario("thesis/fig_1_4_6"),
        *(word for text in varied for word in ("--vary", text)),
        "-o",
        "out",
    )
    assert not Path("out").exists()
