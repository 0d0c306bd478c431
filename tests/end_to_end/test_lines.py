"""The chances of eradication, of founding and of absence that `skerry analyse` gives."""

import math
from pathlib import Path

import numpy as np
import pytest
from chances import LINE, POINT, assert_share, chain, kendall, linear, survival, verdict, whole
from conftest import refusal
from scipy.integrate import quad, solve_ivp
from tools.results import read_frame, read_rows
from trials import ONE, analysis, boxes, empty, simulate


def eradication(settings):
    return analysis(settings)["eradication"][0]


@pytest.mark.parametrize("time, exact", [(2, 0.29050), (3, 0.84745)])
@pytest.mark.parametrize("domain, density", [(POINT, 100), (LINE, 25)])
def test_kendalls_hundred_animals(domain, density, time, exact):
    found = eradication(domain | linear(1, 3, 1) | {"Initial/u": density, "Time/End": time})
    assert (found["species"], found["time"], found["holds"]) == ("u", time, True)
    assert found["probability"] == pytest.approx(exact, abs=1e-5)


def test_arrivals_found_a_lasting_line():
    settings = POINT | linear(2, 1, 1) | {"Model/Rates/u": "u + 0.8 * (t < 2)", "Time/End": 30}
    found = analysis(settings)
    assert found["eradication"][0]["probability"] == pytest.approx(math.exp(-0.8 * 2 * 0.5), rel=1e-6)
    assert found["founding"][0]["islands"][0]["probability"] == pytest.approx(0.5)


@pytest.mark.parametrize("start", ["fixed", "poisson"])
def test_a_cull_in_one_zone_and_the_map_of_founders(start):
    settings = (
        boxes(0.1, safe=(0, 0, 1, 1), culled=(1, 0, 3, 1)) | linear(1, 0.5, 1) | {"Chance/Start": start}
    )
    settings |= {
        "Control/Zones": "culled",
        "Control/Rate": 2,
        "Control/From": 0.5,
        "Initial/u": 0.75,
        "Time/End": 3,
    }
    x, w = survival(lambda x, t: 2 * (x > 1) * (t > 0.5), 3)
    found = analysis(settings, "-o", "maps")
    exact = (1 - w.mean()) ** 3 if start == "fixed" else math.exp(-3 * w.mean())
    assert found["eradication"][0]["probability"] == pytest.approx(exact, abs=1e-3)
    frame = read_frame(Path(found["founding"][0]["map"]))
    assert frame.arrays["founding_u"] == pytest.approx(np.interp(frame.points[:, 0], x, w), abs=1e-3)
    assert Path("maps/founding-u.tif").exists()


def test_drift_is_retraced_against_its_direction():
    settings = LINE | linear(1, 0.5, 1) | {"Movement u/Drift": 0.7, "Shore/Boundary": "east", "Shore/Loss": 2}
    settings |= {"Control/Rate": "1 + sin(2*pi*t)", "Release/Count": 2, "Release/At": 1, "Release/Radius": 0}
    x, w = survival(lambda x, t: 1 + math.sin(2 * math.pi * t), 2.25, drift=0.7, loss=2)
    found = eradication(settings | {"Time/End": 2.25})
    assert found["probability"] == pytest.approx((1 - np.interp(1, x, w)) ** 2, abs=1e-3)


def test_stages_end_together():
    settings = {
        "Model/Species": "u, a",
        "Model/Rates/u": "2*a - (1 + 0.8)*u",
        "Model/Rates/a": "0.8*u - 0.7*a",
    }
    found = analysis(POINT | settings | whole(1, u=1, a=0.7) | {"Initial/a": 2, "Time/End": 4})
    w = solve_ivp(
        lambda t, w: [0.8 * w[1] - 1.8 * w[0], 2 * w[0] * (1 - w[1]) - 0.7 * w[1]], (0, 4), [1, 1], rtol=1e-9
    ).y
    assert [entry["probability"] for entry in found["eradication"]] == pytest.approx(
        [(1 - w[1, -1]) ** 2] * 2, abs=1e-4
    )


