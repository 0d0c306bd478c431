"""Plans whose optimum is known."""

import itertools
import os
from pathlib import Path

import numpy as np
import pytest
import skerry
from chances import chain
from fits import numbers_of, without, write_table
from plans import CULL, LINE, best_plan
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar
from trials import boxes, simulate

FREE = without(CULL, "Goal", "Choice", "Control")
HAUSER = Path(os.environ.get("SKERRY_FIELD_DATA") or "absent").parent / "observations/hauser_allocation"


def test_sagers_fishing_problem():
    found = best_plan(
        FREE
        | {"Model/Species": "u, v", "Initial/u": 0.5, "Initial/v": 0.7, "Time/End": 12}
        | {"Model/Rates/u": "u - u*v - 0.4*w*u", "Model/Rates/v": "-v + u*v - 0.2*w*v"}
        | {"Choice w/Range": "0, 1", "Choice w/Pieces": 120}
        | {"Goal/Minimise": "(u - 1)^2 + (v - 1)^2", "Goal/When": "throughout"},
        "--starts",
        2,
    )
    assert found["objective"] == approx(1.34434, rel=1e-4)
    assert found["no_action"]["objective"] == approx(6.06228, rel=1e-5)
    assert found["warnings"] == []


def test_a_linear_system_with_a_quadratic_loss():
    # Riccati's equation p' = p^2 - 2p - 3 from p(1) = 0 has the least loss p(0) / 2.
    least = 1.5 * (np.exp(4) - 1) / (np.exp(4) + 3)
    found = best_plan(
        FREE
        | {
            "Model/Rates/u": "u + push",
            "Initial/u": 1,
            "Choice push/Range": "-5, 5",
            "Choice push/Pieces": 40,
        }
        | {"Goal/Minimise": "(3*u^2 + push^2) / 2", "Goal/When": "throughout"}
    )
    assert least == approx(1.39583, abs=1e-5)
    assert least < found["objective"] < least * 1.001


def allocation(weights, yields, budget):
    """Hauser and McCarthy's (2009) rule."""

    def efforts(multiplier):
        return np.log(np.maximum(1, weights * yields / multiplier)) / yields

    multiplier = brentq(lambda m: efforts(m).sum() - budget, 1e-9, 1e9)
    return efforts(multiplier), multiplier


def allocated(weights, yields, budget):
    """Each site is a zone of length 1."""
    settings = CULL | LINE | {"Domain/Extent": len(weights), "Domain/Cell size": 1, "Time/Step": 1}
    settings |= {"Initial/u": 1, "Parameters/a": 0, "Parameters/yield": 0}
    settings |= {"Choice effort/Range": f"0, {budget}", "Choice effort/By": "zone"}
    settings |= {
        "Goal/Minimise": "u * a * exp(-yield * effort)",
        "Goal/Spending": "effort",
        "Goal/Budget": budget,
    }
    for k, (weight, rate) in enumerate(zip(weights, yields)):
        settings |= {f"Zone s{k}/Where": f"x < {k + 1}", f"Zone s{k}/a": weight, f"Zone s{k}/yield": rate}
    found = best_plan(without(settings, "Control"), "--starts", 2)
    assert found["cost"] <= budget
    return found, np.array([found["choices"]["effort"]["zones"][f"s{k}"][0] for k in range(len(weights))])


def test_effort_among_sites():
    random = np.random.default_rng(1)
    weights, yields = random.lognormal(0, 1, 12), random.uniform(0.3, 3, 12)
    best = allocation(weights, yields, 5)[0]
    assert 0 in best
    found, efforts = allocated(weights, yields, 5)
    assert found["objective"] == approx(weights @ np.exp(-yields * best), rel=1e-4)
    assert efforts == approx(best, abs=0.02)
    assert found["even"]["objective"] == approx(weights @ np.exp(-yields * 5 / 12), rel=1e-4)


@pytest.mark.skipif(not HAUSER.is_dir(), reason="the published sites are absent")
def test_hauser_and_mccarthys_397_sites():
    p, yields, detected, undetected = np.loadtxt(HAUSER / "sites.csv", delimiter=",", skiprows=1).T[:4]
    weights = p * (undetected - detected)
    best, multiplier = allocation(weights, yields, 15)
    assert multiplier == approx(29.6865, rel=1e-5)
    assert allocated(weights, yields, 15)[0]["objective"] == approx(
        weights @ np.exp(-yields * best), rel=1e-3
    )


