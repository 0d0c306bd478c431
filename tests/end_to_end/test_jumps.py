"""Jumps against exact answers."""

import math

import numpy as np
import pytest
from conftest import refusal
from scipy.integrate import dblquad, quad
from scipy.optimize import minimize_scalar
from scipy.special import k1
from scipy.stats import norm
from tools.results import read_frame, read_rows
from trials import ONE, analysis, boxes, column, eigenvalue, empty, moments, orders, simulate

STILL = {"Parameters/d_u": 0, "Jump/Rate": 1, "Time/Step": 0.05}


def overlap(first, second, scale):
    """∫∫ of a Gaussian along one axis, from one interval to another."""

    def twice_integrated(x):
        return x * norm.cdf(x / scale) + scale * norm.pdf(x / scale)

    (a, b), (c, d) = first, second
    return (
        twice_integrated(d - a) - twice_integrated(d - b) - twice_integrated(c - a) + twice_integrated(c - b)
    )


@pytest.mark.parametrize("kernel, variance", [("gaussian", 1), ("exponential", 3)])
@pytest.mark.parametrize("scale", [0.02, 0.1, 0.3])
def test_jumps_spread_a_cloud_by_their_variance(kernel, variance, scale):
    settings = {"Initial/u": "exp(-((x-6)^2 + (y-6)^2))", "Jump/Kernel": kernel, "Jump/Scale": scale}
    results = simulate(boxes(0.15, land=(0, 0, 12, 12)) | STILL | settings)
    before, after = (moments(results.frame(k)) for k in (0, -1))
    assert after[0] == pytest.approx(before[0], rel=1e-5)
    assert after[1] == pytest.approx(before[1], abs=1e-3 * scale)
    assert after[2] - before[2] == pytest.approx(variance * scale**2, rel=0.01)


@pytest.mark.parametrize("scale, gap", [(0.03, 0.02), (0.3, 0.3), (1, 0.5), (20, 3)])
def test_the_flow_between_two_islands_and_the_loss_at_sea(scale, gap):
    # So briefly that no animal jumps twice.
    settings = {"Initial/u": "x < 2.001", "Jump/Scale": scale, "Time/End": 1e-4, "Time/Step": 1e-4}
    results = simulate(boxes(0.05, home=(0, 0, 2, 2), away=(2 + gap, 0.5, 1, 1)) | STILL | settings)
    crossed = 1e-4 * overlap((0, 2), (2 + gap, 3 + gap), scale) * overlap((0, 2), (0.5, 1.5), scale)
    stayed = 1e-4 * overlap((0, 2), (0, 2), scale) ** 2
    there = next(row for row in read_rows(results.folder / "crossings.csv") if row["to"] == "2")
    assert (there["from"], float(there["animals"])) == ("1", pytest.approx(crossed, rel=0.01))
    assert column(results, "islands", "total", island="2")[-1] == pytest.approx(
        float(there["animals"]), rel=1e-3
    )
    assert column(results, "budget", "lost")[-1] == pytest.approx(4e-4 - stayed - crossed, rel=0.02)
    assert column(results, "budget", "net_growth") == pytest.approx(0, abs=1e-13)


def test_the_flow_over_a_strait_is_right_on_ordinary_cells():
    settings = {"Initial/u": "x < 2.001", "Jump/Scale": 0.5, "Time/End": 1e-7, "Time/Step": 1e-7}
    exact = 1e-7 * overlap((0, 2), (3, 4), 0.5) * overlap((0, 2), (0, 1), 0.5)
    errors = [
        simulate(boxes(size, home=(0, 0, 2, 2), away=(3, 0, 1, 1)) | STILL | settings).series("u", "away")[-1]
        / exact
        - 1
        for size in (0.32, 0.16, 0.08, 0.04)
    ]
    assert np.abs(errors).max() < 0.015 and orders(np.array(errors))[-1] == pytest.approx(2, abs=0.25)


def test_the_exponential_kernel_has_its_tail():
    # Along one axis, exp(-r/L) / (2 π L²) is |x| K₁(|x|/L) / (π L²).
    settings = {"Initial/u": "x < 1.001 && abs(y) < 0.5", "Jump/Kernel": "exponential", "Jump/Scale": 0.4}
    domain = boxes(0.08, home=(0, -0.3, 1, 0.6), away=(3.5, -6, 0.5, 12))
    results = simulate(domain | STILL | settings | {"Time/End": 1e-5, "Time/Step": 1e-5})
    exact = 0.6e-5 * dblquad(lambda a, b: (b - a) * k1((b - a) / 0.4) / (math.pi * 0.16), 3.5, 4, 0, 1)[0]
    assert results.series("u", "away")[-1] == pytest.approx(exact, rel=0.01)


