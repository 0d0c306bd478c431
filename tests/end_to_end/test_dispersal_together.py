"""Steering, jumps and ages at once: random scenarios, and the other commands."""

import json
from pathlib import Path

import numpy as np
import pytest
import skerry
from conftest import attempt, refusal
from tools import results as tools
from trials import ONE, boxes, column, empty, perform, simulate

ZONES = {"home": (0, 0, 1, 1), "moor": (1, 0, 1, 1), "islet": (2.2, 0, 0.6, 0.5)}
ALL = {
    "Model/Species": "u, c",
    "Model/Rates/u": "-0.1*u^2",
    "Model/Rates/c": "c*(J - 0.3 - 0.2*c)",
    "Parameters/d_u": "age < 1 ? 0.2 : 0.02",
    "Parameters/d_c": 0.1,
    "Parameters/g": 1,
    "Parameters/reach": 0.4,
    "Zone moor/g": 0.3,
    "Initial/u": "2 * (x < 1.5)",
    "Initial/c": "0.1 * (x < 0.5)",
    "Ages u/Oldest": 3,
    "Ages u/Class width": 0.25,
    "Ages u/Fertility": "1.5 * (age >= 1)",
    "Ages u/Mortality": "0.2 + c * (age < 1)",
    "Ages u/Group J": "age < 1",
    "Movement u/Preference": "g",
    "Movement u/Drift": "0.1, 0",
    "Movement c/Taxis J": 0.1,
    "Jump/Species": "u",
    "Jump/Rate": "0.5 * (age < 1)",
    "Jump/Scale": "reach",
    "Fence/Zone": "moor",
    "Fence/From": 1.3,
    "Control/Species": "u",
    "Control/Rate": "0.1 * (age > 2)",
    "Time/End": 2,
    "Output/Every": 0.5,
}


@pytest.mark.parametrize("seed", range(16))
def test_random_scenarios_stay_non_negative_and_count_every_animal(seed):
    random = np.random.default_rng(seed)

    def size(low, high):
        return f"{10 ** random.uniform(low, high):.3g}"

    by_age = f" * (age < {size(-0.5, 0.3)} ? 1 : {size(-2, 1)})" if seed % 2 else ""
    settings = {
        "Model/Species": "u, p",
        "Model/Rates/p": "p*(1 - p)",
        "Parameters/d_p": size(-2, 0),
        "Initial/p": "x*y",
        "Parameters/d_u": size(-4, 2) + by_age,
        "Initial/u": "rand() * (x < 0.7)",
        "Parameters/g": 1,
        "Zone moor/g": random.choice(["0", size(-3, 3)]),
        "Movement u/Preference": f"g * exp({size(-1, 1)} * sin(5*y + t))",
        "Movement u/Drift": f"{size(-2, 2)} * cos(3*y), -{size(-2, 2)}{by_age}",
        "Movement u/Taxis p": random.choice(["", "-"]) + size(-2, 1),
        "Jump/Species": "u",
        "Jump/Rate": f"{size(-1, 1.5)} * (1 + x) * season(0.1, 0.8){by_age}",
        "Jump/Scale": size(-2, 1),
        "Jump/Kernel": random.choice(["gaussian", "exponential"]),
        "Jump/At sea": random.choice(["lost", "stay"]),
        "Fence/Zone": "moor",
        "Fence/From": size(-1, 0.3),
        "Shore/Species": "u",
        "Shore/Where": "x < 0.001",
        "Shore/Inflow": size(-2, 0),
        "Shore/Loss": size(-2, 1),
        "Control/Species": "u",
        "Control/Rate": size(-1, 0) + by_age,
        "Time/Step": size(-1.5, 0),
        "Time/Scheme": "lie" if seed % 8 == 2 else "strang",
        "Output/Every": 0.5,
        "Output/Frames": "false",
    } | ({"Ages u/Oldest": 2, "Ages u/Class width": 0.4} if by_age else {})
    results = simulate(boxes(0.15, **ZONES) | settings)
    assert results.series("u", column="min").min() >= 0
    assert column(results, "budget", "net_growth", species="u") == pytest.approx(0, abs=1e-10)
    arrivals = sum(entry["animals"] for entry in results.summary["crossings"] if entry["to"] == 2)
    assert results.series("u", "islet")[-1] <= arrivals * (1 + 1e-9)


