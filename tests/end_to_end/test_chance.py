"""Individuals against branching processes and master equations. All bounds are sampling errors."""

import math
from pathlib import Path

import numpy as np
import pytest
from chances import (
    LINE,
    POINT,
    assert_absent,
    assert_mean,
    assert_share,
    chain,
    kendall,
    linear,
    spread,
    survival,
    verdict,
    whole,
)
from scipy.integrate import quad, solve_ivp
from scipy.linalg import expm
from scipy.stats import binom, norm
from trials import boxes, column, simulate


def test_kendalls_hundred_animals():
    results = simulate(POINT | linear(1, 3, 20000) | {"Initial/u": 100, "Time/End": 3, "Output/Every": 1})
    for found, exact in zip(spread(results, "absent")[2:], (0.29050, 0.84745)):
        assert_share(found, exact, 20000)
    assert list(column(results, "eradication", "probability")) == list(spread(results, "absent"))
    entry = verdict(results)["eradication"][0]
    assert entry["se"] == pytest.approx(math.sqrt(0.84745 * 0.15255 / 20000), rel=0.03)
    assert entry["interval"] == pytest.approx(
        entry["probability"] + 1.96 * entry["se"] * np.array([-1, 1]), abs=2e-4
    )
    assert_share(kendall(1, 3, entry["time_to_eradication"]["q50"]) ** 100, 0.5, 20000)
    assert entry["time_to_eradication"]["q95"] is None


@pytest.mark.parametrize("start, exact", [(1, 22.674), (10, 51.393)])
def test_mean_time_to_extinction_under_crowding(start, exact):
    """An animal does not count itself, so deaths n (0.5 + 0.05 n) are 0.55 + 0.05 u for each."""
    settings = {"Model/Rates/u": "u * (0.45 - 0.05*u)", "Initial/u": start, "Time/End": 1000}
    entry = verdict(simulate(POINT | settings | whole(4000, u="0.55 + 0.05*u")))["eradication"][0]
    times = entry["time_to_eradication"]
    assert entry["probability"] == 1 and abs(times["mean"] - exact) < 4 * times["sd"] / math.sqrt(4000)


@pytest.mark.parametrize(
    "births, deaths, start, arrivals", [(0.1, 0.11, 100, 0), (1, 1.1, 100, 0), (0, 0.1, 0, 1)]
)
def test_moments_of_the_discrete_stochastic_test_suite(births, deaths, start, arrivals):
    """Cases 1, 3 and 20 of Evans, Gillespie and Wilkinson, from their closed forms."""
    settings = linear(births, deaths, 4000) | {"Initial/u": start, "Time/End": 20, "Output/Every": 4}
    settings["Model/Rates/u"] += f" + {arrivals}"
    results = simulate(POINT | settings)
    growth = np.exp((births - deaths) * np.arange(0, 21, 4))
    arrived = arrivals / deaths * (1 - growth)
    assert_mean(results, start * growth + arrived)
    variance = start * (births + deaths) / (births - deaths) * growth * (growth - 1) + arrived
    assert spread(results, "sd") == pytest.approx(np.sqrt(variance), rel=0.08)


def test_arrivals_found_a_lasting_line():
    settings = (
        LINE | linear(2, 1, 3000) | {"Shore/Boundary": "west", "Shore/Inflow": "0.8 * (t < 2)", "Time/End": 8}
    )
    exact = math.exp(-0.8 * quad(lambda t: 1 - kendall(2, 1, 8 - t), 0, 2)[0])
    assert exact == pytest.approx(math.exp(-0.8 * 2 * (1 - 1 / 2)), abs=1e-3)
    assert_absent(settings, exact)


@pytest.mark.parametrize("size, step", [(0.4, 3), (0.1, 0.05)])
@pytest.mark.parametrize("start", ["fixed", "poisson"])
def test_independent_animals_on_any_mesh_and_with_any_step(size, step, start):
    settings = boxes(size, safe=(0, 0, 1, 1), culled=(1, 0, 3, 1)) | linear(1, 0.5, 6000)
    settings |= {"Control/Zones": "culled", "Control/Rate": 2, "Control/From": 0.5, "Initial/u": 0.75}
    settings |= {"Time/End": 3, "Time/Step": step, "Chance/Start": start}
    mean = survival(lambda x, t: 2 * (x > 1) * (t > 0.5), 3)[1].mean()
    assert_absent(settings, (1 - mean) ** 3 if start == "fixed" else math.exp(-3 * mean))