def test_the_greatest_lasting_harvest():
    found = best_plan(
        without(CULL, "Goal")
        | boxes(0.25, west=(0, 0, 1, 2), east=(1, 0, 1, 1))
        | {"Domain/Shape": "", "Model/Rates/u": "1.4 * u * (1 - u / 30)", "Parameters/d_u": 0.5}
        | {"Initial/u": 30, "Time/End": 30, "Time/Step": 0.1, "Choice effort/Range": "0, 2"}
        | {"Goal/Maximise": "effort * u"}
    )
    assert found["objective"] == approx(1.4 * 30 * 3 / 4, rel=1e-3)
    assert found["choices"]["effort"]["mean"] == approx(0.7, rel=0.01)


def test_a_map_against_a_rare_invader_levels_its_growth_and_converges():
    """From an even start, the mean of log u cannot grow more slowly than mean(r) - B / area."""
    errors = []
    for cell in (0.25, 0.125):
        plan = best_plan(
            CULL
            | boxes(cell, land=(0, 0, 2, 1))
            | {"Domain/Shape": "", "Model/Rates/u": "(1 + 0.6 * cos(pi * x / 2) * cos(pi * y)) * u"}
            | {"Parameters/d_u": 0.05, "Initial/u": 1, "Time/End": 4, "Time/Step": 0.2}
            | {"Choice effort/Range": "0, 3", "Choice effort/By": "place", "Choice effort/Spacing": cell}
            | {"Goal/Spending": "effort / 4", "Goal/Budget": 1.6},
            "--starts",
            1,
        )
        assert np.log(plan["objective"] / 2) / 4 == approx(1 - 1.6 / 2, abs=1e-3)
        points, (effort,) = skerry.open_results("plan").field("effort")
        x, y = points.T
        errors.append(np.std(effort - 0.6 * np.cos(np.pi * x / 2) * np.cos(np.pi * y)))
        assert plan["finer"]["objective"] == approx(plan["objective"], rel=0.01)
        assert plan["even"]["objective"] > 1.2 * plan["objective"]
        assert plan["warnings"] == []
    assert errors[1] < min(0.6 * errors[0], 0.02)


def test_which_fences_to_build_and_which_zones_to_clear():
    settings = FREE | LINE | {"Domain/Extent": 4, "Domain/Cell size": 0.1, "Time/End": 4, "Time/Step": 0.025}
    settings |= {
        "Model/Rates/u": "0.8 * u * (1 - u)",
        "Initial/u": 1,
        "Parameters/d_u": 0.3,
        "Parameters/worth": 1,
    }
    prices = {}
    for zone, edge, worth, fence, clearing in (("a", 1, 3, 2, 3), ("b", 2, 1, 3, 1), ("c", 3, 4, 4, 2.5)):
        settings |= {f"Zone {zone}/Where": f"x < {edge}", f"Zone {zone}/worth": worth}
        settings |= {
            f"Fence {zone}/Zone": zone,
            f"Fence {zone}/Cost": fence,
            f"Fence {zone}/If": f"fence_{zone}",
        }
        settings |= {f"Control {zone}/Zones": zone, f"Control {zone}/Rate": 9, f"Control {zone}/To": 1}
        settings |= {f"Control {zone}/Cost per year": clearing, f"Control {zone}/If": f"clear_{zone}"}
        prices |= {f"fence_{zone}": fence, f"clear_{zone}": clearing}
    settings["Goal/Minimise"] = "worth * u"
    study = skerry.load(settings | {f"Parameters/{name}": 1 for name in prices}, quiet=True)

    def harm(actions):
        result = study.run(**dict(zip(prices, actions)))
        return result.total("u")[-1] + 2 * result.total("u", "a")[-1] + 3 * result.total("u", "c")[-1]

    within = [own for own in itertools.product((0, 1), repeat=6) if np.dot(own, list(prices.values())) <= 9]
    best = min(within, key=harm)
    settings |= {f"Choice {name}/Options": "no, yes" for name in prices}
    found = best_plan(settings | {"Goal/Budget": 9})
    assert [found["choices"][name]["mean"] for name in prices] == list(best)
    assert found["objective"] == approx(harm(best), rel=1e-9)
    assert found["cost"] == approx(np.dot(best, list(prices.values())))
    assert found["search"]["exhaustive"]


def test_a_knapsack_too_large_to_try_it_all():
    random = np.random.default_rng(3)
    worths, prices = random.uniform(1, 9, 13).round(2), random.uniform(1, 9, 13).round(2)
    settings = CULL | LINE | {"Domain/Extent": 13, "Domain/Cell size": 1, "Time/Step": 1, "Initial/u": 1}
    settings |= {"Choice clear/Options": "no, yes", "Choice clear/By": "zone", "Parameters/worth": 0}
    settings |= {
        "Parameters/price": 0,
        "Goal/Minimise": "u * worth * (1 - clear)",
        "Goal/Spending": "price * clear",
    }
    for k in range(13):
        settings |= {
            f"Zone s{k}/Where": f"x < {k + 1}",
            f"Zone s{k}/worth": worths[k],
            f"Zone s{k}/price": prices[k],
        }
    found = best_plan(without(settings, "Control", "Choice effort") | {"Goal/Budget": 25})
    every = np.array(list(itertools.product((0, 1), repeat=13)))
    assert found["objective"] == approx(((1 - every) @ worths)[every @ prices <= 25].min())
    assert not found["search"]["exhaustive"]
    assert "local" in found["sentences"]["checks"][-1]


