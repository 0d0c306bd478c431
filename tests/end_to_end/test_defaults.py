"""The defaults resolve what is in the scenario."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import skerry
from chances import POINT, assert_mean, whole
from conftest import attempt, refusal
from scipy.linalg import expm
from trials import ONE, analysis, boxes, eigenvalue, empty, moments, perform, simulate


def line(length, cell):
    return {"Domain/Shape": "interval", "Domain/Extent": length, "Domain/Cell size": cell}


@pytest.mark.parametrize("many", [1e4, 1e12])
@pytest.mark.parametrize("parted_by", ["a fence", "deadly land"])
def test_the_automatic_step_follows_a_few_animals_beside_many(parted_by, many):
    settings = line(4, 0.01) | {"Model/Rates/u": "r * u * (1 - u/K)", "Parameters/K": 1e99, "Time/End": 5}
    settings |= {
        "Parameters/r": "x < 2 ? 1e-99 : x < 3 ? 2 : -30",
        "Initial/u": f"x < 1.8 ? {many} : x > 1.99",
    }
    settings |= {"Output/Every": 1, "Zone main/Where": "x < 2"}
    x = 2 + (np.arange(400) + 0.5) / 200
    operator = (np.diag(np.ones(399), 1) + np.diag(np.ones(399), -1)) * 200**2
    operator += np.diag(np.where(x < 3, 2, -30) - operator.sum(axis=0))
    settings |= {
        "Zone cull/Where": "x > 3",
        "Zone cull/r": -30,
        "Zone refuge/Where": "x > 2",
        "Zone refuge/r": 2,
    }
    if parted_by == "a fence":
        settings["Fence/Zone"] = "main"
    else:
        settings |= {"Parameters/K": "1e99 * (x < 1.9 || x > 2.001)", "Zone refuge/r": 5}
        operator += np.diag(3.0 * (x < 3))
        operator[0, 0] -= 2 * 200**2
    results = simulate(settings)
    found = results.series("u", "refuge")[-1] + results.series("u", "cull")[-1]
    assert found == pytest.approx((expm(5 * operator) @ np.ones(400)).sum() / 200, rel=0.02)


AGES = line(1, 0.5) | {"Initial/u": 100, "Time/End": 20, "Ages u/Oldest": 10}
AGES |= {"Ages u/Distribution": "age > 3 && age < 5", "Output/Frames": "false"}


@pytest.mark.parametrize("oldest", [20, 50])
def test_age_classes_follow_a_breeding_season(oldest):
    """The young are at least 0.9 old in the next season, so all breed through all of it."""
    settings = {"Ages u/Fertility": "8 * (age >= 0.9) * season(0, 0.1)", "Ages u/Mortality": 0.6}
    found = simulate(AGES | settings | {"Ages u/Oldest": oldest}).series("u")[-1]
    assert found == pytest.approx(100 * (1.8 * math.exp(-0.6)) ** 20, rel=0.02)


def test_a_zones_growth_rate_follows_the_breeding_season():
    settings = AGES | {"Ages u/Fertility": "8 * (age >= 0.9) * season(0, 0.1)", "Ages u/Mortality": 0.6}
    found = analysis(settings)["zones"]["land"]["ages"]["u"]["growth_rate"]
    assert found == pytest.approx(math.log(1.8) - 0.6, abs=1e-4)
    stages = {
        "Ages u/Ageing": "stages",
        "Ages u/Oldest": 1,
        "Ages u/Class width": 1,
        "Ages u/Distribution": 1,
    }
    found = analysis(settings | stages | {"Ages u/Fertility": "8 * (age >= 1) * season(0, 0.1)"})
    year = expm(0.9 * np.array([[-1.6, 0], [1, -0.6]])) @ expm(0.1 * np.array([[-1.6, 8], [1, -0.6]]))
    exact = math.log(np.linalg.eigvals(year).max())
    assert found["zones"]["land"]["ages"]["u"]["growth_rate"] == pytest.approx(exact, abs=1e-4)


CULL_OF_EGGS = AGES | {"Ages u/Fertility": "1.2 * (age >= 2)", "Ages u/Mortality": 0.2}
CULL_OF_EGGS |= {"Parameters/cull": 20, "Control/Rate": "cull * (age < 0.1)"}


def survivors_of_a_cull_of_eggs(step=0.002):
    """Along the characteristics."""
    ages = (np.arange(round(26 / step)) + 0.5) * step
    animals = 50 * step * ((ages > 3) & (ages < 5))
    kept = np.exp(-step * (0.2 + 20 * (ages < 0.1)))
    for _ in range(round(20 / step)):
        born = 1.2 * step * animals[ages > 2].sum()
        animals = np.concatenate([[born], (animals * kept)[:-1]])
    return animals.sum()


def test_age_classes_follow_a_control_and_the_values_of_each_run():
    exact = survivors_of_a_cull_of_eggs()
    assert simulate(CULL_OF_EGGS).series("u")[-1] == pytest.approx(exact, rel=0.025)
    study = skerry.load(ONE | CULL_OF_EGGS | {"Parameters/cull": 0}, quiet=True)
    assert study.run(cull=20).total("u")[-1] == pytest.approx(exact, rel=0.025)
    simulation = study.start()
    simulation.advance_to(1)
    simulation.set_parameters(cull=20)
    simulation.advance_to(2)
    assert 0 < simulation.total("u") < study.run().total("u")[10]


def test_ages_that_need_too_many_classes_are_refused():
    settings = ONE | CULL_OF_EGGS | {"Ages u/Oldest": 500}
    assert "no rate changes after the age 5" in refusal("check", empty(), settings=settings)


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_resumed_run_keeps_its_age_classes(ranks):
    settings = CULL_OF_EGGS | line(20, 0.1) | {"Output/Every": 1, "Time/Step": 0.02, "Time/End": 8}
    first = perform("run", settings | {"Time/End": 6}, "-o", "out")
    width = re.search(r"age classes of u are ([\d.]+) wide", first.stdout + first.stderr)[1]
    whole_run = simulate(settings | {"Ages u/Class width": width}, folder="whole").series("u")
    assert simulate(settings, "--resume", ranks=ranks).series("u") == pytest.approx(whole_run, rel=1e-6)


def test_a_default_release_gives_a_total_that_the_cell_does_not_set():
    settings = {
        "Domain/Shape": "rectangle",
        "Domain/Extent": "8, 8",
        "Release/Count": 20,
        "Release/At": "4, 4",
    }
    settings |= {"Model/Rates/u": "0.9 * u * (1 - u/0.55)", "Parameters/d_u": 0.5, "Output/Frames": "false"}
    coarse, fine = (simulate(settings | {"Domain/Cell size": cell}).series("u")[-1] for cell in (0.25, 0.125))
    stated = simulate(settings | {"Domain/Cell size": 0.125, "Release/Radius": math.sqrt(64 / 30 / math.pi)})
    assert coarse == pytest.approx(fine, rel=0.03) and fine == pytest.approx(stated.series("u")[-1])


def test_animals_that_do_not_affect_one_another_start_at_the_point():
    settings = line(40, 0.05) | {"Model/Rates/u": "0.3 * u", "Release/Count": 1, "Release/At": 20}
    assert moments(simulate(settings).frame(-1))[2][0] == pytest.approx(2, rel=1e-3)


def trapped_square():
    """One trap with a wide reach catches an animal anywhere with the chance g0 in a night."""
    Path("sites.csv").write_text("x,y\n0.05,0.05\n")
    settings = boxes(0.05, land=(0, 0, 0.1, 0.1), far=(50, 0, 0.05, 0.05)) | {
        "Model/Rates/u": "u",
        "Time/End": 4,
    }
    return settings | {"Control/Sites": "sites.csv", "Control/g0": 0.01, "Control/Sigma": 40}


def first_island(settings):
    return skerry.load(ONE | settings, quiet=True).analyse()["establishment"][0]["islands"][0]["eigenvalue"]


@pytest.mark.parametrize(
    "more, nights",
    [
        ({}, 365.25),
        ({"Control/Nights": 100, "Control/Every": 1}, 100),
        ({"Ages u/Oldest": 1, "Ages u/Class width": 0.25}, 365.25),
    ],
)
def test_the_eigenvalue_includes_traps(more, nights):
    assert first_island(trapped_square() | more) == pytest.approx(1 + nights * math.log(0.99), abs=1e-3)


@pytest.mark.parametrize(
    "more",
    [{"Jump/Rate": 1, "Jump/Scale": 1, "Jump/At sea": "stay"}, {"Model/Rates/u": "u * (0.5 + sin(2*pi*t))"}],
)
def test_known_catches_do_not_erase_the_eigenvalue(more):
    Path("catches.csv").write_text("time,value\n0.5,30\n1,30\n2,30\n")
    settings = line(4, 0.2) | {"Model/Rates/u": "0.5 * u", "Initial/u": 100, "Time/End": 4} | more
    settings |= {"Observations/File": "catches.csv", "Observations/Removes": "u"}
    settings |= {"Observations/Expected": "0.1 * u", "Observations/Error": "poisson"}
    assert eigenvalue(settings) == pytest.approx(0.5, abs=1e-3)


def test_a_quota_is_deadly_land_to_a_rare_invader():
    settings = line(4, 0.02) | {"Model/Rates/u": "u", "Zone east/Where": "x > 2", "Control/Zones": "east"}
    assert eigenvalue(settings | {"Control/Quota": 5}) == pytest.approx(1 - (math.pi / 4) ** 2, abs=1e-3)


@pytest.mark.parametrize(
    "colony",
    [
        {"Zone colony/Where": "abs(x - 3) < 0.5", "Zone colony/K": 2000},
        {"Parameters/K": "100 + 1900 * (abs(x - 3) < 0.52)"},
    ],
)
def test_many_animals_have_the_mean_of_the_densities_whatever_their_home_range(colony):
    settings = (
        line(6, 0.05) | {"Model/Rates/u": "u * (1 - u/K)", "Parameters/K": 100, "Initial/u": "K"} | colony
    )
    results = simulate(settings | whole(20, 0.5, u=0.3) | {"Parameters/d_u": 0.001, "Time/End": 10})
    assert_mean(results, results.series("u")[-1], bias=0.03)


def test_a_rate_that_switches_at_a_density_is_refused_long_before_the_limit_on_steps():
    settings = ONE | POINT | {"Model/Rates/u": "0.5*u - (u > 100)*u", "Initial/u": 50, "Time/End": 50}
    message = attempt("run", empty(), "-o", "out", settings=settings).stderr
    assert "switches on and off" in message and int(re.search(r"(\d+) steps reached", message)[1]) < 1e7


def test_python_says_when_a_run_leaves_chance_out():
    study = skerry.load(ONE | POINT | whole(10, u=1) | {"Initial/u": 3}, quiet=True)
    with pytest.warns(skerry.SkerryWarning, match="leaves out the scenario's Chance"):
        assert len(study.run().warnings) == 1
    assert study.chance().summary["warnings"] == []
