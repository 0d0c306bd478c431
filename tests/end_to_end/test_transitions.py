"""Models that are written as transitions."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from chances import LINE, POINT, assert_mean, assert_share, kendall, spread
from conftest import attempt, refusal
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from trials import empty

from tools.results import Results


def model(species, *transitions, **initial):
    settings = POINT | {"Model/Name": "custom", "Model/Species": species, "Time/End": 2, "Output/Every": 2}
    settings |= {f"Model/Transitions/number{k}": text for k, text in enumerate(transitions)}
    return settings | {f"Initial/{name}": value for name, value in initial.items()}


def perform(command, settings, *options):
    done = attempt(command, empty(), *options, settings=settings)
    assert done.returncode == 0, done.stderr
    return done


def run(settings):
    perform("run", settings, "-o", "out")
    return Results(Path("out"))


def analysis(settings):
    return json.loads(perform("analyse", settings, "--json").stdout)


def test_the_rates_follow_from_the_transitions():
    transitions = "A -> A + 3 J at 0.4", "J -> A at 0.7", "J -> at 0.5", "A -> 2 J at 0.2", "-> A at 1.5"
    exact = expm(2 * np.array([[-1.2, 1.6, 0], [0.7, -0.2, 1.5], [0, 0, 0]])) @ [3, 4, 1]
    results = run(model("J, A", *transitions, J=3, A=4))
    assert [results.series(name)[-1] for name in "JA"] == pytest.approx(exact[:2], rel=1e-5)


def test_a_rate_below_zero_counts_as_zero_for_densities_and_for_individuals():
    settings = model("u", "u -> u + u at 2 * (1 - u/10)", "u -> at 0.1", u=1000)
    results = run(settings | {"Chance/Species": "u", "Chance/Replicates": 200})
    assert results.series("u")[-1] == pytest.approx(1000 * math.exp(-0.2), rel=1e-6)
    assert_mean(results, 1000 * math.exp(-0.2))


@pytest.mark.parametrize(
    "transitions, exact",
    [
        (["J -> A at 1", "J -> at 1"], (1 - math.exp(-4)) / 2),
        (["J -> J + A at 1", "J -> at 2"], 2 / 3 * (1 - math.exp(-6))),
    ],
)
def test_two_models_with_the_same_rates_have_their_own_chances(transitions, exact):
    settings = model("J, A", *transitions, "A -> A + J at 1e-9", J=1)
    settings |= {"Chance/Species": "J, A", "Chance/Replicates": 4000}
    found = analysis(settings)["eradication"][0]
    assert (found["probability"], found["replicates"]) == (pytest.approx(exact, abs=1e-3), 0)
    run(settings)
    simulated = json.loads(Path("out/chance.json").read_text())["eradication"][0]
    assert_share(simulated["probability"], exact, 4000)


def test_individuals_that_walk_have_kendalls_chance():
    settings = model("u", "u -> u + u at 1.5", "u -> at 1", u=0.5) | LINE | {"Parameters/d_u": 0.3}
    settings |= {"Chance/Species": "u", "Chance/Replicates": 2000, "Output/Frames": "false"}
    assert_share(spread(run(settings), "absent")[-1], kendall(1.5, 1, 2) ** 2, 2000)


@pytest.mark.parametrize("counted", ["I", "S, I"])
def test_an_outbreak_among_many_dies_out_as_a_branching_process(counted):
    settings = model("S, I", "S -> I at 2e-6 * I", "I -> at 1", S=1e6, I=1)
    settings |= {"Chance/Species": counted, "Chance/Replicates": 2000}
    assert_share(spread(run(settings), "absent", "I")[-1], kendall(2, 1, 2), 2000)


def test_too_few_carriers_infect_no_one():
    settings = model("S, E, I", "S -> E at 0.1 * I", "E -> I at 1", "I -> at 1", S=100, I=0.5)
    results = run(settings | {"Thresholds/I": 1})
    assert [results.series(name)[-1] for name in "SEI"] == pytest.approx(
        [100, 0, 0.5 * math.exp(-2)], abs=1e-5
    )
    exact = solve_ivp(
        lambda t, y: [-0.1 * y[0] * y[2], 0.1 * y[0] * y[2] - y[1], y[1] - y[2]],
        (0, 2),
        [100, 0, 0.5],
        rtol=1e-9,
    )
    assert run(settings).series("S")[-1] == pytest.approx(exact.y[0, -1], rel=1e-5)


def test_deaths_divide_a_net_rate():
    settings = model("u", "u -> u + u at net rate 0.5", u=1) | {"Chance/Species": "u"}
    assert "only the net growth rate of u" in refusal("check", empty(), settings=settings)
    found = analysis(settings | {"Chance/Deaths/u": 1})["eradication"][0]
    assert found["probability"] == pytest.approx(kendall(1.5, 1, 2), abs=1e-4)


STAGES = model("J, A", J=3, A=4) | {
    "Model/Rates/J": "2*A - 1.5*J",
    "Model/Rates/A": "J - 0.3*A - A^2/50 + 0.25",
}


def test_the_transitions_that_check_prints_are_the_same_model():
    printed = re.findall(r"set \w+ = (.*)", perform("check", STAGES).stdout)
    assert {"J -> A at 1", "A -> A + J at 2", "-> A at 0.25"} < set(printed)
    expected = run(STAGES).series("A")
    assert run(model("J, A", *printed, J=3, A=4)).series("A") == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("deaths, is_asked", [(0.5, False), (0.1, True)])
def test_transitions_are_asked_for_where_the_deaths_leave_them_open(deaths, is_asked):
    notes = perform("check", STAGES | {"Chance/Deaths/J": deaths, "Chance/Deaths/A": 0.3}).stderr
    assert ("whether J turns into A" in notes) == is_asked


@pytest.mark.parametrize(
    "text, more, words",
    [
        ("A to J at 1", {}, "is no transition"),
        ("A -> J", {}, "is no transition"),
        ("A -> A at 1", {}, "changes nothing"),
        ("A + J -> J at 1", {}, "happens to one animal"),
        ("A -> A + j at 1", {}, "'J'"),
        ("A -> A + at 1", {}, "no sum of species"),
        ("A -> J at net rate 1", {}, "own births less its deaths"),
        ("A -> J at -1", {}, "negative"),
        ("A -> J at tua", {"Parameters/tau": 1}, "tau"),
        ("A -> A + 2 J at 1", {"Chance/Species": "J, A"}, "only one animal"),
    ],
)
def test_a_bad_transition_is_refused_with_its_place(text, more, words):
    message = refusal("check", empty(), settings=model("J, A", text) | more)
    assert words in message and "number0" in message


def test_rates_beside_transitions_are_refused():
    settings = model("A", "A -> at 1") | {"Model/Rates/A": "A"}
    assert "Remove one of the two" in refusal("check", empty(), settings=settings)
