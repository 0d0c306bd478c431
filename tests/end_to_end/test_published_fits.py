"""Fits to other people's data, which are not part of the project. docs/validation.md has the sources."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from fits import figures
from tools.results import ROOT, overrides, read_rows, skerry

DATA = Path(os.environ.get("SKERRY_FIELD_DATA") or "absent").parent / "observations"
SCENARIOS = ROOT / "tests/validation/observed"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the folder of field data is absent")


def fitted(name, settings, draws):
    print(skerry("fit", SCENARIOS / f"{name}.prm", "-o", "fit", "--draws", draws, *overrides(settings)))
    return json.loads(Path("fit/fit.json").read_text())


def test_lynx_and_hare():
    pelts = DATA / "lynx_hare/pelts.csv"
    found = fitted("lynx_hare", {"Observations hare/File": pelts, "Observations lynx/File": pelts}, 4000)
    reference = read_rows(DATA / "lynx_hare/reference_posterior.csv")
    names = [row["parameter"] for row in reference]
    means, deviations = (np.array([float(row[key]) for row in reference]) for key in ("mean", "sd"))
    shifts = np.abs(figures(found, "mean", *names) - means) / deviations
    ratios = np.abs(figures(found, "sd", *names) / deviations - 1)
    print("worst mean and deviation:", shifts.max(), ratios.max())
    assert shifts.max() < 0.15 and ratios.max() < 0.1
    for row in read_rows(DATA / "lynx_hare/reference_correlation.csv"):
        own = found["correlations"][row.pop("parameter")]
        assert own == pytest.approx({name: float(value) for name, value in row.items()}, abs=0.08)
    assert found["warnings"] == []


def test_bass():
    found = fitted("bass", {"Observations/File": DATA / "bass/SMBassLS.csv"}, 0)
    assert figures(found, "best", "N0", "q") == pytest.approx([1060.296, 0.014844], rel=5e-5)
    # A regression divides the squares by 10 - 2 rows, and the likelihood by 10.
    assert found["unknowns"]["N0"]["se"] * np.sqrt(10 / 8) == pytest.approx(169.3, rel=5e-3)


def test_released_flies():
    skerry("mesh", SCENARIOS / "meadow.geo", "--size", 5, "-o", "meadow.msh")
    counts = DATA / "fly_release/counts.csv"
    settings = {
        "Domain/Mesh": "meadow.msh",
        "Observations early/File": counts,
        "Observations late/File": counts,
    }
    found = fitted("flies", settings, 0)
    errors = figures(found, "best", "sigma", "vx", "vy", "p") - [2.075, -0.302, 0.361, 0.01419]
    assert np.abs(errors / figures(found, "se", "sigma", "vx", "vy", "p")).max() < 0.3
    assert found["log_likelihood"] == pytest.approx(-138.733, abs=2)


def test_amami_mongooses():
    settings = {"Observations/File": DATA / "amami_mongoose/captures.csv"}
    found = fitted("amami", settings, 2000)
    assert found["unknowns"]["growth"]["q50"] == pytest.approx(1.492, abs=2 * 0.036)
    assert 0.125 < found["unknowns"]["beta"]["q50"] < 0.529
    print(
        skerry(
            "run", SCENARIOS / "amami_forecast.prm", "--posterior", "fit", "-o", "out", *overrides(settings)
        )
    )
    rows = {
        float(row["time"]) + 1979: row for row in read_rows(Path("out/chance.csv")) if row["zone"] == "all"
    }
    print(*(rows[year] for year in (2000, 2011, 2023, 2024)), sep="\n")
    assert 5415 < float(rows[2000]["q50"]) < 6817
    assert 42 < float(rows[2011]["q50"]) < 408
    # The source has the chance pass 90% in 2023.
    assert float(rows[2022]["absent"]) < 0.9 < float(rows[2024]["absent"])