def test_the_speed_of_a_front_with_jumps():
    exact = minimize_scalar(lambda s: (s * s + 1 + 0.5 * math.expm1(2 * s * s)) / s, bounds=(0.1, 2)).fun
    assert exact == pytest.approx(3.12386, abs=1e-5)
    settings = {"Model/Rates/u": "u*(1 - u)", "Jump/Rate": 0.5, "Jump/Scale": 2}
    line = {"Domain/Shape": "interval", "Domain/Cell size": 0.2, "Domain/Extent": 300}
    (zone,) = analysis(line | settings | {"Domain/Extent": 2})["zones"].values()
    assert zone["equilibria"][0]["invaders"]["u"]["speed"] == pytest.approx(exact, rel=1e-9)

    # The shores of a strip are far from its middle. Bramson's delay is 3 ln(t) / (2 s).
    settings |= {
        "Initial/u": "x < 5",
        "Jump/At sea": "stay",
        "Time/End": 60,
        "Output/Every": 30,
        "Time/Step": 0.1,
    }
    steepness = minimize_scalar(lambda s: (s * s + 1 + 0.5 * math.expm1(2 * s * s)) / s, bounds=(0.1, 2)).x
    for domain, width in ((line, 1), (boxes(0.6, land=(0, 0, 210, 50)), 50)):
        totals = simulate(domain | settings | {"Output/Frames": "false"}).series("u") / width
        assert (totals[2] - totals[1] + 1.5 * math.log(2) / steepness) / 30 == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("rate", [1, 40])
def test_jumps_are_second_order_in_the_step(rate):
    settings = boxes(0.2, home=(0, 0, 2, 2), away=(2.5, 0, 1, 1)) | {
        "Initial/u": "x < 2.1",
        "Parameters/d_u": 0.05,
    }
    settings |= {
        "Model/Rates/u": "u*(1 - u)",
        "Jump/Rate": f"{rate}*(1 + t*y)/3",
        "Jump/Scale": 0.6,
        "Jump/At sea": "stay",
        "Chance/Replicates": 1,  # so that there is no mass correction, whose error is step x cell²
        "Chance/Deaths/u": 0,
        "Chance/Home range/u": 0.5,
    }
    ends = [simulate(settings | {"Time/Step": 0.1 / 2**k}).frame(-1).arrays["u"] for k in (0, 1, 2, 8)]
    errors = np.linalg.norm(np.array(ends[:-1]) - ends[-1], axis=1) / np.linalg.norm(ends[-1])
    assert errors[0] < 2e-3 and (rate > 1 or orders(errors) == pytest.approx(2, abs=0.15))


@pytest.mark.parametrize("scale", [0.03, 0.3, 5])
def test_a_fence_stops_all_who_do_not_fly(scale):
    settings = {
        "Domain/Shape": "rectangle",
        "Domain/Extent": "4, 4",
        "Domain/Cell size": 0.1,
        "Jump/Scale": scale,
    }
    settings |= {"Zone pen/Where": "(x-2)^2 + (y-2)^2 < 0.7", "Fence/Zone": "pen", "Jump/Rate": 2}
    settings |= {
        "Parameters/start": 1,
        "Zone pen/start": 0,
        "Initial/u": "start",
        "Model/Rates/u": "9*u*(1 - u)",
    }
    assert not simulate(settings).series("u", "pen").any()
    assert simulate(settings | {"Jump/Flies": "true"}).series("u", "pen")[-1] > 0.1
    opened = simulate(settings | {"Fence/To": 0.5, "Parameters/d_u": 0, "Output/Every": 0.5}).series(
        "u", "pen"
    )
    assert opened[1] == 0 and opened[2] > 0.01