def test_drift_seasons_and_a_leaky_shore():
    settings = (
        LINE | linear(1, 0.5, 8000) | {"Movement u/Drift": 0.7, "Shore/Boundary": "east", "Shore/Loss": 2}
    )
    settings |= {"Control/Rate": "1 + sin(2*pi*t)", "Release/Count": 2, "Release/At": 1, "Time/End": 2.25}
    x, w = survival(lambda x, t: 1 + math.sin(2 * math.pi * t), 2.25, drift=0.7, loss=2)
    assert_absent(settings | {"Release/Radius": 0}, (1 - np.interp(1, x, w)) ** 2)


@pytest.mark.parametrize("size", [0.4, 0.1])
def test_crowding_does_not_depend_on_the_mesh(size):
    """With a home range that covers the land, it is the chain of a point."""
    settings = {"Model/Rates/u": "u * (1 - u/3)", "Initial/u": 1.5, "Time/End": 10, "Parameters/d_u": 0.2}
    exact = chain(
        lambda n: n * np.maximum(2 - (n - 1) / 6, 0), lambda n: n * np.maximum(1, (n - 1) / 6 - 1), 3, 10
    )
    results = assert_absent(boxes(size, land=(0, 0, 2, 1)) | settings | whole(3000, 100, u=1), exact[0])
    assert_mean(results, exact @ np.arange(len(exact)))


def test_a_lone_pair_feels_the_kernel_of_the_home_range():
    """Two animals in one place kill one another at the rate of their kernel's height."""
    heights = []
    for size in (0.2, 0.05):
        settings = {
            "Domain/Shape": "rectangle",
            "Domain/Extent": "8, 8",
            "Domain/Cell size": size,
            "Parameters/d_u": 0,
        }
        settings |= {"Model/Rates/u": "-u*u", "Release/Count": 2, "Release/At": "4, 4", "Release/Radius": 0}
        left = spread(simulate(settings | whole(3000, 0.5, u=0) | {"Time/Step": 1}), "mean")[-1] - 1
        heights.append(-math.log(left) / 2)
    assert heights == pytest.approx([1 / (2 * math.pi * 0.25)] * 2, rel=0.2)
    assert heights[0] == pytest.approx(heights[1], rel=0.1)


@pytest.mark.parametrize("domain", [POINT, LINE])
def test_stages_are_a_branching_process_of_two_types(domain):
    settings = {
        "Model/Species": "u, a",
        "Model/Rates/u": "2*a - (1 + 0.8)*u",
        "Model/Rates/a": "0.8*u - 0.7*a",
    }
    settings |= {"Parameters/d_a": 1, "Initial/a": 2 if domain is POINT else 0.5, "Time/End": 4}
    results = simulate(domain | settings | whole(8000, u=1, a=0.7))
    w = solve_ivp(
        lambda t, w: [0.8 * w[1] - 1.8 * w[0], 2 * w[0] * (1 - w[1]) - 0.7 * w[1]], (0, 4), [1, 1], rtol=1e-9
    ).y
    entry = verdict(results)["eradication"][0]
    assert entry["lineage"] == "u+a"
    assert_share(entry["probability"], (1 - w[1, -1]) ** 2, 8000)
    assert_mean(results, (expm(4 * np.array([[-1.8, 2], [0.8, -0.7]])) @ [0, 2])[1], "a")


def test_infection_moves_animals_and_makes_none():
    settings = {"Model/Species": "u, i", "Model/Rates/u": "-0.1*u*i", "Model/Rates/i": "0.1*u*i"}
    settings |= {"Initial/u": 19, "Initial/i": 1, "Time/End": 1.5}
    results = simulate(POINT | settings | whole(4000, u=0, i=0))
    assert set(column(results, "replicates", "total_u") + column(results, "replicates", "total_i")) == {20}
    assert_mean(
        results, chain(lambda n: 0.1 * n * (20 - n), lambda n: 0 * n, 1, 1.5, most=20) @ np.arange(21), "i"
    )