def test_an_infection_spreads_by_its_carriers():
    settings = {
        "Model/Species": "u, i, r",
        "Model/Rates/u": "-2e-9*u*i",
        "Model/Rates/i": "2e-9*u*i - i",
        "Model/Rates/r": "i",
    }
    found = analysis(
        POINT | settings | whole(1, u=0, i=0, r=0) | {"Initial/u": 1e9, "Initial/i": 2, "Time/End": 5}
    )
    infected = next(entry for entry in found["eradication"] if entry["species"] == "i")
    assert_sampled(infected, kendall(2, 1, 5) ** 2)
    assert infected["other_estimate"] == pytest.approx(kendall(2, 1, 5) ** 2, abs=1e-4)


@pytest.mark.parametrize(
    "more",
    [
        {"Jump/Rate": 1.5, "Jump/Scale": 0.6},
        {"Movement u/Preference": "g", "Parameters/g": 1, "Zone east/g": 4},
        {"Fence/Zone": "east", "Fence/Permeability": 0.2, "Fence/From": 1},
        {
            "Control once/Fraction": 0.6,
            "Control once/Zones": "west",
            "Control once/From": 1,
            "Release/Count": 1.5,
            "Release/At": "1, 0.5",
            "Release/Time": 1,
        },
        {
            "Control traps/Sites": "traps.csv",
            "Control traps/g0": 0.02,
            "Control traps/Sigma": 0.25,
            "Control traps/Nights": 300,
        },
        {
            "Model/Rates/u": "0.5*u*(1 - u/100)",
            "Initial/u": 100,
            "Control/Zones": "all",
            "Control/Rate": 3.5,
            "Chance/Home range/u": 1,
        },
    ],
)
def test_it_agrees_with_the_replicates_where_it_holds(more):
    Path("traps.csv").write_text("x,y\n0.5,0.5\n")
    settings = boxes(0.25, west=(0, 0, 2, 1), east=(2, 0, 1, 1)) | linear(1, 0.5, 2000) | {"Initial/u": 1}
    settings |= {
        "Control/Zones": "east",
        "Control/Rate": 2,
        "Time/End": 2,
        "Time/Step": 0.05,
        "Parameters/d_u": 0.3,
    } | more
    found = eradication(settings)
    assert found["holds"] and 0.1 < found["probability"] < 0.9
    assert_share(verdict(simulate(settings))["eradication"][0]["probability"], found["probability"], 2000)


def assert_sampled(found, exact):
    assert found["replicates"] > 0 and abs(found["probability"] - exact) <= 4 * found["se"], (found, exact)


def logistic_chain(rate, room, deaths, start, time, cull=0, most=150):
    """An animal is crowded by the others alone."""

    def net(n):
        return rate * (1 - (n - 1) / room)

    return chain(
        lambda n: n * np.maximum(net(n) + deaths, 0),
        lambda n: n * (np.maximum(deaths, -net(n)) + cull),
        start,
        time,
        most,
    )


def test_a_crowded_population_dies_out_as_its_master_equation_says():
    found = eradication(
        POINT | whole(1, u=1) | {"Model/Rates/u": "0.5*u*(1 - u/10)", "Initial/u": 10, "Time/End": 30}
    )
    assert not found["holds"]
    assert_sampled(found, logistic_chain(0.5, 10, 1, 10, 30)[0])


def test_a_hard_cull_of_a_crowded_population_needs_no_replicates():
    settings = {"Model/Rates/u": "u*(1 - u/120)", "Initial/u": 120, "Control/Rate": 3, "Time/End": 3}
    found = eradication(POINT | whole(1, u=0.5) | settings)
    assert found["holds"] and found["replicates"] == 0
    assert found["probability"] == pytest.approx(logistic_chain(1, 120, 0.5, 120, 3, cull=3)[0], abs=0.01)


def test_a_population_under_its_allee_threshold_may_pass_it_by_luck():
    settings = {"Model/Rates/u": "5e-4 * u * (60 - u) * (u - 18)", "Initial/u": 15, "Time/End": 12}
    exact = chain(lambda n: n * np.maximum(2 + 5e-4 * (61 - n) * (n - 19), 0), lambda n: 2 * n, 15, 12)[0]
    assert 0.5 < exact < 0.9
    assert_sampled(eradication(POINT | whole(1, u=2) | settings), exact)


def test_good_and_bad_years_count():
    """In one year the deaths are 1 or 3, with equal chance."""
    settings = {"Model/Rates/u": "-2*bad*u", "Parameters/bad": 0.5, "Chance/Years/bad": "bernoulli(0.5)"}
    found = eradication(POINT | whole(1, u="1 + 2*bad") | settings | {"Initial/u": 6})
    assert_sampled(found, (0.5**6 + kendall(1, 3, 1) ** 6) / 2)


