"""Fits to other people's data, which are not part of the project. docs/validation.md has the sources."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from fits import figures, write_table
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
    # The reference model is deterministic, and the real cycles stray from it for years at a time.
    assert all("lacks yearly noise" in warning for warning in found["warnings"])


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


def yearly_rows(file, first_year):
    return {
        float(row["time"]) + first_year: row for row in read_rows(file) if row.get("zone", "all") == "all"
    }


def test_amami_mongooses():
    settings = {"Observations/File": DATA / "amami_mongoose/captures.csv"}
    found = fitted("amami", settings, 2000)
    assert found["method"] == "particles" and found["trusted"]
    reference = {row["parameter"]: row for row in read_rows(DATA / "amami_mongoose/reference_posterior.csv")}
    for name, theirs in {"growth": "r", "c": "c", "beta": "beta", "sigma": "sigma.c"}.items():
        mean, deviation = (float(reference[theirs][key]) for key in ("mean", "sd"))
        assert found["unknowns"][name]["mean"] == pytest.approx(mean, abs=0.3 * deviation)
        assert found["unknowns"][name]["sd"] == pytest.approx(deviation, rel=0.2)
    (left,) = found["left"]
    assert [left["q025"], left["q50"], left["q975"]] == pytest.approx([45, 153, 423], rel=0.2)
    print(
        skerry(
            "run", SCENARIOS / "amami_forecast.prm", "--posterior", "fit", "-o", "out", *overrides(settings)
        )
    )
    rows = yearly_rows(Path("out/chance.csv"), 1979)
    print(*(rows[year] for year in (2000, 2011, 2023, 2024)), sep="\n")
    assert [float(rows[2000][key]) for key in ("mean", "sd")] == pytest.approx([6133, 360], abs=100)
    assert 42 < float(rows[2011]["q50"]) < 408
    # The source has the chance pass 90% in 2023.
    assert float(rows[2022]["absent"]) < 0.9 < float(rows[2024]["absent"])


def test_socorro_cats():
    """The fit ends in July 2019. The forecast has the trap nights that were spent up to the end of 2023."""
    months = [row for row in read_rows(DATA / "socorro/monthly_2014_2019.csv") if row["Fecha"] < "2020"]
    write_table(**{key: [row[key] for row in months] for key in ("Fecha", "Esfuerzo", "Capturas")})
    settings = {"Observations/File": "data.csv"}
    fitted("socorro", settings, 4000)
    years = read_rows(DATA / "socorro/yearly_cumulative_2014_2023.csv")[-5:]
    nights = np.diff([sum(int(row["Esfuerzo"]) for row in months), *(int(row["Effort"]) for row in years)])
    rate = f"q * e * (t < 6 ? {2 * nights[0]} : pieces(6, 10, {', '.join(map(str, nights[1:]))}))"
    settings |= {"Control later/Rate": rate, "Control later/From": "2019-07-02", "Control later/Variation": 0}
    print(skerry("run", SCENARIOS / "socorro.prm", "--posterior", "fit", "-o", "out", *overrides(settings)))
    chance = json.loads(Path("out/chance.json").read_text())
    print(chance["removed"], chance["totals"])
    # 285 more were caught. A fit with a constant catchability leaves at most 150, and is too sure.
    assert json.loads(Path("fit/fit.json").read_text())["left"][0]["q95"] > 150
    assert chance["removed"]["later"]["q95"] > 150
