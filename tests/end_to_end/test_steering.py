"""Preference, Drift and Taxis against exact answers."""

import math

import numpy as np
import pytest
from conftest import refusal
from scipy.linalg import expm
from trials import ONE, analysis, boxes, eigenvalue, empty, moments, orders, simulate

HALVES = {"west": (0, 0, 1, 0.5), "east": (1, 0, 1, 0.5)}
SETTLED = {"Initial/u": 1, "Time/End": 60, "Time/Step": 0.5}


def test_density_settles_in_proportion_to_preference_and_jumps_at_a_zone():
    settings = {"Movement u/Preference": "g * (1 + x*y)", "Parameters/g": 1, "Zone east/g": 4}
    results = simulate(boxes(0.1, **HALVES) | SETTLED | settings | {"Zone east/d_u": 0.3})
    frame = results.frame(-1)
    g = 1 + frame.points[:, 0] * frame.points[:, 1]
    g[np.unique(frame.cells[frame.arrays["zone"] == results.summary["zones"]["east"]["id"]])] *= 4
    assert frame.arrays["u"] == pytest.approx(g / (g @ frame.node_areas()), rel=1e-8)
    assert results.series("u") == pytest.approx(1, rel=1e-12)


def test_ecological_diffusion_converges_at_second_order():
    # For u_t = (x² u)_xx, w = x² u obeys w_t = x² w_xx, whose modes are waves in ln x.
    exact = "1/x^2 + 0.3 * x^-1.5 * (cos(k*ln(x)) - sin(k*ln(x))/(2*k))"
    k = math.pi / math.log(2)
    settings = {
        "Parameters/d_u": "x^2",
        "Movement u/Preference": "1/d_u",
        "Parameters/k": k,
        "Initial/u": exact,
    }
    errors = []
    for size in (0.1, 0.05, 0.025):
        frame = simulate(
            boxes(size, land=(1, 0, 1, 0.5)) | settings | {"Time/End": 0.05, "Time/Step": size / 50}
        ).frame(-1)
        x = frame.points[:, 0]
        wave = x**-1.5 * (np.cos(k * np.log(x)) - np.sin(k * np.log(x)) / (2 * k))
        error = frame.arrays["u"] - 1 / x**2 - 0.3 * wave * math.exp(-(k * k + 0.25) * 0.05)
        errors.append(math.sqrt(error**2 @ frame.node_areas()))
    assert orders(errors).mean() > 1.8 and errors[-1] < 1e-4


def test_a_strip_in_a_hostile_matrix_has_the_critical_width():
    width = 2 * math.atan(math.sqrt(0.5 * 2) / 3)
    assert width == pytest.approx(0.64350, abs=1e-5)
    settings = {"Model/Rates/u": "r*u", "Parameters/r": -0.5, "Parameters/d_u": 2, "Parameters/g": 1}
    settings |= {"Zone strip/r": 1, "Zone strip/d_u": 1, "Zone strip/g": 3, "Movement u/Preference": "g"}
    found = [
        eigenvalue(boxes(size, strip=(0, 0, width / 2, 0.2), matrix=(width / 2, 0, 14, 0.2)) | settings)
        for size in (0.1, 0.05)
    ]
    assert abs(found[1]) < 1e-4 and abs(found[0]) < 4e-4


def test_drift_along_a_closed_strip_settles_to_an_exponential():
    frame = simulate(boxes(0.1, land=(0, 0, 2, 0.5)) | SETTLED | {"Movement u/Drift": "1.5, -0.5"}).frame(-1)
    shape = np.exp(frame.points @ [1.5, -0.5])
    assert frame.arrays["u"] == pytest.approx(shape / (shape @ frame.node_areas()), rel=1e-8)


def test_a_cloud_drifts_with_a_wind_that_changes():
    settings = {
        "Initial/u": "exp(-4*((x-3)^2 + (y-3)^2))",
        "Parameters/d_u": 0.1,
        "Movement u/Drift": "2*t, 0.5",
    }
    results = simulate(boxes(0.06, land=(0, 0, 7, 6.5)) | settings | {"Time/Step": 0.05})
    _, mean, variance = moments(results.frame(-1))
    assert mean == pytest.approx([4, 3.5], abs=1e-3)
    assert variance == pytest.approx(0.125 + 0.2, rel=0.03)
    assert results.summary["warnings"] == []


def test_drift_that_the_cells_cannot_resolve_adds_diffusion_that_the_stated_error_covers():
    settings = {
        "Domain/Shape": "interval",
        "Domain/Extent": 20,
        "Domain/Cell size": 0.1,
        "Parameters/d_u": 0.05,
        "Zone ahead/Where": "x > 8",
    }
    results = simulate(settings | {"Initial/u": "exp(-(x-5)^2)", "Movement u/Drift": 2, "Time/Step": 0.01})
    added = 2 / math.tanh(2) - 1  # at a Péclet number of 4
    ahead = next(one for one in results.summary["errors"] if one["zone"] == "ahead")
    exact = math.sqrt(math.pi) * math.erfc(1 / math.sqrt(2 * 0.6)) / 2
    assert 0.1 * exact < ahead["value"] - exact < ahead["error"]
    assert moments(results.frame(-1))[2][0] == pytest.approx(0.5 + 0.1 * (1 + added), rel=1e-3)


def test_drift_towards_a_lethal_shore_lowers_the_eigenvalue():
    settings = {"Model/Rates/u": "3*u", "Movement u/Drift": "2, 0", "Shore/Loss": "all"}
    settings["Shore/Where"] = "x < 0.001 || x > 1.999"
    assert eigenvalue(boxes(0.02, land=(0, 0, 2, 0.2)) | settings) == pytest.approx(
        3 - 1 - math.pi**2 / 4, abs=1e-3
    )