def test_a_quota_takes_its_animals_for_certain():
    """2.5 fall due in the run, so the third is taken in half of the replicates."""
    assert_sampled(eradication(POINT | whole(1, u=0) | {"Initial/u": 3, "Control/Quota": 2.5}), 0.5)


def test_a_founder_that_lands_before_chance_begins_meets_the_controls_of_its_own_time():
    settings = (
        POINT | linear(1, 0.5, 1) | {"Control/Rate": 1, "Control/To": 2, "Chance/From": 3, "Time/End": 4}
    )
    later = 1 - kendall(1, 0.5, 2)
    exact = solve_ivp(lambda t, w: -0.5 * w - w * w, (0, 2), [later], rtol=1e-9).y[0, -1]
    found = analysis(settings, "--time", 0)["founding"][0]["islands"][0]
    assert found["probability"] == pytest.approx(exact, abs=1e-4)


def two_stages(rate):
    """Half of the young that leave become adults, and the others die. The adults hardly breed."""
    return {"Model/Species": "u, a", "Model/Rates/u": f"1e-9*a - 2*{rate}*u", "Model/Rates/a": f"{rate}*u"}


@pytest.mark.parametrize("here", ["x < -40", "(x + 45)^2 + (y - 0.5)^2 < 1e-4 || x < -40"])
def test_a_juvenile_matures_once_on_a_map_whose_coordinates_are_negative(here):
    settings = two_stages(f"({here})")
    settings |= boxes(0.5, land=(-46, 0, 2, 1)) | whole(1, u=0, a=0) | {"Parameters/d_a": 1, "Initial/u": 0.5}
    assert eradication(settings)["probability"] == pytest.approx((1 - math.exp(-2)) / 2, abs=1e-3)


def test_a_juvenile_matures_once_in_a_short_season():
    settings = two_stages("1000 * season(0.5, 0.501)")
    found = eradication(POINT | whole(1, u=0, a=0) | settings | {"Initial/u": 1})
    assert found["holds"] and found["probability"] == pytest.approx((1 - math.exp(-2)) / 2, abs=1e-3)


def test_a_rock_has_no_room_for_a_population():
    settings = boxes(0.2, main=(0, 0, 3, 2), rock=(7, 0, 0.2, 0.1), islet=(8, 0, 0.6, 0.5)) | whole(
        1000, 1, u=1
    )
    found = analysis(settings | {"Model/Rates/u": "u * (1 - u/20)", "Time/End": 20, "Parameters/d_u": 0.02})
    main, islet, rock = found["founding"][0]["islands"]
    assert all(island["can_establish"] for island in found["establishment"][0]["islands"])
    assert main["probability"] == pytest.approx(0.5, abs=0.01 + 4 * main["se"]) and not main["is_cramped"]
    for island in (islet, rock):
        exact = 1 - logistic_chain(1, 20 * island["area"], 1, 1, 20)[0]
        assert island["is_cramped"]
        assert_sampled(island, exact)


def test_a_founders_line_meets_a_later_cull_at_the_size_that_crowding_allows():
    settings = (
        POINT | whole(1, u=0.5) | {"Model/Rates/u": "u * (1 - u/100)", "Control/Rate": 3, "Control/From": 12}
    )
    found = analysis(settings | {"Time/End": 14.5})["founding"][0]["islands"][0]

    def births(n):
        return n * np.maximum(1.5 - (n - 1) / 100, 0)

    grown = chain(births, lambda n: 0.5 * n, 1, 12)
    exact = grown @ (1 - chain(births, lambda n: 3.5 * n, slice(None), 2.5)[:, 0])
    assert_sampled(found, exact)


def survey(text, **keys):
    Path("cameras.csv").write_text(text)
    keys = {"Sites": "cameras.csv", "g0": 0.1, "Sigma": 0.2, "Nights": 20, "Prior": 0.8} | keys
    return {f"Survey last look/{key}": value for key, value in keys.items() if value is not None}


