"""Runs over the draws of a fit."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import skerry
from chances import assert_share, kendall, spread, verdict
from conftest import attempt, refusal
from fits import COUNTS, DECAY, TIMES, fit, numbers_of, without, write_table
from tools.results import read_frame, run
from trials import ONE, boxes, empty, simulate


def forecast(settings, draws, *options):
    """From a file, since a value on the command line would take the place of the fit's."""
    Path("own.prm").write_text(skerry.load(ONE | settings, quiet=True).scenario)
    return run(Path("own.prm"), Path("out"), {}, "--posterior", draws, *options)


def test_each_draw_is_run_once():
    write_table(time=TIMES, value=COUNTS)
    found = fit(DECAY, "--draws", 600)
    results = forecast(DECAY | {"Time/End": 6}, "fit")
    totals = np.sort(numbers_of("draws", "n") * np.exp(-6 * numbers_of("draws", "m")))
    assert np.sort(numbers_of("replicates", "total_u", "out")) == pytest.approx(totals, rel=1e-6)
    assert spread(results, "q95")[-1] == pytest.approx(totals[569], rel=0.01)
    best = found["unknowns"]["n"]["best"] * math.exp(-6 * found["unknowns"]["m"]["best"])
    assert numbers_of("totals", "total", "out")[-1] == pytest.approx(best, rel=1e-6)

    forecast(DECAY, "fit", "--set", "Parameters/m=0")
    assert np.sort(numbers_of("replicates", "total_u", "out")) == pytest.approx(
        np.sort(numbers_of("draws", "n"))
    )
    assert "which this command reads" in refusal("run", "own.prm", "--posterior", "fit", "-o", "fit")
    assert "keep their own values" in refusal("run", empty(), "--posterior", "fit", settings=DECAY)
    assert "no finished fit" in refusal("run", empty(), "--posterior", "out", settings=DECAY)


def test_poor_draws_are_a_warning_in_every_output():
    write_table(time=TIMES, value=COUNTS)
    assert "cannot be trusted" in fit(DECAY, "--draws", 40)["warnings"][0]
    results = forecast(DECAY, "fit")
    assert "cannot be trusted" in verdict(results)["warnings"][0]
    assert "cannot be trusted" in json.loads(Path("out/summary.json").read_text())["warnings"][0]
    for folder in ("fit", "out"):
        assert "cannot be trusted" in skerry.report(folder).read_text()
    fit(DECAY, "--draws", 0)
    assert "has no draws" in refusal("run", empty(), "--posterior", "fit", settings=DECAY)


def test_chance_and_the_draws_together():
    write_table("own.csv", m=[0.5, 1, 2, 4], other=[1, 2, 3, 4])
    settings = without(DECAY, "Unknown", "Observations") | {"Parameters/n": 5, "Time/End": 1}
    settings |= {"Chance/Deaths/u": "1 + m", "Chance/Replicates": 8000}
    exact = np.mean([kendall(1, 1 + m, 1) ** 5 for m in (0.5, 1, 2, 4)])
    results = forecast(settings, "own.csv")
    assert_share(verdict(results)["eradication"][0]["probability"], exact, 8000)


def test_whole_animals_begin_after_the_last_catch():
    write_table(time=[1, 2], value=[50, 26])
    settings = DECAY | {"Model/Rates/u": "-m * u * (t > 2)", "Observations/Removes": "u", "Time/End": 4}
    settings |= {"Chance/Deaths/u": "m * (t > 2)", "Chance/Replicates": 4000}
    found = verdict(simulate(settings))
    assert_share(found["eradication"][0]["probability"], (1 - math.exp(-1)) ** 4, 4000)
    assert found["removed"]["catches"]["mean"] == pytest.approx(76)
    assert "after the last known catch" in refusal("run", empty(), settings=settings | {"Chance/From": 1})


def test_maps_of_the_quantiles():
    write_table("own.csv", m=np.linspace(0, 1, 100))
    settings = without(DECAY, "Unknown", "Observations", "Domain") | boxes(0.2, west=(0, 0, 1, 1))
    forecast(settings | {"Time/End": 1}, "own.csv")
    maps = read_frame(Path("out/maps/chance.vtu")).arrays
    for name, m in [("q05_u", 0.95), ("q50_u", 0.5), ("q95_u", 0.05)]:
        assert maps[name] == pytest.approx(80 * math.exp(-m), rel=0.012)
    assert attempt("report", "out").returncode == 0


def test_python_fits_and_forecasts():
    write_table(time=TIMES, value=COUNTS)
    study = skerry.load(DECAY, quiet=True)
    found = study.fit(draws=400, profile="all")
    assert set(found.best) == set(found.draws) == set(found.table("profiles")["parameter"]) == {"m", "n"}
    assert "rhat" in str(found)
    totals = found.draws["n"] * np.exp(-4 * found.draws["m"])
    assert study.forecast(found).total("u")[-1] == pytest.approx(totals.mean(), rel=1e-6)
    assert study.forecast(found, m=0).total("u")[-1] == pytest.approx(found.draws["n"].mean())
    assert study.likelihood()(found.best) == pytest.approx(found.summary["log_likelihood"])
    with pytest.raises(skerry.InputError, match="one for each of m, n"):
        study.likelihood()([1])