def test_money_is_discounted_and_capped_in_each_year():
    """A unit of effort does the same in any year, and later ones cost less."""
    prices = [10 * quad(lambda t: 1.1**-t, year, year + 1)[0] for year in range(4)]
    found = best_plan(
        CULL
        | {"Time/End": 4, "Choice effort/Pieces": 4, "Goal/Discount": 0.1, "Goal/Yearly budget": 12}
        | {"Goal/Budget": 1.2 * (prices[3] + prices[2]) + 0.5 * prices[1]}
    )
    assert found["choices"]["effort"]["values"] == approx([0, 0.5, 1.2, 1.2], abs=1e-4)
    assert found["objective"] == approx(100 * np.exp(-2.9), rel=1e-4)
    assert numbers_of("costs", "cost", "plan") == approx([0, 5, 12, 12], abs=1e-3)
    assert max(numbers_of("costs", "cost", "plan")) <= 12


def test_a_quota_with_a_price_for_each_animal():
    found = best_plan(
        without(CULL, "Control", "Goal/Spending")
        | {"Model/Rates/u": "0.5 * u", "Control/Quota": "effort", "Choice effort/Range": "0, 100"}
        | {"Control/Cost": 2, "Control/Cost per year": 15, "Goal/Budget": 75}
    )
    assert found["choices"]["effort"]["mean"] == approx(30, rel=1e-4)
    assert found["objective"] == approx(60 + 40 * np.exp(0.5), rel=1e-4)


def test_the_date_of_a_cull():
    """The cull takes the most if its quarter is centred on the peak of the traps' yield."""
    found = best_plan(
        FREE
        | {"Time/Start": "2030-01-01", "Control/Rate": "3 - 3 * cos(2 * pi * (t - 0.1))"}
        | {"Control/From": "day", "Control/To": "day + 0.25", "Choice day/Range": "2030-01-01, 2030-09-30"}
        | {"Goal/Minimise": "u"}
    )
    assert found["choices"]["day"]["mean"] == approx(0.475, abs=1e-3)
    assert "2030-06-23" in found["sentences"]["instructions"][0]


def gone(births, deaths, time):
    """Kendall's chance that one animal's line has died out."""
    fade = np.exp((deaths - births) * time)
    return deaths * (1 - fade) / (births - deaths * fade)


FEW = without(CULL, "Goal/Minimise", "Goal/Budget")
FEW |= {"Model/Rates/u": "0.5 * u", "Initial/u": 20, "Chance/Deaths/u": 0.3, "Time/End": 2}
FEW |= {"Goal/Maximise": "eradication(u)", "Chance/Replicates": 2000}


def test_the_least_cost_of_a_stated_chance():
    effort = brentq(lambda h: gone(0.8, 0.3 + h, 2) ** 20 - 0.9, 1, 10)
    found = best_plan(FEW | {"Goal/Target": 0.9})
    assert found["reached"] and found["objective"] >= 0.9
    assert found["cost"] == approx(20 * effort, rel=1e-3)
    assert found["eradication"][0]["probability"] == approx(0.9, abs=4 * np.sqrt(0.09 / 2000))
    assert found["warnings"] == []


def test_a_target_out_of_reach_gives_the_best_that_can_be_reached():
    found = best_plan(FEW | {"Goal/Target": 0.99, "Goal/Budget": 50})
    assert found["reached"] is False
    assert found["objective"] == approx(gone(0.8, 2.8, 2) ** 20, rel=1e-3)
    assert "was not reached" in found["warnings"][0]


def test_the_greatest_chance_on_two_islands():
    def chance(near):
        """Each of the 44 animals is placed at random."""
        return ((40 * gone(0.8, 0.3 + near, 2) + 4 * gone(0.8, 0.3 + (7.5 - near) / 2, 2)) / 44) ** 44

    best = minimize_scalar(lambda near: -chance(near), bounds=(1, 6), method="bounded").x
    found = best_plan(
        FEW
        | boxes(0.5, near=(0, 0, 1, 1), far=(3, 0, 2, 1))
        | {"Domain/Shape": "", "Parameters/d_u": 0.2, "Initial/u": "x < 2 ? 40 : 2", "Time/Step": 0.02}
        | {"Choice effort/By": "zone", "Goal/Budget": 150, "Chance/Replicates": 200}
    )
    assert found["choices"]["effort"]["zones"]["near"][0] == approx(best, rel=0.01)
    assert found["objective"] == approx(chance(best), rel=1e-3)