def test_jumps_do_not_land_where_the_preference_is_zero():
    settings = {
        "Movement u/Preference": "g",
        "Parameters/g": 1,
        "Zone bog/g": 0,
        "Initial/u": "g * (x < 1.5)",
    }
    domain = boxes(0.1, home=(0, 0, 1, 1), bog=(1, 0, 1, 1), beyond=(2, 0, 1, 1))
    results = simulate(domain | STILL | settings | {"Jump/Scale": 1, "Jump/At sea": "stay"})
    assert not results.series("u", "bog").any() and results.series("u", "beyond")[-1] > 0.01
    assert results.series("u") == pytest.approx(1, rel=1e-12)


def test_the_eigenvalue_of_an_island_that_loses_its_jumpers():
    # With no diffusion it is r - γ + γ μ², for the largest eigenvalue μ of the kernel on an interval.
    x, weights = np.polynomial.legendre.leggauss(60)
    mu = np.linalg.eigvals(norm.pdf(x[:, None] - x, scale=0.7) * weights).real.max()
    settings = STILL | {"Model/Rates/u": "0.5*u*(1 - u)", "Jump/Rate": 2, "Jump/Scale": 0.7, "Time/End": 10}
    assert eigenvalue(boxes(0.07, land=(0, 0, 2, 2)) | settings) == pytest.approx(
        0.5 - 2 + 2 * mu**2, abs=1e-3
    )


def test_the_eigenvalue_is_taken_among_residents_that_stand_still():
    settings = {
        "Model/Species": "p, u",
        "Model/Rates/p": "p*(1 - p)",
        "Model/Rates/u": "u*(p - 0.1*t)",
        "Initial/p": 0.2,
    }
    settings |= {
        "Parameters/d_p": 1,
        "Jump/Species": "u",
        "Jump/Rate": 1,
        "Jump/Scale": 0.3,
        "Jump/At sea": "stay",
    }
    found = eigenvalue(boxes(0.2, land=(0, 0, 2, 1)) | settings | {"Time/End": 5}, "--time", 1)
    assert found == pytest.approx(1 / (1 + 4 / math.e) - 0.1, abs=1e-5)


def test_endless_jumps_are_refused():
    settings = {
        "Domain/Shape": "interval",
        "Domain/Cell size": 0.1,
        "Jump/Rate": 1e9,
        "Jump/Scale": 1,
        "Initial/u": 1,
    }
    assert "a million times" in refusal("run", empty(), settings=ONE | settings)


def test_an_island_has_its_arrival_its_founders_and_a_warning_if_they_are_too_few():
    # The home island is held full, and so few jump that none comes back.
    settings = {
        "Initial/u": "100 * (x < 2.1)",
        "Model/Rates/u": "u*(1 - u/100)",
        "Jump/Rate": 1e-4,
        "Jump/Scale": 1,
    }
    settings |= {"Parameters/d_u": 50, "Time/End": 12, "Time/Step": 0.01, "Output/Presence/u": 1}
    results = simulate(boxes(0.1, home=(0, 0, 2, 2), away=(3, 0, 1, 1)) | settings)
    inflow = 0.01 * overlap((0, 2), (3, 4), 1) * overlap((0, 2), (0, 1), 1)
    time = quad(lambda u: 1 / (inflow + u * (1 - u / 100)), 0, 1, points=[inflow])[0]
    fate = results.summary["islands"][1]["species"]["u"]
    assert fate["arrival"] == pytest.approx(time, abs=0.02)
    assert fate["founders"] == pytest.approx(inflow * time, rel=0.01)
    assert "less than a tenth of an animal" in "".join(results.summary["warnings"])
    numbers = read_frame(results.folder / "maps/times.vtu")
    assert (numbers.arrays["island"] == 1 + (numbers.points[:, 0] > 2.5)).all()


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Jump/Rate": 1}, "Scale"),
        ({"Jump/Rate": 1, "Jump/Scale": 1e300}, "unit of length"),
        ({"Jump/Rate": 1, "Jump/Scale": 0}, "Jump/Scale"),
        ({"Jump/Rate": -1, "Jump/Scale": 1}, "negative"),
        ({"Jump/Rate": 1, "Jump/Scale": 1, "Jump/Kernel": "gausian"}, "gaussian"),
        ({"Jump/Rate": "u", "Jump/Scale": 1}, "cannot depend on the species"),
    ],
)
def test_bad_jumps_are_refused(settings, words):
    square = {"Domain/Shape": "rectangle", "Domain/Cell size": 0.1}
    assert words in refusal("check", empty(), settings=ONE | square | settings)
