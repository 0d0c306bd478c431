"""Animals that differ: in their catchability, their sex and their age."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from campaigns import HUNDRED, chance_of, control, field, refused, sites, still
from chances import LINE, POINT, assert_mean, assert_share, kendall, verdict
from plans import best_plan
from pytest import approx
from scipy import stats
from scipy.integrate import quad, solve_ivp
from scipy.special import roots_genlaguerre
from tools.results import read_rows, run
from trials import ONE, analysis, column, perform, simulate

H = 10
SURVIVALS = {
    "variation": ({"Variation": 0.5}, (1 + 0.25 * H) ** -4),
    "never": ({"Never": 0.05}, 0.05 + 0.95 * math.exp(-H)),
    "shy": ({"Become_shy": 0.01}, math.exp(-H) + 0.01 * (1 - math.exp(-H))),
    "all": (
        {"Variation": 0.3, "Never": 0.002, "Become_shy": 0.003},
        0.002 + 0.998 * (0.003 + 0.997 * (1 + 0.09 * H) ** (-1 / 0.09)),
    ),
}
ACTIONS = {"rate": {"Rate": H}, "fractions": {"Fraction": -math.expm1(-H / 2), "Every": 0.6}}


@pytest.mark.parametrize("domain", [HUNDRED, LINE | {"Initial/u": 25}], ids=["point", "line"])
@pytest.mark.parametrize("action", ACTIONS)
@pytest.mark.parametrize("traits", SURVIVALS)
def test_survival_follows_the_traits(traits, action, domain):
    keys, survival = SURVIVALS[traits]
    results = simulate(domain | still(2000) | control(**ACTIONS[action], **keys))
    assert results.series("u")[-1] == approx(100 * survival, rel=5e-4)
    assert results.summary["management"][0]["removed"] == approx(100 * (1 - survival), rel=5e-5)
    assert_share(chance_of(results)["probability"], (1 - survival) ** 100, 2000)
    assert_mean(results, 100 * survival)


@pytest.mark.parametrize("variation", [0.02, 0.1, 0.5, 1, 2, 3])
@pytest.mark.parametrize("hazard", [0.1, 3, 12, 100])
def test_the_classes_give_the_gamma_survival_for_any_hazard(variation, hazard):
    exact = (1 + variation**2 * hazard) ** (-1 / variation**2)
    found = simulate(HUNDRED | control(Rate=hazard, Variation=variation)).series("u")[-1] / 100
    assert found == approx(exact, rel=1e-3, abs=1e-9)


@pytest.mark.parametrize("shared", [True, False])
def test_controls_share_the_traits_of_their_method(shared):
    settings = HUNDRED | still(3000) | control("a", Rate=10, To=0.3, Variation=1, Method="bait")
    settings |= control("b", Rate=20, From=0.7, **({"Method": "Bait"} if shared else {"Variation": 1}))
    survival = 1 / (1 + 3 + 6) if shared else 1 / (1 + 3) / (1 + 6)
    results = simulate(settings)
    assert results.series("u")[-1] == approx(100 * survival, rel=1e-3)
    assert_mean(results, 100 * survival)


def stages_by_classes(time):
    """Juveniles and adults in 40 Gauss classes of catchability. The newborn have a fresh draw."""
    nodes, weights = roots_genlaguerre(40, 3)
    z, weights = nodes / 4, weights / weights.sum()

    def slope(_, y):
        young, adults = y.reshape(2, -1)
        return np.concatenate(
            [1.5 * adults.sum() * weights - (2.5 + 4 * z) * young, 2 * young - (0.3 + 4 * z) * adults]
        )

    start = np.concatenate([0 * weights, 200 * weights])
    return (
        solve_ivp(slope, (0, time), start, rtol=1e-9, atol=1e-12, method="LSODA")
        .y[:, -1]
        .reshape(2, -1)
        .sum(axis=1)
    )


@pytest.mark.parametrize("start", [0, 0.7])
@pytest.mark.parametrize(
    "domain", [POINT | {"Initial/A": 200}, LINE | {"Initial/A": 50}], ids=["point", "line"]
)
def test_traits_last_through_maturing_and_are_not_inherited(domain, start):
    Path("stages.prm").write_text(
        """subsection Model
             set Name = custom
             set Species = J, A
             subsection Transitions
               set birth = A -> A + J at 1.5
               set maturing = J -> A at 2
               set early = J -> at 0.5
               set late = A -> at 0.3
             end
           end"""
    )
    settings = domain | {"Parameters/d_j": 1, "Parameters/d_a": 1, "Time/End": 2, "Output/Every": 2}
    settings |= control(Species="J, A", Rate=4, Variation=0.5)
    settings |= {"Chance/Species": "J, A", "Chance/Replicates": 3000, "Chance/From": start}
    results = run(Path("stages.prm"), Path("out"), settings)
    for name, exact in zip("JA", stages_by_classes(2), strict=True):
        assert results.series(name)[-1] == approx(exact, rel=3e-3)
        assert_mean(results, exact, name, bias=0.01)


def test_arrivals_have_the_traits_of_the_newborn():
    settings = LINE | control(Rate=6, Never=0.1) | still(1000) | {"Shore/Inflow": 20, "Release/Count": 50}
    results = simulate(settings | {"Release/At": 2, "Release/Time": 0.5, "Release/Radius": 0.5})
    exact = 40 * (0.1 + 0.9 * -math.expm1(-6) / 6) + 50 * (0.1 + 0.9 * math.exp(-3))
    assert results.series("u")[-1] == approx(exact, rel=2e-3)
    assert_mean(results, exact, bias=0.005)


@pytest.mark.parametrize(
    "domain", [POINT | {"Initial/u": 1e9}, LINE | {"Initial/u": 2.5e8}], ids=["point", "line"]
)
def test_a_billion_animals_keep_their_traits(domain):
    results = simulate(domain | still(10) | control(Rate=H, **SURVIVALS["all"][0]))
    assert_mean(results, 1e9 * SURVIVALS["all"][1], bias=1e-3)


def test_every_chance_is_given_beside_its_value_if_animals_vary():
    def stated(text):
        return float(re.search(r"With a Variation of 0.5, it is ([\d.]+)%", text)[1]) / 100

    settings = HUNDRED | still(2000) | control(Rate="h") | {"Parameters/h": H}
    varied = (1 - SURVIVALS["variation"][1]) ** 100
    done = perform("run", settings, "-o", "out")
    assert_share(stated(done.stdout), varied, 2000)
    for entry in (chance_of(simulate(settings)), analysis(settings)["eradication"][0]):
        assert_share(entry["probability"], 0.99547, 2000)
        assert_share(entry["if_animals_vary"]["probability"], varied, entry["if_animals_vary"]["replicates"])
    perform("sweep", settings, "--vary", "Parameters/h=10,20", "-o", "sweep")
    assert_share(float(read_rows(Path("sweep/sweep.csv"))[0]["eradication_if_animals_vary"]), varied, 2000)
    goal = {"Choice h/Options": "5, 10", "Goal/Maximise": "eradication(u)"}
    assert_share(stated(" ".join(best_plan(ONE | settings | goal)["sentences"]["outcome"])), varied, 2000)
    assert chance_of(simulate(settings | control(Variation=0)))["if_animals_vary"] is None


def test_a_variation_of_one_method_does_not_speak_for_another():
    settings = (
        HUNDRED | still(2000) | control("bait", Rate=H) | control("dog", Rate=1, Removes="no", Variation=1)
    )
    varied = chance_of(simulate(settings))["if_animals_vary"]
    assert_share(varied["probability"], 0.51242, varied["replicates"])


def test_an_analysis_with_traits_uses_replicates():
    entry = analysis(HUNDRED | still(1000) | control(Rate=H, Variation=0.5))["eradication"][0]
    assert not entry["holds"] and entry["other_estimate"] is None
    assert_share(entry["probability"], 0.51242, entry["replicates"])


@pytest.mark.parametrize("prior", [{}, {"Survey/Prior": 0.5}], ids=["replicates", "one survivor"])
def test_a_survey_by_the_same_method_misses_the_animals_that_avoid_it(prior):
    settings = field(1, 1, 0.1, 10) | still(400) | control(Rate=50, Never=0.02, Method="bait") | prior
    settings |= {"Survey/Spacing": 0.1, "Survey/g0": 0.5, "Survey/Sigma": 0.1, "Survey/Nights": 20}
    assert column(simulate(settings), "surveys", "sensitivity")[0] > 0.999
    assert column(simulate(settings | {"Survey/Method": "bait"}), "surveys", "sensitivity")[0] < 1e-6


def test_a_survey_has_traits_of_its_own():
    settings = field(2, 2, 0.5, 1) | {
        "Survey/Sites": sites((1, 1)),
        "Survey/Prior": 0.5,
        "Survey/Variation": 1,
    }
    settings |= {"Survey/g0": 0.2, "Survey/Sigma": 0.2, "Survey/Nights": 10}

    def missed(r):
        return 1 / (1 - 10 * math.log1p(-0.2 * math.exp(-r * r / 0.08)))

    exact = quad(lambda r: 2 * math.pi * r * (1 - missed(r)), 0, 1)[0] / 4
    assert column(simulate(settings), "surveys", "sensitivity")[0] == approx(exact, rel=2e-3)


def test_no_pair_is_left_more_often_than_no_animal():
    entry = chance_of(
        simulate(HUNDRED | still(4000) | control(Fraction=0.98, Variation=0) | {"Chance/Females": 0.5})
    )
    assert_share(entry["no_pair"], 0.59945, 4000)
    assert_share(entry["probability"], 0.13262, 4000)


@pytest.mark.parametrize("crowding", ["", "- 1e-9 * u * u"], ids=["independent", "crowded"])
@pytest.mark.parametrize("domain", [POINT, LINE | {"Chance/Home range/u": 1}], ids=["point", "line"])
def test_only_a_pair_breeds(domain, crowding):
    length = 4 if "Domain/Extent" in domain else 1
    settings = domain | still(2000) | {"Model/Rates/u": f"u {crowding}", "Chance/Females": 0.25}
    assert verdict(simulate(settings | {"Initial/u": 1 / length}))["totals"]["u"]["q95"] == 1
    # Each female has daughters at the rate 1, and three sons for each daughter.
    exact = sum(stats.binom.pmf(k, 3, 0.25) * (3 + 4 * k * (math.e - 1) * (k < 3)) for k in range(4))
    assert_mean(simulate(settings | {"Initial/u": 3 / length}), exact)
    assert_mean(simulate(settings | {"Initial/u": 4000 / length, "Chance/Replicates": 50}), 4000 * math.e)


AGES = {"Ages u/Oldest": 3, "Ages u/Class width": 0.05, "Chance/Species": "u", "Time/End": 3}


@pytest.mark.parametrize("domain", [POINT, LINE | {"Release/At": 2}], ids=["point", "line"])
def test_individuals_breed_and_die_by_their_ages(domain):
    settings = (
        domain | AGES | {"Ages u/Fertility": "2 * (age > 1)", "Ages u/Mortality": "age < 1 ? 0.8 : 0.2"}
    )
    settings |= {"Release/Count": 20, "Release/Age": 0.5, "Time/End": 1.5, "Chance/Replicates": 2000}

    def adults(t):
        """The released animals mature at t = 0.5, and their young are still juveniles at the End."""
        return 20 * math.exp(-0.4 - 0.2 * (t - 0.5))

    young = quad(lambda t: 2 * adults(t) * math.exp(-0.8 * (1.5 - t)), 0.5, 1.5)[0]
    assert_mean(simulate(settings), adults(1.5) + young, bias=0.002)
    culled = simulate(settings | control(Rate="3 * (age < 1)", From=0.5))
    young = quad(lambda t: 2 * adults(t) * math.exp(-3.8 * (1.5 - t)), 0.5, 1.5)[0]
    assert_mean(culled, adults(1.5) + young, bias=0.002)


def test_individuals_whose_rates_do_not_depend_on_age_follow_kendall():
    settings = (
        POINT
        | AGES
        | {"Ages u/Fertility": 1, "Ages u/Mortality": 1.5, "Initial/u": 4, "Chance/Replicates": 3000}
    )
    assert_share(chance_of(simulate(settings))["probability"], kendall(1, 1.5, 3) ** 4, 3000)


@pytest.mark.parametrize(
    "settings, cause",
    [
        (control(Rate=1, Never=5), "Write 5% as 0.05"),
        (control(Rate=1, Variation=50), "coefficient of variation"),
        (control(Rate=1, Become_shy=-0.1), "negative"),
        (control(Quota=1, Variation=0.5), "a Quota takes its number"),
        (
            control("a", Rate=1, Never=0.1, Method="x") | control("b", Rate=1, Never=0.2, Method="x"),
            "another value",
        ),
        (control(Rate=1, Never=0.1) | {"Ages u/Oldest": 2}, "with Ages cannot also be divided"),
        (control(Rate=1, Removes="no", Become_shy=0.1), "removes none"),
        (still(10) | {"Chance/Females": 50}, "share of females"),
        (AGES | {"Ages u/Group old": "age > 1"}, "individuals have exact ages"),
    ],
)
def test_traits_that_make_no_sense_are_refused(settings, cause):
    assert cause in refused(HUNDRED | settings)