def tables_of(results):
    return {file.name: file.read_text() for file in results.folder.glob("*.csv")}


@pytest.mark.parametrize("step", [0.1, "auto"])
def test_a_resumed_run_is_the_same_bit_for_bit(step):
    settings = boxes(0.15, **ZONES) | ALL | {"Time/Step": step}
    whole = simulate(settings, folder="whole")
    simulate(settings | {"Time/End": 1.5})
    resumed = simulate(settings, "--resume")
    assert set(tables_of(whole)) >= {"ages.csv", "islands.csv", "crossings.csv", "budget.csv"}
    assert tables_of(resumed) == tables_of(whole)
    assert resumed.summary["islands"] == whole.summary["islands"]


def test_ranks_agree():
    settings = boxes(0.05, **ZONES) | ALL | {"Time/Step": 0.1}
    one, three = simulate(settings, folder="one"), simulate(settings, folder="three", ranks=3)
    for table, name in (("totals", "total"), ("ages", "total"), ("crossings", "animals"), ("budget", "lost")):
        assert column(three, table, name) == pytest.approx(column(one, table, name), rel=1e-6, abs=1e-12)
    assert "without --prepare" in refusal("run", empty(), "--prepare", "-o", "ahead", settings=ONE | settings)


def test_python_has_the_same_tables_and_can_change_the_scale_on_the_way():
    settings = boxes(0.15, **ZONES) | ALL | {"Time/Step": 0.1}
    stored = skerry.open_results(simulate(settings).folder)
    study = skerry.load(empty(), ONE | settings, quiet=True)
    result = study.run()
    assert (study.node_islands == 1 + (study.points[:, 0] > 2.1)).all()
    assert result.tables == stored.tables and result.summary["crossings"] == stored.summary["crossings"]
    for name in ("ages", "islands"):
        assert {k: list(v) for k, v in result.table(name).items()} == {
            k: list(v) for k, v in stored.table(name).items()
        }
    run = study.start()
    run.advance_to(1)
    so_far = run.result().summary["crossings"]
    run.set_parameters(reach=1e-3)
    run.advance_to(2)
    assert run.result().summary["crossings"] == so_far
    with pytest.raises(skerry.InputError, match="age group"):
        run.set_density("J", run.density("J"))


def test_verify_finds_the_error_of_the_classes():
    # Its growth rate is known, so its total is.
    settings = {
        "Domain/Shape": "point",
        "Ages u/Oldest": 50,
        "Ages u/Class width": 2.5,
        "Initial/u": 100,
        "Time/End": 100,
    }
    settings |= {"Ages u/Fertility": "0.4 * (age >= 5)", "Ages u/Mortality": "age < 5 ? 0.3 : 0.07"}
    figure = json.loads(perform("verify", settings, "--json").stdout)["figures"][0]
    assert figure["error"] == pytest.approx(abs(figure["value"] - 100 * np.exp(1.34481)), rel=0.3)


def test_verify_the_report_and_a_sweep_take_them_all():
    settings = boxes(0.15, **ZONES) | ALL | {"Time/Step": 0.1}
    results = simulate(settings)
    figures = json.loads(perform("verify", settings, "--json").stdout)["figures"]
    fine = simulate(
        settings | boxes(0.03, **ZONES) | {"Time/Step": 0.02, "Ages u/Class width": 0.05}, folder="fine"
    )
    total = next(f for f in figures if (f["kind"], f["species"], f["zone"]) == ("final_total", "u", "all"))
    assert abs(total["value"] - fine.series("u")[-1]) < 3 * total["error"] < 0.1 * total["value"]
    tools.skerry("report", results.folder)
    page = Path("out/report.html").read_text()
    assert "to another island" in page and "J (part of u): " in page
    perform("sweep", settings, "--vary", "Parameters/reach=0.4,0.2", "-o", "swept")
    row = next(
        r for r in tools.read_rows(Path("swept/sweep.csv")) if (r["zone"], r["species"]) == ("all", "u")
    )
    assert float(row["final_total"]) == pytest.approx(results.series("u")[-1], rel=1e-12)


@pytest.mark.parametrize("name", ["swimming_rats", "petrel_colonies", "late_breeder"])
def test_the_scenarios_of_the_tutorial_pass_their_check(name):
    done = attempt("check", tools.ROOT / f"params/dispersal/{name}.prm")
    assert done.returncode == 0 and "warning" not in done.stderr.lower()
