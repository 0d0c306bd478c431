"""The commands and their files."""

import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import attempt, refusal, scenario
from osgeo import gdal, osr

from tools.results import ROOT, read_frame, read_rows, run, skerry

MARION = {"Domain/Cell size": 0.6, "Time/Step": 0.05, "Time/End": 6, "Output/Every": 2}


def test_results_agree_with_each_other_and_can_be_run_again():
    results = run(scenario("marion/cats"), Path("first"), MARION | {"Time/End": 5})
    assert list(results.rows[0]) == ["time", "zone", "species", "total", "mean", "min", "max"]
    assert list(results.times) == [time for time, _ in results.frame_files()] == [0, 2, 4, 5]
    frame = results.frame(-1)
    assert (len(frame.points), len(frame.cells)) == (results.summary["nodes"], results.summary["cells"])
    assert results.summary["steps"] == 100
    for name, zone in results.summary["zones"].items():
        areas = frame.node_areas(frame.arrays["zone"] == zone["id"])
        assert areas.sum() == pytest.approx(zone["area"], rel=1e-12)
        assert areas @ frame.arrays["B"] == pytest.approx(results.series("B", name)[-1], rel=1e-12)
    assert run(Path("first/scenario.prm"), Path("second"), None, "--threads", 1).rows == results.rows


def test_a_run_touches_only_its_own_files():
    run(scenario("marion/cats"), Path("out"), MARION)
    for name in ("notes.txt", "solution-00077.vtu", "maps/mine.tif"):
        Path("out", name).write_text("mine")
    run(scenario("marion/cats"), Path("out"), MARION | {"Time/End": 2})
    assert sorted(file.name for file in Path("out").glob("*.vtu")) == [
        f"solution-000{n}.vtu" for n in ("00", "01", "77")
    ]
    assert Path("out/notes.txt").read_text() == Path("out/maps/mine.tif").read_text() == "mine"

    before = Path("out/totals.csv").read_text()
    assert "did not write this file" in refusal(
        "run", scenario("marion/cats"), "-o", "out", settings=MARION | {"Time/End": 200}
    )
    assert Path("out/totals.csv").read_text() == before
    edited = Path("out/scenario.prm").read_text() + "# my remark\n"
    Path("out/scenario.prm").write_text(edited)
    run(Path("out/scenario.prm"), Path("out"))
    assert Path("out/edited-scenario-1.prm").read_text() == edited
    Path("scenario.prm").write_text(skerry("models", "logistic"))
    assert "did not write this file" in refusal("run", "scenario.prm", "-o", ".")


@pytest.mark.parametrize(
    "arguments, remedy",
    [
        (["rnu"], "Did you mean 'run'?"),
        (["run", "gone.prm"], "no such file"),
        (["run", scenario("marion/cats"), "--thread", 2], "Did you mean '--threads'?"),
        (["run", scenario("marion/cats"), "--set", "Parameters/r_b=-1"], "negative"),
        (["models", "birds-cat"], "Did you mean 'birds-cats'?"),
        (["mesh", ROOT / "meshes/marion/coast.geojson", "-o", "m.msh"], "--size"),
        (["analyse", scenario("camara/cascade"), "--along", "bb=0:1"], "unknown parameter"),
        (["report", "."], "no finished run"),
    ],
)
def test_bad_input_is_one_message_and_leaves_nothing_behind(arguments, remedy):
    assert remedy in refusal(*arguments)
    assert not list(Path().iterdir())


def test_a_full_disk_leaves_readable_results_that_resume():
    settings = {"Time/End": 20, "Output/Every": 0.01, "Output/Checkpoint every": 0}
    done = attempt(
        "run",
        scenario("lotka_volterra/orbit"),
        "-o",
        "out",
        settings=settings,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000)),
    )
    assert done.returncode == 1 and "disk is full" in done.stderr
    written = read_rows(Path("out/totals.csv"))
    resumed = run(
        scenario("lotka_volterra/orbit"), Path("out"), settings | {"Output/Checkpoint every": 9}, "--resume"
    )
    assert len(written) > 100 and resumed.rows[: len(written)] == written
    assert (
        resumed.rows
        == run(
            scenario("lotka_volterra/orbit"), Path("whole"), settings | {"Output/Checkpoint every": 9}
        ).rows
    )


@pytest.mark.parametrize("end", [700, 725, 750])
def test_exponential_decay_through_the_subnormal_numbers_is_no_extinction(end):
    Path("decay.prm").write_text(
        "subsection Domain\nset Shape = point\nend\nsubsection Model\nset Name = malthus\nend\n"
        "subsection Parameters\nset r = -1\nend\nsubsection Initial\nset P = 1\nend\n"
    )
    assert run(Path("decay.prm"), Path("out"), {"Time/End": end}).summary["extinctions"] == []


