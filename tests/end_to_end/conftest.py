import os
import subprocess

import pytest

from tools.results import ROOT, SKERRY, overrides

# The tests may run as root, and on fewer cores than ranks.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_rmaps_base_oversubscribe="1"
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments, settings=None, ranks=0):
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    return [*launcher, SKERRY, *map(str, arguments), *overrides(settings or {})]


def attempt(*arguments, settings=None, ranks=0, **options):
    return subprocess.run(
        command(*arguments, settings=settings, ranks=ranks),
        capture_output=True,
        text=True,
        timeout=300,
        **options,
    )


def refusal(*arguments, **options):
    """What the program says when it refuses its input."""
    done = attempt(*arguments, **options)
    assert done.returncode == 2, done.stderr
    assert done.stdout == ""
    return done.stderr


def scenario(name):
    return ROOT / "params" / f"{name}.prm"
