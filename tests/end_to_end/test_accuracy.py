"""`skerry verify` against exact answers, and where the warnings go."""

import json
import math
from pathlib import Path

import pytest
from conftest import attempt, refusal, scenario
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

from tools.results import Results, overrides, read_rows, run, skerry

EMPTY = Path("empty.prm")

# Fisher's equation has the wave (1 + exp((x - c t)/√6))^-2, with c = 5/√6.
WAVE = {
    "Domain/Shape": "interval",
    "Domain/Extent": 120,
    "Model/Name": "logistic",
    "Parameters/r": 1,
    "Parameters/K": 1,
    "Parameters/d_p": 1,
    "Initial/P": "(1 + exp((x - 48)/sqrt(6)))^-2",
    "Zone far/Where": "x > 64",
    "Output/Presence/P": 0.1,
    "Time/End": 12,
    "Output/Every": 12,
}
COARSE_FRONT = WAVE | {"Initial/P": "x < 24", "Domain/Cell size": 8, "Time/Step": 0.1, "Time/End": 24}


@pytest.fixture(autouse=True)
def empty_scenario(in_scratch_folder):
    EMPTY.write_text("")


def verified(settings, *options):
    return json.loads(skerry("verify", EMPTY, "--json", *overrides(settings), *options))


def assert_within_three_times(result, kind, species, zone, exact):
    figure = {(f["kind"], f["species"], f["zone"]): f for f in result["figures"]}[kind, species, zone]
    assert 1 / 3 < figure["error"] / abs(figure["value"] - exact) < 3, figure


@pytest.mark.parametrize(
    "cell, step, scheme, change",
    [
        (2, 0.05, "strang", "cell"),
        (2, "auto", "strang", "cell"),
        (0.1, 3, "strang", "step"),
        (0.25, 0.1, "lie", "step"),
        (0.25, 0.05, "strang", "neither"),
    ],
)
def test_the_errors_of_a_travelling_wave(cell, step, scheme, change):
    settings = WAVE | {"Domain/Cell size": cell, "Time/Step": step, "Time/Scheme": scheme}
    result = verified(settings)
    root = math.sqrt(6)
    total = quad(lambda x: (1 + math.exp((x - 48 - 60 / root) / root)) ** -2, 0, 120, epsabs=1e-12)[0]
    assert_within_three_times(result, "final_total", "P", "all", total)
    assert_within_three_times(result, "arrival", "P", "far", (16 - root * math.log(10**0.5 - 1)) * root / 5)
    assert (result["change"], result["fates_hold"]) == (change, True)
    same = run(EMPTY, Path("out"), settings)
    values = {figure["value"] for figure in result["figures"]}
    assert {same.series("P")[-1], same.event("arrivals", "P", "far")} <= values


@pytest.mark.parametrize("cell, step", [(0.25, 0.004), (0.02, 0.07)])
def test_the_errors_of_a_peak_and_an_extinction_in_two_dimensions(cell, step):
    result = verified(
        {
            "Domain/Shape": "rectangle",
            "Domain/Extent": "1, 0.25",
            "Domain/Cell size": cell,
            "Model/Name": "malthus",
            "Parameters/r": "2 - 3*t",
            "Parameters/d_p": 0.1,
            "Initial/P": "1 + cos(pi*x)",
            "Zone west/Where": "x < 0.5",
            "Output/Presence/P": 0.5,
            "Time/End": 2.1,
            "Time/Step": step,
            "Output/Every": 2.1,
        }
    )

    def highest(t, share=1):
        return math.exp(2 * t - 1.5 * t * t) * (1 + share * math.exp(-0.1 * math.pi**2 * t))

    peak = -minimize_scalar(lambda t: -highest(t, 2 / math.pi), bounds=(0, 2), method="bounded").fun / 8
    assert_within_three_times(result, "peak_total", "P", "west", peak)
    assert_within_three_times(result, "extinction", "P", "west", brentq(lambda t: highest(t) - 0.5, 1, 2.1))


def test_a_point_and_a_mesh_file():
    loose = WAVE | {"Domain/Shape": "point", "Initial/P": 0.01, "Time/End": 5, "Time/Tolerance": 1e-3}
    del loose["Zone far/Where"]
    assert_within_three_times(verified(loose), "final_total", "P", "all", 1 / (1 + 99 * math.exp(-5)))
    stored = Path(__file__).parents[1] / "releases/3d73754/cats.prm"
    assert "Remesh with a cell size of" in skerry("verify", stored, "--set", "Parameters/d_c=1")


def test_a_fate_that_does_not_hold():
    # A strip keeps its population if it is wider than π √(d/r). Two cells make that 10% less.
    strip = WAVE | {"Domain/Extent": 2, "Domain/Cell size": 0.5, "Parameters/d_p": 0.112, "Initial/P": 1}
    strip |= {"Zone far/Where": "abs(x - 1) > 0.5", "Zone far/K": 0}
    strip |= {"Output/Presence/P": 0.01, "Time/End": 200}
    result = verified(strip)
    assert (result["fates_hold"], result["change"]) == (False, "cell")
    assert "persists: when refined, dies out" in skerry("verify", EMPTY, *overrides(strip))


