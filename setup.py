"""For pip. CMake builds the library and the module, and both go into the wheel."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = "build-python"


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        options = shlex.split(os.environ.get("CMAKE_OPTIONS", ""))
        build = ROOT / BUILD
        # As in bootstrap: one compiler for each core, as far as there are 2 GB for each.
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        jobs = os.environ.get("JOBS", str(max(1, min(len(os.sched_getaffinity(0)), memory // 2_000_000_000))))
        steps: list[list[str | Path]] = [
            [
                "-S",
                ROOT,
                "-B",
                build,
                "-G",
                "Ninja",
                "-DBUILD_TESTING=OFF",
                f"-DSKERRY_PYTHON={sys.executable}",
                *options,
            ],
            ["--build", build, "--target", "skerry_python", "--parallel", jobs],
            [
                "--install",
                build,
                "--component",
                "wheel",
                "--strip",
                "--prefix",
                Path(self.build_lib).resolve(),
            ],
        ]
        try:
            for arguments in steps:
                subprocess.run(["cmake", *arguments], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(
                f"Skerry could not be built: {error}\n"
                "On Debian 12, `./bootstrap packages` in a checkout installs what it needs."
            )


setup(
    version=re.findall(r"^  VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text(), re.MULTILINE)[0],
    ext_modules=[Extension("skerry._core", sources=[])],
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": BUILD}},
)
