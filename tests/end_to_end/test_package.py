"""The Debian package, unpacked outside the checkout."""

import math
import shutil
import subprocess
from pathlib import Path

import pytest

from tools.results import SKERRY, Results


def call(*words):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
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
    assert str(prefix) in call("ldd", prefix / "bin/skerry")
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