@pytest.mark.parametrize("step", [0.01, 5, "auto"])
def test_land_of_no_preference_is_never_entered(step):
    zones = HALVES | {"beyond": (2, 0, 1, 0.5)}
    settings = {"Movement u/Preference": "g", "Parameters/g": 1, "Zone east/g": 0, "Movement u/Drift": "3, 0"}
    settings |= {
        "Model/Rates/u": "5*u*(1-u)",
        "Release/Count": 1,
        "Release/At": "0.9, 0.2",
        "Release/Radius": 0.3,
    }
    results = simulate(boxes(0.1, **zones) | settings | {"Time/End": 10, "Time/Step": step})
    assert results.series("u", "west")[0] == pytest.approx(1, rel=1e-12)
    assert not results.series("u", "east").any() and not results.series("u", "beyond").any()


def test_an_invader_does_not_grow_where_it_never_goes():
    settings = {"Movement u/Preference": "g", "Parameters/g": 1, "Zone east/g": 0, "Model/Rates/u": "r*u"}
    assert eigenvalue(
        boxes(0.1, **HALVES) | settings | {"Parameters/r": -1, "Zone east/r": 5}
    ) == pytest.approx(-1)


PREY = {"Model/Species": "u, p", "Model/Rates/p": "0", "Parameters/d_p": 0}


@pytest.mark.parametrize("sensitivity", [2, -1])
def test_taxis_settles_on_the_exponential_of_a_still_attractant(sensitivity):
    settings = PREY | {
        "Initial/p": "1 + sin(3*x) * y + lure",
        "Movement u/Taxis p": sensitivity,
        "Parameters/lure": 0,
    }
    frame = simulate(boxes(0.1, **HALVES) | SETTLED | settings).frame(-1)
    shape = np.exp(sensitivity * frame.arrays["p"])
    assert frame.arrays["u"] == pytest.approx(shape / (shape @ frame.node_areas()), rel=1e-8)


def test_pursuit_and_evasion_are_second_order_in_the_step():
    settings = boxes(0.1, land=(0, 0, 2, 1)) | PREY | {"Parameters/d_p": 0.3, "Parameters/d_u": 0.2}
    settings |= {"Initial/p": "1 + cos(pi*x/2)", "Initial/u": "1 + y", "Model/Rates/p": "p*(1 - u/2)"}
    settings |= {"Movement u/Taxis p": "0.5/(1 + p)", "Movement p/Taxis u": -0.2}
    ends = [simulate(settings | {"Time/Step": 0.05 / 2**k}).frame(-1).arrays["u"] for k in range(4)]
    assert orders(np.linalg.norm(np.diff(ends, axis=0), axis=1)) == pytest.approx(2, abs=0.25)


@pytest.mark.parametrize("chase, flight", [(0.5, -0.5), (3, -2), (0.15, 0.15)])
def test_species_that_steer_each_other_follow_a_small_wave_at_any_step(chase, flight):
    settings = boxes(0.1, land=(0, 0, 3, 0.3)) | PREY | {"Parameters/d_p": 0.3, "Parameters/d_u": 0.2}
    settings |= {"Initial/p": "1 + 1e-4*cos(pi*x/3)", "Initial/u": 1, "Time/End": 1, "Time/Step": 0.05}
    frame = simulate(settings | {"Movement u/Taxis p": chase, "Movement p/Taxis u": flight}).frame(-1)
    exact = expm((math.pi / 3) ** 2 * np.array([[-0.2, chase], [flight, -0.3]])) @ [0, 1e-4]
    for name, amplitude in zip("up", exact):
        assert frame.arrays[name] - 1 == pytest.approx(
            amplitude * np.cos(math.pi * frame.points[:, 0] / 3), abs=2e-6
        )


def test_the_dispersion_relation_has_the_taxis():
    # Keller and Segel's, with logistic growth.
    settings = PREY | {"Model/Rates/u": "u*(1 - u)", "Model/Rates/p": "u - p", "Parameters/d_p": 1}
    settings |= {
        "Domain/Shape": "interval",
        "Domain/Cell size": 0.1,
        "Movement u/Taxis p": 2,
        "Parameters/chi": 2,
    }
    found = analysis(settings | {"Movement u/Taxis p": "chi"}, "--along", "chi=1:9")["zones"]
    (threshold,) = next(iter(found.values()))["thresholds"]
    assert (threshold["kind"], threshold["value"], threshold["wavenumber"]) == pytest.approx(
        ("taxis", 4, 1), rel=1e-5
    )


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Movement u/Preference": "x - 0.5"}, "negative"),
        ({"Movement u/Drift": "0,5, 1"}, "decimal points"),
        ({"Movement v/Drift": "1, 0"}, "unknown species"),
        ({"Movement u/Taxis u": 1}, "its own density"),
        ({"Movement u/Preference": "x > 0.5", "Release/Count": 1, "Release/At": "0.1, 0.5"}, "never enters"),
    ],
)
def test_bad_steering_is_refused(settings, words):
    square = {"Domain/Shape": "rectangle", "Domain/Cell size": 0.1}
    assert words in refusal("check", empty(), settings=ONE | square | settings)


def test_no_animal_starts_on_shunned_land():
    settings = {"Domain/Shape": "rectangle", "Domain/Cell size": 0.1, "Movement u/Preference": "x > 0.55"}
    assert simulate(settings | {"Initial/u": 1}).series("u") == pytest.approx([0.45, 0.45])