def test_one_predator_eats_a_density_while_it_lives():
    settings = {"Model/Species": "u, p", "Model/Rates/u": "-2*u*p", "Model/Rates/p": "-p"}
    results = simulate(POINT | settings | whole(3000, p=1) | {"Initial/u": 100, "Initial/p": 1})
    assert_mean(results, 100 * (quad(lambda t: math.exp(-3 * t), 0, 1)[0] + math.exp(-3)))


@pytest.mark.parametrize("step", ["auto", 0.05])
def test_many_animals_give_the_run_of_densities(step):
    settings = boxes(0.1, west=(0, 0, 2, 1), east=(2, 0, 2, 1)) | whole(4, 0.05, p=0.5)
    settings |= {"Model/Species": "u, p", "Model/Rates/u": "u*(1 - u) - 1e-7*u*p", "Parameters/d_p": 0.3}
    settings |= {"Model/Rates/p": "p*(2*u - 0.5 - 5e-8*p)", "Initial/u": 1, "Initial/p": "1e6 * (2 + cos(x))"}
    settings |= {"Control/Species": "p", "Control/Zones": "east", "Control/Rate": 1, "Control/Cost": 2}
    results = simulate(settings | {"Time/End": 4, "Output/Every": 1, "Time/Step": step})
    for species in "up":
        for zone in ("west", "east"):
            assert_mean(results, results.series(species, zone), species, zone, bias=0.005)
    assert verdict(results)["cost"]["mean"] == pytest.approx(
        results.summary["management"][0]["cost"], rel=0.005
    )


def test_a_population_may_grow_to_any_size():
    results = simulate(LINE | linear(3, 1, 200) | {"Initial/u": 25, "Time/End": 25, "Time/Step": 0.5})
    assert_mean(results, 100 * math.exp(50))
    assert spread(results, "sd")[-1] == pytest.approx(math.sqrt(200) * math.exp(50), rel=0.25)


FENCED = {"Fence/Zone": "in", "Initial/u": 0, "Time/Step": 0.1}


@pytest.mark.parametrize("count, diffusivity", [(50, 1), (1e6, 1), (5, 1e7)])
def test_a_tight_fence_passes_no_animal(count, diffusivity):
    settings = boxes(0.2, **{"out": (0, 0, 2, 1), "in": (2, 0, 1, 1)}) | FENCED | linear(0, 0, 100)
    settings |= {"Release/Count": count, "Release/At": "1.9, 0.5", "Parameters/d_u": diffusivity}
    settings |= {
        "Release few/Count": 3,
        "Release few/At": "2.1, 0.5",
        "Jump/Rate": 2,
        "Jump/Scale": 0.5,
        "Jump/At sea": "stay",
    }
    results = simulate(settings)
    assert spread(results, "mean", zone="in")[-1] == 3 and spread(results, "sd", zone="in")[-1] == 0
    assert spread(results, "mean", zone="out")[-1] == count


@pytest.mark.parametrize(
    "more",
    [
        {"Fence/Zone": "east", "Fence/Permeability": 0.3},
        {"Fence/Zone": "east", "Fence/From": 0.5},
        {"Movement u/Preference": "g", "Parameters/g": 1, "Zone east/g": 4},
        {"Shore/Where": "x > 2.5", "Shore/Loss": "all"},
        {"Jump/Rate": 3, "Jump/Scale": 0.6},
        {"Control/Fraction": 0.4, "Control/Zones": "east", "Control/From": 0.5},
        {"Parameters/d_u": 1e6},
    ],
)
@pytest.mark.parametrize("count", [1, 30, 1e6])
def test_animals_that_do_not_breed_are_binomial_about_the_density(more, count):
    replicates = {1: 3000, 30: 500, 1e6: 20}[count]
    settings = boxes(0.2, west=(0, 0, 2, 1), east=(2, 0, 1, 1)) | linear(0, 0, replicates)
    results = simulate(
        settings | {"Release/Count": count, "Release/At": "1.5, 0.5", "Time/Step": 0.02} | more
    )
    share = results.series("u", "east")[-1] / count
    assert_mean(results, count * share, zone="east", bias=0.002)
    if count == 30:
        assert spread(results, "sd", zone="east")[-1] == pytest.approx(binom.std(30, share), rel=0.15)


