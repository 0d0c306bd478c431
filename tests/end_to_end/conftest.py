import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from tools.program import run_program
from tools.results import ROOT, SKERRY, Results, overrides

# The tests may run as root, and on fewer cores than ranks.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1",  # Open MPI 4
    PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe",  # Open MPI 5
    OMPI_MCA_mpi_yield_when_idle="1",  # ranks that share a core must not spin while they wait
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*arguments, settings=None, ranks=0):
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    return [*launcher, SKERRY, *map(str, arguments), *overrides(settings or {})]


def attempt(*arguments, settings=None, ranks=0, **options):
    if not ranks and not options:
        return run_program(command(*arguments, settings=settings))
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


@dataclass
class Account:
    """What `skerry mesh` printed. Only `source` has the row `all`."""

    meshed: dict
    source: dict
    warned: set
    text: str
    notes: str


def mesh(coast, size, *options):
    done = attempt("mesh", coast, "--size", size, *options, "-o", "m.msh")
    assert done.returncode == 0, done.stderr
    rows = re.findall(r"^  (\S.*?)  +([\d.e+-]+)  +([\d.e+-]+)", done.stdout, re.MULTILINE)
    return Account(
        {name: float(area) for name, area, _ in rows if name != "all"},
        {name: float(area) for name, _, area in rows},
        set(re.findall(r"Warning: the zone '(.*?)' has", done.stderr)),
        done.stdout,
        done.stderr,
    )


def custom(rate, settings, *options):
    """Runs one species u that does not move, from 0 to 1 unless told otherwise. Returns results and notes."""
    Path("u.prm").write_text("subsection Model\n set Name = custom\n set Species = u\nend\n")
    usual = {"Model/Rates/u": rate, "Parameters/d_u": 0, "Time/End": 1, "Output/Frames": "false"}
    done = attempt("run", "u.prm", "-o", "out", *options, settings=usual | settings)
    assert done.returncode == 0, done.stderr
    return Results(Path("out")), done.stderr


@pytest.fixture(scope="session")
def has_gmsh_of_releases():
    plugin = Path(SKERRY).parents[1] / "lib/libskerry_gmsh.so"
    libraries = subprocess.run(["ldd", plugin], capture_output=True, text=True, check=True).stdout
    return "libgmsh.so.4.8" in libraries


@pytest.fixture
def needs_gmsh_of_releases(has_gmsh_of_releases):
    if not has_gmsh_of_releases:
        pytest.skip("only Gmsh 4.8 can remake the mesh of a coastline that an earlier release did not store")