def page_run(folder):
    skerry("report", folder)
    page = Path(folder, "report.html").read_text()
    return json.JSONDecoder().raw_decode(page, page.index('{"version"'))[0]["runs"][0]


def test_the_errors_go_to_the_results_of_the_same_scenario_only():
    run(EMPTY, Path("out"), COARSE_FRONT)
    assert "Time/Step" in refusal("verify", EMPTY, "-o", "out", settings=COARSE_FRONT | {"Time/Step": 0.2})
    assert "no finished run" in refusal("verify", EMPTY, "-o", "nowhere", settings=COARSE_FRONT)
    figures = verified(COARSE_FRONT, "-o", "out")["figures"]
    assert page_run("out")["verification"]["figures"] == figures
    run(EMPTY, Path("out"), COARSE_FRONT | {"Time/End": 30}, "--resume")
    assert "verification" not in page_run("out")


def test_a_warning_is_the_same_on_two_ranks_and_after_a_resume():
    done = attempt("run", EMPTY, "-o", "out", settings=COARSE_FRONT)
    (warning,) = Results(Path("out")).summary["warnings"]
    assert "cells are too large" in warning and warning in done.stderr
    assert attempt("run", EMPTY, "-o", "two", settings=COARSE_FRONT, ranks=2).returncode == 0
    assert Results(Path("two")).summary["warnings"] == [warning]
    assert run(EMPTY, Path("out"), COARSE_FRONT, "--resume").summary["warnings"] == [warning]


def test_a_sweep_lists_its_coarse_runs():
    done = attempt("sweep", EMPTY, "-o", "out", "--vary", "Parameters/r=0.01,1", settings=COARSE_FRONT)
    assert [row["run"] for row in read_rows(Path("out/warnings.csv"))] == ["1"]
    (warning,) = json.loads(Path("out/sweep.json").read_text())["warnings"]
    assert warning in done.stderr


def test_a_custom_infection_that_recovers_from_less_than_one_animal():
    Path("rabies.prm").write_text(
        "subsection Model\n set Name = custom\n set Species = S, E, I, R\n subsection Rates\n"
        "  set S = -0.01*S*I\n  set E = 0.01*S*I - E\n  set I = E - I\n  set R = I\n end\nend\n"
    )
    settings = {"Domain/Shape": "point", "Initial/S": 1000, "Time/End": 30}
    (warning,) = run(Path("rabies.prm"), Path("out"), settings | {"Initial/I": 1e-6}).summary["warnings"]
    assert "I recovers from less than one animal" in warning
    # The exposed count with the infectious, who start from none.
    assert run(Path("rabies.prm"), Path("out"), settings | {"Initial/E": 5}).summary["warnings"] == []


def swept(file, settings, varied):
    skerry("sweep", file, "-o", "out", "--vary", varied, *overrides(settings))
    return read_rows(Path("out/sweep.csv"))


def test_a_limit_cycle_has_the_exponent_zero_at_any_end():
    for capacity in (1, 2.5):
        settings = {"Domain/Shape": "point", "Parameters/K": capacity, "Initial/N": 1, "Initial/P": 1}
        for row in swept(scenario("prey_taxis/interval"), settings, "Time/End=2000,3333,5000"):
            assert row["regime"] == "periodic" and abs(float(row["lyapunov"])) < 1e-5


def test_automatic_steps_on_a_mesh_do_not_span_a_cycle():
    settings = {"Domain/Extent": 1, "Domain/Cell size": 0.5, "Initial/N": 1, "Initial/P": 1, "Time/End": 3000}
    settings |= {"Time/Step": "auto", "Output/Every": 1500}
    settings |= {"Parameters/kappa": 0}
    mesh, _, point, _ = swept(scenario("prey_taxis/interval"), settings, "Domain/Shape=interval,point")
    assert mesh["regime"] == "periodic" and abs(float(mesh["lyapunov"])) < 1e-3
    assert float(mesh["period"]) == pytest.approx(float(point["period"]), rel=2e-3)


def test_a_steady_state_has_its_eigenvalue_at_any_end():
    settings = {key: value for key, value in WAVE.items() if "Zone" not in key}
    for row in swept(EMPTY, settings | {"Domain/Shape": "point", "Initial/P": 0.5}, "Time/End=50,5000"):
        assert float(row["lyapunov"]) == pytest.approx(-1, rel=1e-3)


@pytest.mark.parametrize("capacity", ["1 + 0.1*season(0.2, 0.55)", "1 + 0.5*sin(2*pi*t)"])
@pytest.mark.parametrize("mode", [{}, {"Time/Step": 0.3}, {"Output/Every": 0.7}, {"Domain/Shape": "point"}])
def test_a_forced_population_has_the_period_of_its_forcing(capacity, mode):
    settings = {key: value for key, value in WAVE.items() if "Zone" not in key and "Every" not in key}
    settings |= {"Domain/Cell size": 60, "Initial/P": 0.1, "Parameters/r": 2, "Parameters/K": capacity}
    for row in swept(EMPTY, settings | mode, "Time/End=17.3,110,130"):
        assert (row["regime"], row["period"], row["settled"]) == ("periodic", "1.0", "true")
        assert float(row["lyapunov"]) == pytest.approx(-2, rel=0.01)