@pytest.mark.parametrize("size", [1, 0.1])
def test_a_survey_that_finds_nothing(size):
    settings = boxes(size, land=(0, 0, 3, 3)) | survey("x,y\n1.5,1.5\n")
    found = analysis(settings)["surveys"][0]
    exact = quad(lambda r: 2 * math.pi * r * (1 - (1 - 0.1 * math.exp(-r * r / 0.08)) ** 20), 0, 1.5)[0] / 9
    assert found["sensitivity"] == pytest.approx(exact, rel=1e-3)
    assert found["probability"] == pytest.approx(0.8 / (1 - exact * 0.2), rel=1e-5)
    assert found["nights_for_95"] is None
    row = read_rows(simulate(settings).folder / "surveys.csv")[0]
    assert (row["survey"], float(row["probability"]), row["nights_for_99"]) == (
        "last look",
        found["probability"],
        "",
    )


def test_a_survey_of_adults_says_nothing_of_the_young():
    settings = boxes(1, land=(0, 0, 3, 3)) | survey("x,y\n1.5,1.5\n", Species="u", Prior=None)
    settings |= {"Model/Species": "u, v", "Model/Rates/u": "0.1*v - u", "Model/Rates/v": "-1.1*v"}
    settings |= whole(10000, u=1, v=1) | {"Parameters/d_v": 1, "Initial/v": 1 / 9}
    assert "says nothing of v" in refusal("analyse", empty(), settings=ONE | settings)
    found = analysis(settings | {"Survey last look/Species": "u, v"})["surveys"][0]
    assert found["prior"] == pytest.approx(1 - math.exp(-1), abs=4 * 0.005)  # four standard errors


def test_the_further_nights_are_the_fewest_that_suffice():
    """A device with a wide reach finds an animal anywhere with the chance g0."""
    settings = boxes(0.05, land=(0, 0, 0.1, 0.1), far=(50, 0, 0.1, 0.1))
    found = analysis(settings | survey("x,y,nights\n0.05,0.05,4\n", Sigma=40, Nights=None, Zones="land"))[
        "surveys"
    ][0]
    for level in (95, 99):
        missed = 0.8 / 0.2 * (100 - level) / level
        assert found[f"nights_for_{level}"] == math.ceil(math.log(missed) / math.log(0.9)) - 4


def test_a_survey_starts_from_the_chance_of_eradication():
    settings = boxes(0.5, land=(0, 0, 2, 1)) | survey("x,y\n1,0.5\n", Prior=None) | {"Initial/u": 1}
    assert "Prior" in refusal("check", empty(), settings=ONE | settings)
    settings |= linear(1, 2, 200)
    assert analysis(settings)["surveys"][0]["prior"] == pytest.approx(kendall(1, 2, 1) ** 2)
    found = verdict(simulate(settings))
    assert found["surveys"][0]["prior"] == found["eradication"][0]["probability"]


def grid_of_sites(columns, rows):
    return np.array([(x, y) for x in columns for y in rows])


def nightly_hazard(sites, x, y, g0, sigma):
    squares = (x[..., None] - sites[:, 0]) ** 2 + (y[..., None] - sites[:, 1]) ** 2
    return -np.log1p(-g0 * np.exp(-squares / (2 * sigma**2))).sum(axis=-1)


def survey_at(sites, **keys):
    return survey("x,y\n" + "".join(f"{x},{y}\n" for x, y in sites), **keys)


SQUARE = {"Domain/Shape": "rectangle", "Domain/Cell size": 0.025}
PLACES = np.meshgrid(*[(np.arange(200) + 0.5) / 200] * 2)


def test_survivors_are_where_the_traps_were_not():
    sites = grid_of_sites([0.1, 0.3, 0.5, 0.7], [0.1, 0.3, 0.5, 0.7, 0.9])
    settings = SQUARE | survey_at(sites, g0=0.05, Sigma=0.06, Nights=100, Prior=None) | whole(4000, u=0)
    settings |= {
        "Control/Sites": "cameras.csv",
        "Control/g0": 0.05,
        "Control/Sigma": 0.06,
        "Control/Nights": 300,
    }
    settings |= {"Parameters/d_u": 0, "Initial/u": 6}
    hazard = nightly_hazard(sites, *PLACES, 0.05, 0.06)
    survives, is_missed = np.exp(-300 * hazard).mean(), np.exp(-400 * hazard).mean()
    exact = ((1 - survives) / (1 - survives + is_missed)) ** 6
    for found in (verdict(simulate(settings))["surveys"][0], analysis(settings)["surveys"][0]):
        assert_share(found["probability"], exact, 4000)
    given = analysis(settings | {"Survey last look/Prior": 0.5})["surveys"][0]
    assert given["sensitivity"] == pytest.approx(1 - is_missed / survives, abs=0.005)