def test_jumps_found_other_islands():
    settings = boxes(0.2, main=(0, 0, 2, 1), rock=(2.5, 0, 1, 1)) | linear(0, 0, 2000) | {"Time/Step": 0.1}
    results = simulate(
        settings | {"Release/Count": 8, "Release/At": "1.5, 0.5", "Jump/Rate": 1, "Jump/Scale": 1}
    )
    exact = (1 - results.series("u", "rock")[-1] / 8) ** 8
    assert_share(column(results, "chance_islands", "absent", island="2")[-1], exact, 2000)
    assert (
        verdict(results)["eradication"][0]["islands"][1]["probability"]
        == spread(results, "absent", zone="rock")[-1]
    )


def test_traps_catch_whole_animals_by_site():
    Path("traps.csv").write_text("x,y,nights\n1,0.5,20\n1.2,0.5,5\n")
    settings = (
        boxes(0.1, land=(0, 0, 2, 1))
        | linear(0, 0, 3000)
        | {"Initial/u": 1, "Time/Step": 0.001, "Time/End": 0.1}
    )
    settings |= {"Control/Sites": "traps.csv", "Control/g0": 0.3, "Control/Sigma": 0.2}
    results = simulate(settings)
    caught = column(results, "catches", "caught")
    assert_share(spread(results, "absent")[-1], (caught.sum() / 2) ** 2, 3000)
    for found, exact in zip(column(results, "chance_catches", "mean") / 2, caught / 2):
        assert_share(found, exact, 6000)


def test_a_quota_takes_its_number():
    results = simulate(
        LINE | linear(0, 0, 20) | {"Initial/u": 5, "Control/Quota": 6, "Time/End": 4, "Output/Every": 1}
    )
    assert list(spread(results, "mean")) == [20, 14, 8, 2, 0] and not spread(results, "sd").any()


def test_a_part_of_a_quota_is_a_chance():
    results = simulate(LINE | linear(0, 0, 2000) | {"Initial/u": 0.25, "Control/Quota": 0.6})
    assert_share(spread(results, "absent")[-1], 0.6, 2000)


def test_good_and_bad_years_multiply():
    settings = {
        "Model/Rates/u": "r*u",
        "Parameters/r": 0,
        "Initial/u": 10,
        "Chance/Years/r": "normal(0.1, 0.3)",
    }
    results = simulate(POINT | settings | {"Chance/Replicates": 2000, "Time/End": 9})
    logs = np.log(column(results, "replicates", "total_u") / 10)
    assert abs(logs.mean() - 0.9) < 4 * 0.9 / math.sqrt(2000) and logs.std() == pytest.approx(0.9, rel=0.07)
    assert_share(norm.cdf(math.log(spread(results, "q95")[-1] / 10), 0.9, 0.9), 0.95, 2000)
    other = simulate(
        POINT | settings | {"Chance/Replicates": 2000, "Time/End": 9, "Control/Rate": 0.1}, folder="other"
    )
    assert np.log(column(other, "replicates", "total_u") / 10) == pytest.approx(logs - 0.9, abs=1e-6)


def test_bad_years_kill_whole_animals():
    settings = {
        "Model/Rates/u": "-2*bad*u",
        "Parameters/bad": 0,
        "Chance/Years/bad": "bernoulli(0.3)",
        "Time/End": 3,
    }
    exact = sum(binom.pmf(k, 3, 0.3) * (1 - math.exp(-2 * k)) ** 4 for k in range(4))
    assert_absent(LINE | settings | whole(2000, u=0) | {"Initial/u": 1}, exact)
