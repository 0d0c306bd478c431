"""Continuous age against Euler and Lotka, and against independent integrations."""

import math

import numpy as np
import pytest
from conftest import refusal
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from trials import ONE, analysis, boxes, column, eigenvalue, empty, moments, orders, perform, simulate

POINT = {"Domain/Shape": "point"}
SEABIRD = {
    "Ages u/Oldest": 50,
    "Ages u/Fertility": "0.4 * (age >= 5)",
    "Ages u/Mortality": "age < 5 ? 0.3 : 0.07",
    "Initial/u": 100,
}
GROWTH = brentq(lambda r: 0.4 * math.exp(-5 * (0.3 + r)) / (0.07 + r) - 1, 0, 1, xtol=1e-15)


def demography(settings):
    (zone,) = analysis(settings)["zones"].values()
    return zone["ages"]["u"]


def test_analyse_gives_growth_stable_ages_and_generation_time():
    assert GROWTH == pytest.approx(0.0134481, abs=1e-7)
    found = demography(POINT | SEABIRD | {"Model/Rates/u": "u*(0.02 - u)"})
    assert found["growth_rate"] == pytest.approx(GROWTH + 0.02, abs=1e-11)
    assert found["generation_time"] == pytest.approx(5 + 1 / (0.07 + GROWTH))
    assert found["lifetime_young"] == pytest.approx(0.4 * math.exp(-1.5) / 0.07)
    ages, shares = (np.array(found["stable_ages"][key]) for key in ("age", "share"))
    young, adults = -math.expm1(-5 * (0.3 + GROWTH)) / (0.3 + GROWTH), 1 / 0.4
    assert shares[ages < 5].sum() == pytest.approx(young / (young + adults))
    assert f"growth rate is {GROWTH:.7g}" in perform("analyse", POINT | SEABIRD).stdout


CURVED = {
    "Ages u/Oldest": 12,
    "Ages u/Fertility": "age * exp(-age/2)",
    "Ages u/Mortality": "0.1 + 0.05*age",
    "Initial/u": 1,
}


def curved_growth():
    def births(r):
        def density(a):
            return a * math.exp(-a / 2 - (r + 0.1) * a - 0.025 * a * a)

        return quad(density, 0, 12)[0] + density(12) / (r + 0.7)

    return brentq(lambda r: births(r) - 1, 0, 1, xtol=1e-14)


def test_growth_is_second_order_in_the_class_width():
    assert demography(POINT | CURVED)["growth_rate"] == pytest.approx(curved_growth(), abs=1e-6)
    errors = []
    for width in (0.5, 0.25, 0.125):
        totals = simulate(
            POINT | CURVED | {"Ages u/Class width": width, "Time/End": 40, "Output/Every": 10}
        ).series("u")
        errors.append(math.log(totals[-1] / totals[-2]) / 10 - curved_growth())
    assert orders(np.array(errors)) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("step", [0.5, 0.13, "auto"])
def test_a_run_on_a_mesh_grows_at_that_rate_from_its_start(step):
    settings = (
        boxes(0.3, land=(0, 0, 1, 1)) | SEABIRD | {"Time/End": 60, "Time/Step": step, "Output/Every": 20}
    )
    results = simulate(settings | {"Parameters/d_u": "age < 5 ? 1 : 0.01"})
    assert np.diff(np.log(results.series("u"))) / 20 == pytest.approx(GROWTH, abs=1e-4)
    assert results.summary["warnings"] == []


def test_the_eigenvalue_with_ages_on_an_island_with_a_lethal_shore():
    settings = SEABIRD | {
        "Parameters/d_u": "0.01 * (age < 5)",
        "Shore/Loss": "all",
        "Shore/Where": "x < 0.001",
    }
    loss = 0.01 * math.pi**2 / 4
    exact = brentq(lambda r: 0.4 * math.exp(-5 * (0.3 + loss + r)) / (0.07 + r) - 1, -0.05, 1)
    assert eigenvalue(boxes(0.1, land=(0, 0, 1, 0.3)) | settings | {"Time/End": 20}) == pytest.approx(
        exact, abs=1e-4
    )