def test_a_survivor_is_where_the_animals_were_before_a_quota_took_the_last_of_the_density():
    """They never come within 1.5 of the device, which is three times its sigma."""
    settings = boxes(0.1, land=(0, 0, 4, 2)) | survey("x,y\n1,1\n", Sigma=0.5, Prior=0.5)
    settings |= {"Parameters/d_u": 0.001, "Initial/u": "x > 3", "Control/Quota": 1, "Time/End": 3}
    assert analysis(settings)["surveys"][0]["sensitivity"] < 20 * 0.1 * math.exp(-4.5) / 10


def test_a_survey_counts_only_land_that_a_formula_leaves_open():
    sites = grid_of_sites([0.1, 0.3, 0.5, 0.7], [0.25, 0.75])
    settings = SQUARE | {"Domain/Cell size": 0.1, "Model/Rates/u": "u * (1 - u / (100 * (x > 0.8)))"}
    found = analysis(settings | survey_at(sites, g0=0.05, Sigma=0.08, Nights=50))["surveys"][0]
    exact = (1 - np.exp(-50 * nightly_hazard(sites, *PLACES, 0.05, 0.08)))[PLACES[0] > 0.8].mean()
    assert found["sensitivity"] == pytest.approx(exact, rel=0.01)


def test_a_survey_takes_its_prior_from_its_own_zones():
    """The other island keeps its animals. One device finds each survivor with the chance 1/2."""
    settings = boxes(0.05, treated=(0, 0, 0.1, 0.1), other=(50, 0, 0.1, 0.1)) | whole(4000, u=0)
    settings |= {"Initial/u": 1000, "Control/Zones": "treated", "Control/Fraction": 0.9, "Control/From": 0.5}
    settings |= survey("x,y\n0.05,0.05\n", g0=0.5, Sigma=40, Nights=1, Zones="treated", Prior=None)
    found = verdict(simulate(settings))["surveys"][0]
    assert_share(found["prior"], 0.95**20, 4000)
    assert_share(found["probability"], (0.95 / 0.975) ** 20, 2000)


@pytest.mark.parametrize("births", [0.9, 1, 1.1])
def test_adults_that_breed_no_faster_than_they_die_still_give_birth(births):
    settings = {"Model/Species": "u, a", "Model/Rates/u": f"{births}*a - u", "Model/Rates/a": "u - a"}
    settings |= POINT | whole(4000, u=0, a=1) | {"Initial/a": 1, "Time/End": 3}
    lasting = solve_ivp(
        lambda t, w: [w[1] - w[0], births * w[0] * (1 - w[1]) - w[1]], (0, 3), [1, 1], rtol=1e-9
    ).y[1, -1]
    assert eradication(settings)["probability"] == pytest.approx(1 - lasting, abs=1e-3)
    assert_share(verdict(simulate(settings))["eradication"][0]["probability"], 1 - lasting, 4000)


def test_a_few_that_need_mates():
    settings = {"Model/Rates/u": "u * (1.5*u / (u + 1) - 0.5)", "Initial/u": 2, "Time/End": 2}
    found = eradication(POINT | settings | whole(1, u=0.5))
    exact = chain(lambda n: 1.5 * np.maximum(n - 1, 0), lambda n: 0.5 * n, 2, 2)[0]
    assert_sampled(found, exact)


def test_animals_that_never_move():
    settings = boxes(0.2, land=(0, 0, 2, 2)) | linear(1, 0.7, 1) | {"Parameters/d_u": 0, "Initial/u": 0.5}
    found = analysis(settings)
    assert found["establishment"][0]["eigenvalue"] == pytest.approx(0.3)
    assert found["eradication"][0]["probability"] == pytest.approx(kendall(1, 0.7, 1) ** 2, abs=1e-4)


def test_chance_may_begin_later():
    settings = POINT | linear(1, 3, 4000) | {"Initial/u": 5 * math.exp(4), "Time/End": 3, "Chance/From": 2}
    exact = kendall(1, 3, 1) ** 5
    assert eradication(settings)["probability"] == pytest.approx(exact, abs=1e-4)
    assert_share(verdict(simulate(settings))["eradication"][0]["probability"], exact, 4000)