def test_a_plan_is_the_best_on_average_and_is_scored_on_other_draws():
    """The mean of (m - aim)^2 is least at the mean of m, where it is the variance."""
    draws = np.random.default_rng(2).lognormal(0, 0.5, 400)
    write_table("draws.csv", m=draws)
    Path("own.prm").write_text("subsection Parameters\n set m = 1\nend\n")
    study = skerry.load(
        "own.prm",
        FREE | {"Initial/u": 1, "Choice aim/Range": "0, 5", "Goal/Minimise": "u * (m - aim)^2"},
        quiet=True,
    )
    plan = study.optimise(posterior="draws.csv")
    assert study.forecast("draws.csv").table()["mean"][-1] == 1
    assert plan.values("aim") == approx(draws.mean(), abs=4 * draws.std() / np.sqrt(200))
    assert plan.summary["posterior"]["unseen"] == 200
    assert plan.objective == approx(np.mean((draws - plan.values("aim")) ** 2), abs=4 * plan.summary["se"])
    assert plan.objective != plan.summary["posterior"]["objective_seen"]


def test_pieces_of_time():
    results = simulate(
        FREE | {"Control/Rate": "pieces(1, 4, 0.1, 0.7, 0.3)", "Time/End": 5, "Output/Every": 1}
    )
    assert -np.diff(np.log(results.series("u"))) == approx([0.1, 0.1, 0.7, 0.3, 0.3])


def chance_under_a_cull(cull):
    """Ten animals at their capacity, after 20 years."""
    return chain(
        lambda n: n * np.maximum(2 - (n - 1) / 10, 0),
        lambda n: n * (np.maximum(1, (n - 1) / 10 - 1) + cull),
        10,
        20,
        60,
    )[0]


CROWDED = {key: value for key, value in CULL.items() if not key.startswith("Goal")}
CROWDED |= {"Model/Rates/u": "u * (1 - u/10)", "Initial/u": 10, "Time/End": 20, "Chance/Deaths/u": 1}
CROWDED |= {"Goal/Maximise": "eradication(u)", "Goal/Spending": "effort", "Goal/Target": 0.9}


def test_a_target_for_a_crowded_population_is_reached_without_overspending():
    plan = best_plan(CROWDED)
    assert plan["reached"] and plan["warnings"] == []
    assert chance_under_a_cull(plan["cost"] / 20) == pytest.approx(0.9, abs=4 * plan["se"])
    assert plan["no_action"]["objective"] == pytest.approx(
        chance_under_a_cull(0), abs=4 * plan["no_action"]["se"]
    )


def test_so_is_one_among_options():
    options = [0, 0.3, 0.4, 0.55, 0.7, 1, 2]
    settings = {key: value for key, value in CROWDED.items() if key != "Choice effort/Range"}
    plan = best_plan(settings | {"Choice effort/Options": ", ".join(map(str, options))})
    assert plan["cost"] / 20 == pytest.approx(
        min(cull for cull in options if chance_under_a_cull(cull) >= 0.9)
    )


def test_the_chance_that_a_budget_buys_is_that_of_individuals():
    settings = {key: value for key, value in CROWDED.items() if key != "Goal/Target"}
    plan = best_plan(settings | {"Goal/Budget": 6})
    assert plan["objective"] == pytest.approx(chance_under_a_cull(0.3), abs=4 * plan["se"])


@pytest.mark.parametrize(
    "domain", [{}, {"Domain/Shape": "interval", "Domain/Extent": 1, "Domain/Cell size": 0.25}]
)
def test_the_past_before_the_first_decision_counts_in_the_outcome_and_in_the_budget(domain):
    """Animals grow at the rate 1, and cost 1 a year each. From t = 2, an effort costs 20 times itself."""

    def animal_years(effort):
        return np.expm1(2) + np.exp(2) * np.expm1(1 - effort) / (1 - effort)

    budget = 60
    best = brentq(lambda effort: animal_years(effort) + 20 * effort - budget, 1.1, 5)
    found = best_plan(
        FREE
        | domain
        | {"Model/Rates/u": "u - w*u", "Initial/u": 1, "Parameters/w": 0, "Parameters/d_u": 1, "Time/End": 3}
        | {"Choice w/Range": "0, 5", "Choice w/From": 2, "Goal/Budget": budget}
        | {"Goal/Minimise": "u", "Goal/When": "throughout", "Goal/Spending": "u + 20*w"}
    )
    assert found["objective"] == approx(animal_years(best), rel=2e-3)
    assert found["cost"] == approx(budget, rel=1e-4)
