"""The Debian package, unpacked outside the checkout, and the wheel that pip builds."""

import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tools.manual import broken_links
from tools.results import ROOT, SKERRY, Results, read_rows


def call(*words, **environment):
    own = os.environ | {"PYTHONPATH": ""} | environment
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, env=own)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    call("cpack", "--config", Path(SKERRY).parents[1] / "CPackConfig.cmake", "-B", folder)
    (package,) = folder.glob("*.deb")
    assert "libdeal.ii" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, folder / "root")
    return folder / "root/usr"


def built(prefix, example):
    shutil.copytree(prefix / "share/skerry/examples" / example, example)
    call("cmake", "-S", example, "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "build")
    return Path("build", example).resolve()


def test_the_installed_program_runs_the_demo(prefix):
    assert str(prefix) in call("ldd", next(prefix.glob("lib/**/libskerry_commands.so")))
    call(
        prefix / "bin/skerry",
        "run",
        prefix / "share/skerry/params/kerguelen/invasion.prm",
        "--set",
        "Time/End=21",
        "--set",
        "Output/Every=7",
    )
    results = Results(Path("results/invasion"))
    assert sum(zone["area"] for zone in results.summary["zones"].values()) == pytest.approx(7391.9, rel=0.01)
    assert results.event("arrivals", "C") == 20


def test_a_program_uses_the_installed_library(prefix):
    assert call(built(prefix, "count_cats"), prefix / "share/skerry/params/thesis/region_iii.prm").endswith(
        "year 100: 185.185 cats\n"
    )


def test_a_model_is_registered_from_outside(prefix):
    call(built(prefix, "own_model"), "own_model/gompertz.prm", "out")
    assert Results(Path("out")).series("P")[-1] == pytest.approx(100 ** (1 - math.exp(-2)), rel=1e-8)


def test_a_process_from_outside_has_densities_individuals_a_budget_a_restart_and_gradients(prefix):
    said = call(built(prefix, "own_process"), "own_process/storms.prm", "out")
    before = 50 * math.exp(0.2)
    left = 0.6 * before * math.exp(0.2 - 0.5)
    assert 1.3 < float(re.search(r"Stopped at t = ([\d.]+)\.", said)[1]) < 1.4
    assert Results(Path("out")).series("W")[-1] == pytest.approx(left, rel=1e-6)
    # During the famine, the total falls at the rate 0.8, of which 1 is hunger.
    starved = 0.6 * before * math.exp(0.2 / 12) * -math.expm1(-0.4) / 0.8
    assert float(read_rows(Path("out/budget.csv"))[-1]["removed"]) == pytest.approx(
        0.4 * before + starved, rel=1e-5
    )
    # The standard deviation of one replicate's total is about 7.
    assert float(read_rows(Path("out/chance.csv"))[-1]["mean"]) == pytest.approx(left, abs=4 * 7 / 20)
    # The count of 20 is Poisson, with the mean `left`.
    derivatives = [float(value) for value in re.findall(r"derivative by \w+ is (\S+)", said)]
    assert derivatives == pytest.approx([(left - 20) / 0.6, (left - 20) * 0.5], rel=1e-3)
    assert "0 of them needed finite differences" in said


def test_a_term_of_the_weak_form_spreads_a_gaussian_by_its_tensor_and_what_was_added(prefix):
    program = built(prefix, "anisotropic")
    for angle in (0.7, 0, -0.7):
        said = call(program, "anisotropic/valley.prm", f"Parameters/angle={angle}")
        xx, xy, _, yy = map(float, re.search(r"from the moments: (.*)", said)[1].split())
        along = (math.cos(angle), math.sin(angle))
        stated = [0.1 + 0.4 * along[0] ** 2, 0.4 * along[0] * along[1], 0.1 + 0.4 * along[1] ** 2]
        # The mesh's diagonals run north-east, so a negative xy has to be cancelled along them.
        lacking = max(-stated[1], 0)
        assert [xx, xy, yy] == pytest.approx([entry + lacking for entry in stated], abs=1e-5)
        if lacking > 0:
            assert float(re.search(r"warning: .* xy = (\S+) ", said)[1]) == pytest.approx(lacking, rel=1e-5)
        else:
            assert "no diffusion had to be added" in said


def test_the_installed_manual_has_no_broken_links(prefix):
    assert broken_links(prefix / "share/doc/skerry") == []


def test_a_study_is_run_many_times(prefix):
    # The strip's critical growth rate is (pi / 4)^2 = 0.617.
    fates = [line.split(";")[0] for line in call(built(prefix, "many_runs")).splitlines()]
    assert fates == [
        "r = 0.5: they die out, and with bait they die out",
        "r = 0.7: they persist, and with bait they die out",
        "r = 1: they persist, and with bait they persist",
    ]


def test_plain_deal_ii_agrees_with_skerry(prefix):
    differences = dict(line.split() for line in call(built(prefix, "deal_ii_step")).splitlines())
    assert set(differences) == {"matrix", "inflow", "density"}
    assert all(float(difference) < 1e-11 for difference in differences.values())


def test_the_manual_page_the_completion_and_the_notices(prefix):
    page = call("man", "--warnings", "-l", prefix / "share/man/man1/skerry.1.gz", MANWIDTH="200")
    assert "--zone-radius NAME=KM" in page and "for each MPI rank" in page

    def completed(*words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _skerry; echo "${COMPREPLY[@]}"'
        return call(
            "bash", "-c", script, prefix / "share/bash-completion/completions/skerry", "skerry", *words
        ).split()

    assert completed("m") == ["mesh", "models"]
    assert completed("run", "a.prm", "--re") == ["--resume"]
    assert completed("models", "lo") == ["logistic", "lotka-volterra"]
    assert completed("run", "a") == []
    assert "GSHHG" in (prefix / "share/doc/skerry/copyright").read_text()
    assert (
        "Permission is hereby granted" in (prefix / "share/doc/skerry/notices/libjs-chart.js.txt").read_text()
    )


def check_module(python, folder, **environment):
    """It runs, and all of Skerry that it has loaded is from that folder."""
    program = """
import skerry
print(skerry.load(skerry.models("malthus")).run().species)
maps = open("/proc/self/maps")
print(*{line.split()[-1] for line in maps if "libskerry" in line or "skerry/_core" in line})
"""
    species, files = call(python, "-c", program, **environment).splitlines()
    assert species == "['P']"
    # The module, the library, and the plugin that assembles a mesh.
    assert [file.startswith(str(folder)) for file in files.split()] == [True, True, True]


def test_the_package_has_the_python_module(prefix):
    check_module(sys.executable, prefix, PYTHONPATH=str(prefix / "lib/python3/dist-packages"))
    assert (prefix / "lib/python3/dist-packages/skerry/py.typed").exists()


def test_pip_installs_from_a_git_url():
    """With no index, NumPy and setuptools are the system's. With the same options, ccache compiles."""
    shutil.copytree(
        ROOT, "source", ignore=shutil.ignore_patterns(".git", "build", "build-*", "results", ".mypy_cache")
    )
    git = ("git", "-C", "source", "-c", "user.name=Skerry", "-c", "user.email=skerry@example.org")
    for step in (["init", "-q"], ["add", "-A"], ["commit", "-qm", "All of it"]):
        call(*git, *step)
    call(sys.executable, "-m", "venv", "--system-site-packages", "venv")
    cache = (Path(SKERRY).parents[1] / "CMakeCache.txt").read_text().splitlines()
    options = " ".join(f"-D{line}" for line in cache if line.startswith("SKERRY_WERROR"))
    call(
        "venv/bin/pip",
        "install",
        "--no-index",
        "--no-build-isolation",
        "git+" + Path("source").resolve().as_uri(),
        CMAKE_OPTIONS=options,
    )
    shutil.rmtree("source")
    check_module("venv/bin/python", Path("venv").resolve())