def test_extinctions_arrivals_and_their_maps():
    assert run(scenario("thesis/fig_1_4_4"), Path("finite")).event("extinctions", "B") == pytest.approx(
        8.45640, abs=1e-4
    )
    assert (
        run(scenario("thesis/fig_1_4_5"), Path("fading"), {"Time/End": 3e4, "Output/Every": 100}).summary[
            "extinctions"
        ]
        == []
    )

    # A travelling wave passes 1/4 at x = 20 + 5 t / sqrt(6); a cull at t = 8 takes all below that.
    Path("wave.prm").write_text(skerry("models", "logistic"))
    results = run(
        Path("wave.prm"),
        Path("wave"),
        {
            "Domain/Extent": "60, 0.5",
            "Parameters/K": 1,
            "Parameters/d_p": 1,
            "Initial/P": "(1 + exp((x - 20)/sqrt(6)))^-2",
            "Zone far/Where": "x > 30",
            "Output/Presence/P": 0.25,
            "Time/End": 9,
            "Time/Step": 0.01,
            "Control/Fraction": 0.9,
            "Control/From": 8,
        },
    )
    assert results.event("arrivals", "P", "far") == pytest.approx(10 * 6**0.5 / 5, abs=0.03)
    assert results.event("extinctions", "P", "far") == 8
    maps = read_frame(Path("wave/maps/times.vtu"))
    x = maps.points[:, 0]
    passed = (x > 21) & (x < 35)
    assert maps.arrays["arrival_P"][passed] == pytest.approx((x[passed] - 20) * 6**0.5 / 5, abs=0.03)
    assert (
        np.isnan(maps.arrays["arrival_P"][x > 38]).all() and (maps.arrays["extinction_P"][passed] == 8).all()
    )


def test_geotiffs_are_georeferenced_and_probes_read_the_field():
    run(
        scenario("marion/cats"),
        Path("out"),
        MARION | {"Initial/B": "lon", "Output/GeoTIFF": "true", "Output/Probe peak/At": "37.74, -46.9"},
    )
    assert float(read_rows(Path("out/probes.csv"))[0]["density"]) == pytest.approx(37.74, abs=1e-6)
    picture = gdal.Warp("", "out/geotiff/solution-00000.tif", format="MEM", dstSRS="EPSG:4326")
    west, width = picture.GetGeoTransform()[:2]
    birds = picture.GetRasterBand(1).ReadAsArray()
    assert np.nanmax(abs(birds - (west + width * (np.arange(picture.RasterXSize) + 0.5)))) < width
    times = gdal.Open("out/maps/times.tif")
    assert times.GetRasterBand(2).GetDescription() == "arrival_C"
    assert osr.SpatialReference(times.GetProjection()).IsProjected()


def test_the_budget_closes_and_a_recovery_from_under_one_animal_is_flagged():
    cull = {"Domain/Cell size": 1, "Time/Step": 0.05, "Time/End": 40}
    cull |= {"Control cat cull/To": 12, "Thresholds/C": 0}
    done = attempt(
        "run", scenario("macquarie/cats_only"), "-o", "out", settings=cull | {"Control cat cull/Rate": 8}
    )
    assert "C recovers from less than one animal" in done.stderr
    removal = read_rows(Path("out/removals.csv"))[-1]
    assert float(removal["cost"]) == pytest.approx(500 * float(removal["removed"]) + 2 * 200_000)

    results = run(scenario("macquarie/cats_only"), Path("still"), cull | {"Parameters/r_c": 0})
    assert not [warning for warning in results.summary["warnings"] if "one animal" in warning]
    for row in read_rows(Path("still/budget.csv"))[2::3]:  # with no births, cats change by removal alone
        assert abs(float(row["net_growth"])) < 1e-8 * float(row["initial"])


def test_age_classes_are_counted_together_for_that_warning():
    Path("birds.prm").write_text(skerry("models", "juveniles-adults"))
    culls = {
        f"Control {name}/{key}": value
        for name in "JA"
        for key, value in (("Species", name), ("Fraction", 0.99999))
    }
    assert (
        len(
            run(Path("birds.prm"), Path("out"), culls | {"Domain/Shape": "point", "Time/End": 99}).summary[
                "warnings"
            ]
        )
        == 1
    )


def test_names_stay_text():
    name = '=SUM(A1), "<b>&é'
    Path("named.prm").write_text(
        f"include {scenario('marion/cats')}\nsubsection Zone {name}\n set Where = 1\nend"
    )
    results = run(Path("named.prm"), Path("mes résultats"), MARION | {"Zone Marion/Where": "lon < 37.7"})
    assert name in results.summary["zones"]
    assert "'" + name in {row["zone"] for row in results.rows}


def test_a_locale_with_decimal_commas_changes_nothing(monkeypatch, tmp_path):
    subprocess.run(["localedef", "-i", "fr_FR", "-f", "UTF-8", tmp_path / "fr_FR.UTF-8"], check=True)
    expected = run(scenario("marion/cats"), Path("plain"), MARION).rows
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    monkeypatch.setenv("LC_ALL", "fr_FR.UTF-8")
    assert run(scenario("marion/cats"), Path("french"), MARION).rows == expected