def test_the_floquet_exponent_with_a_breeding_season_is_that_of_a_run():
    settings = (
        POINT | SEABIRD | {"Ages u/Fertility": "1.6 * (age >= 4.5) * season(0, 0.25)", "Ages u/Oldest": 10}
    )
    totals = simulate(settings | {"Time/End": 300, "Output/Every": 100}).series("u")
    assert eigenvalue(settings | {"Time/End": 10}) == pytest.approx(
        math.log(totals[3] / totals[2]) / 100, abs=2e-5
    )


@pytest.mark.parametrize("step", [0.5, 0.07])
def test_a_cohort_is_not_smeared(step):
    settings = {
        "Ages u/Oldest": 50,
        "Ages u/Mortality": "0.01*age",
        "Ages u/Distribution": "age > 2 && age < 3",
    }
    settings |= {"Ages u/Class width": 0.5, "Initial/u": 1, "Time/End": 20, "Time/Step": step}
    results = simulate(boxes(0.5, land=(0, 0, 1, 1)) | settings)
    ages, totals = (column(results, "ages", name, time="20") for name in ("age", "total"))
    assert list(ages[totals > 0]) == [22, 22.5]
    assert totals.sum() == pytest.approx(
        quad(lambda a: math.exp(-0.005 * ((a + 20) ** 2 - a * a)), 2, 3)[0], rel=1e-3
    )


def test_two_stages_are_the_model_with_juveniles_and_adults():
    settings = {"Model/Species": "u, c", "Model/Rates/c": "c*(0.3*J - 0.4)", "Initial/c": 0.5, "Initial/u": 2}
    settings |= {
        "Ages u/Oldest": 2,
        "Ages u/Ageing": "stages",
        "Ages u/Class width": 2,
        "Ages u/Group J": "age < 2",
    }
    settings |= {"Ages u/Fertility": "1.5 * (age >= 2)", "Ages u/Mortality": "0.1 + 0.6*c*(age < 2)"}
    settings |= {
        "Model/Rates/u": "-0.02*u^2",
        "Ages u/Distribution": "age >= 2",
        "Time/End": 10,
        "Output/Every": 2,
    }

    def rates(_, state):
        young, adults, cats = state
        deaths = 0.1 + 0.02 * (young + adults)
        return (
            1.5 * adults - (0.5 + deaths + 0.6 * cats) * young,
            0.5 * young - deaths * adults,
            cats * (0.3 * young - 0.4),
        )

    results = simulate(POINT | settings)
    young, adults, cats = solve_ivp(
        rates, (0, 10), (0, 2, 0.5), t_eval=results.times, rtol=1e-11, atol=1e-13
    ).y
    for name, exact in (("J", young), ("u", young + adults), ("c", cats)):
        assert results.series(name) == pytest.approx(exact, rel=3e-5)
    matrix = np.array([[-0.9, 1.5], [0.5, -0.1]])
    assert demography(POINT | settings)["growth_rate"] == pytest.approx(np.linalg.eigvals(matrix).max())


def test_only_the_young_wander():
    settings = {
        "Ages u/Oldest": 4,
        "Parameters/d_u": "0.1 * (age < 2.2)",
        "Movement u/Drift": "0.2 * (age < 2.2), 0",
    }
    settings |= {
        "Release/Count": 1,
        "Release/At": "3, 3",
        "Release/Radius": 0.5,
        "Release/Age": 1,
        "Time/End": 3,
    }
    results = simulate(
        boxes(0.12, land=(0, 0, 6, 6)) | settings | {"Time/Step": 0.1, "Ages u/Class width": 0.1}
    )
    before, after = (moments(results.frame(k)) for k in (0, -1))
    assert after[0] == pytest.approx(1, rel=1e-12)
    assert after[1] - before[1] == pytest.approx([0.24, 0], abs=1e-3)
    assert after[2] - before[2] == pytest.approx(0.24, rel=0.01)


def test_a_control_by_age_takes_what_it_should():
    settings = {
        "Ages u/Oldest": 5,
        "Release/Count": 10,
        "Release/Age": 1,
        "Control/Rate": "0.5 * (age > 3)",
        "Time/End": 6,
    }
    results = simulate(POINT | settings)
    assert results.series("u")[-1] == pytest.approx(10 * math.exp(-2), rel=1e-4)
    assert column(results, "budget", "net_growth") == pytest.approx(0, abs=1e-12)


