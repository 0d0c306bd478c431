"""Shores with the other commands: analyse, verify, restart, MPI and the report."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from conftest import attempt, refusal, scenario
from scipy.integrate import quad
from scipy.optimize import brentq
from tools.results import Results, overrides, read_rows, run, skerry

DISC = """
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {-1, 0, 0}; Point(5) = {0, -1, 0};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {4, 1, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Physical Surface("land") = {1};
Physical Curve("sea", 7) = {1:4}; Physical Curve("harbour", 8) = {-1};
Line(5) = {1, 2}; Curve{5} In Surface{1}; Physical Curve("road", 9) = {5};
"""
RATS = {
    "Model/Name": "custom",
    "Model/Species": "u",
    "Model/Rates/u": "r*u*(1 - u)",
    "Parameters/r": 1,
    "Parameters/d_u": 1,
    "Time/End": 1,
}
INTERVAL = {"Domain/Shape": "interval", "Domain/Extent": 2, "Domain/Cell size": 0.01}
EMPTY = Path("empty.prm")


@pytest.fixture(autouse=True)
def empty_scenario(in_scratch_folder):
    EMPTY.write_text("")


def disc(size):
    Path("disc.geo").write_text(DISC)
    skerry("mesh", "disc.geo", "--size", size, "-o", "disc.msh")
    return {"Domain/Mesh": "disc.msh"}


def eigenvalue(settings):
    return json.loads(skerry("analyse", EMPTY, "--json", *overrides(RATS | settings)))["establishment"][0][
        "eigenvalue"
    ]


def test_the_slowest_decay_between_two_leaking_ends():
    kappa = brentq(lambda k: k * math.tan(k) - 1, 0.1, 1.5)
    assert eigenvalue(INTERVAL | {"Shore/Loss": 1}) == pytest.approx(1 - kappa**2, abs=1e-5)
    # An invader's own inflow is no part of its growth.
    assert eigenvalue(INTERVAL | {"Shore/Loss": 1, "Shore/Inflow": 5}) == pytest.approx(
        1 - kappa**2, abs=1e-5
    )


def test_a_seasonal_loss_enters_the_floquet_exponent():
    # So mobile that the interval is well mixed, and loses c of its animals a year.
    settings = INTERVAL | {
        "Domain/Cell size": 0.1,
        "Parameters/d_u": 1e4,
        "Shore/Loss": "3*season(0, 0.25)",
        "Time/End": 4,
    }
    assert eigenvalue(settings) == pytest.approx(1 - 0.75, abs=1e-3)


def test_a_disc_with_a_lethal_shore_has_the_critical_radius():
    errors = [
        eigenvalue(disc(size) | {"Shore/Boundary": "sea", "Shore/Loss": "all", "Parameters/r": 2.404826**2})
        for size in (0.1, 0.025)
    ]
    assert abs(errors[1]) < 2e-3 and abs(errors[1]) < abs(errors[0]) / 10


@pytest.mark.parametrize("version, binary", [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1), (None, None)])
def test_tagged_lines_are_read_from_every_format(version, binary):
    domain = disc(0.05)
    if version:
        import gmsh

        gmsh.initialize(["gmsh", "-v", "0", "-clmax", "0.05"])
        gmsh.open("disc.geo")
        gmsh.option.setNumber("Mesh.ElementOrder", 1 + binary)
        gmsh.model.mesh.generate(2)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write("disc.msh")
        gmsh.finalize()
    settings = (
        RATS
        | domain
        | {
            "Parameters/r": 0,
            "Shore a/Boundary": "harbour",
            "Shore a/Inflow": 2,
            "Shore b/Boundary": 7,
            "Shore b/Inflow": 1,
        }
    )
    results = run(EMPTY, Path("out"), settings)
    assert [shore["length"] for shore in results.summary["shores"]] == pytest.approx(
        [math.pi / 2, 2 * math.pi], rel=2e-4
    )
    assert results.series("u")[-1] == pytest.approx(3 * math.pi, rel=2e-4)
    assert "nowhere on the shore" in refusal("check", EMPTY, settings=settings | {"Shore a/Boundary": "road"})


def test_verify_knows_the_error_beside_a_lethal_shore():
    # The steady state of u'' + u (1 - u) = 0 has u'^2 = 2 (F(top) - F(u)), with F = u^2/2 - u^3/3.
    def integral(top, weight):
        return quad(
            lambda u: weight(u) / math.sqrt(top + u - 2 * (top**2 + top * u + u**2) / 3),
            0,
            top,
            weight="alg",
            wvar=(0, -0.5),
        )[0]

    total = 2 * integral(brentq(lambda top: integral(top, lambda u: 1) - 3, 0.1, 0.99), lambda u: u)
    settings = (
        RATS
        | INTERVAL
        | {
            "Domain/Extent": 6,
            "Domain/Cell size": 0.4,
            "Shore/Loss": "all",
            "Initial/u": 1,
            "Time/End": 30,
            "Time/Step": 0.05,
        }
    )
    figure = json.loads(skerry("verify", EMPTY, "--json", *overrides(settings)))["figures"][0]
    assert figure["error"] == pytest.approx(abs(figure["value"] - total), rel=0.3)


MARION = {
    "Domain/Cell size": 0.5,
    "Time/Step": 0.05,
    "Time/End": 2,
    "Shore base/Species": "C",
    "Shore base/Where": "(lon - 37.855)^2 + (lat + 46.877)^2 < 0.03^2",
    "Shore base/Inflow": "0.5*season(0.2, 0.6)",
    "Shore cliffs/Species": "B, C",
    "Shore cliffs/Where": "lat < -46.93",
    "Shore cliffs/Loss": "all",
    "Shore surf/Species": "C",
    "Shore surf/Loss": 0.3,
}


def columns(folder, table):
    rows = read_rows(Path(folder, table))
    return np.array(
        [
            [float(value) for key, value in row.items() if key not in ("shore", "species", "zone")]
            for row in rows
        ]
    )


@pytest.mark.parametrize("diffusivity", [0.2, 300])
def test_ranks_and_restarts_agree_and_the_report_tells(diffusivity):
    settings = MARION | {"Parameters/d_c": diffusivity}
    results = run(scenario("marion/cats"), Path("one"), settings)
    base = results.summary["shores"][0]
    assert base["arrived"] == pytest.approx(0.4 * base["length"], rel=1e-10)
    last = read_rows(Path("one/budget.csv"))[-1]
    assert float(last["lost"]) == pytest.approx(
        sum(s["lost"] for s in results.summary["shores"] if s["species"] == "C")
    )

    run(scenario("marion/cats"), Path("resumed"), settings | {"Time/End": 1})
    run(scenario("marion/cats"), Path("resumed"), settings, "--resume")
    done = attempt("run", scenario("marion/cats"), "-o", "three", settings=settings, ranks=3)
    assert done.returncode == 0, done.stderr
    for table in ("totals.csv", "shores.csv", "budget.csv"):
        assert Path("resumed", table).read_text() == Path("one", table).read_text()
        assert columns("three", table) == pytest.approx(columns("one", table), rel=1e-8, abs=1e-9)
    assert Results(Path("three")).summary["ranks"] == 3
    skerry("report", "one")
    assert "The shore “base” brings" in Path("one/report.html").read_text()