def test_crowding_brings_the_births_down_to_replacement():
    settings = POINT | SEABIRD | {"Ages u/Fertility": "0.8 * (age >= 5) * (1 - u/500)", "Time/End": 400}
    assert simulate(settings).series("u")[-1] == pytest.approx(
        500 * (1 - 0.07 * math.exp(1.5) / 0.8), rel=1e-4
    )


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Ages u/Oldest": 4}, "never breeds"),
        ({"Ages u/Mortality": "age < 60 ? 0.1 : 1"}, "changes at the age 60"),
    ],
)
def test_an_oldest_that_is_too_low_is_warned_of(settings, words):
    assert words in perform("check", POINT | SEABIRD | settings).stderr


def test_the_default_classes_follow_the_death_of_chicks_and_wide_ones_are_warned_of():
    settings = (
        POINT | SEABIRD | {"Ages u/Fertility": "0.7 * (age >= 5)", "Ages u/Mortality": "0.1 + 8*(age < 0.2)"}
    )
    settings |= {"Time/End": 60}
    exact = brentq(lambda r: 0.7 * math.exp(-1.6 - 5 * (0.1 + r)) / (0.1 + r) - 1, -0.05, 1)
    results = simulate(settings)
    assert results.series("u")[-1] == pytest.approx(100 * math.exp(60 * exact), rel=0.01)
    assert results.summary["warnings"] == []
    assert "Class width of u" in "".join(simulate(settings | {"Ages u/Class width": 0.1}).summary["warnings"])


@pytest.mark.parametrize("time", [0, 0.1])
def test_yearlings_are_not_released_into_the_mortality_of_chicks(time):
    settings = {
        "Ages u/Oldest": 5,
        "Ages u/Class width": 0.25,
        "Ages u/Mortality": "4 * (age < 1)",
        "Time/End": 2,
    }
    settings |= {"Release/Count": 100, "Release/Age": 1, "Release/Time": time}
    assert simulate(POINT | settings).series("u")[-1] == pytest.approx(100, rel=1e-6)


def test_a_diffusivity_that_curves_with_age():
    settings = {
        "Domain/Shape": "interval",
        "Domain/Cell size": 0.02,
        "Parameters/d_u": "0.01 * age^2",
        "Shore/Loss": "all",
    }
    settings |= {
        "Ages u/Oldest": 10,
        "Ages u/Distribution": "age < 0.1",
        "Initial/u": "sin(pi*x)",
        "Time/End": 3,
    }
    totals = simulate(settings).series("u")
    assert totals[-1] / totals[0] == pytest.approx(math.exp(-(math.pi**2) * 0.01 * 3.05**3 / 3), rel=3e-3)


@pytest.mark.parametrize(
    "rate, words", [("-0.1 * J", "shared over all its ages"), ("u*(1 - u)", "none is newborn")]
)
def test_a_model_rate_that_seems_meant_for_some_ages_is_warned_of(rate, words):
    settings = {"Ages u/Oldest": 5, "Ages u/Group J": "age < 1", "Model/Rates/u": rate, "Initial/u": 1}
    assert words in perform("check", POINT | settings).stderr


def test_classes_wider_than_a_generation_allows_are_warned_of():
    settings = {
        "Ages u/Oldest": 50,
        "Ages u/Fertility": "6 * (age > 0.25)",
        "Ages u/Mortality": 2,
        "Initial/u": 1,
    }
    settings |= boxes(0.5, land=(0, 0, 1, 1))
    assert "Class width of u" in "".join(
        simulate(settings | {"Ages u/Class width": 0.25}).summary["warnings"]
    )
    assert not simulate(settings).summary["warnings"]


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Ages u/Mortality": "0.3 - 0.01*age"}, "at the age"),
        ({"Model/Rates/u": "-age*u"}, "Fertility or Mortality"),
        ({"Ages u/Oldest": 0}, "Ages u/Oldest"),
        ({"Ages u/Fertility": "sqrt(50 - u)"}, "NaN"),
        ({"Ages u/Distribution": "age > 70"}, "0 at every age"),
        ({"Initial/u": "age"}, "Distribution"),
    ],
)
def test_bad_ages_are_refused(settings, words):
    assert words in refusal("check", empty(), settings=ONE | POINT | SEABIRD | settings)
