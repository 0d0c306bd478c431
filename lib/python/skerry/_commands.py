"""The commands that need no study."""

import os
import pickle
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from skerry import _core
from skerry._core import InputError
from skerry._values import FilePath, encoded, path_of, text_of
from skerry._waiting import tell


def file_name(name: FilePath, what: str) -> bytes:
    return encoded(path_of(name, what), what)


def mesh_in_this_process() -> None:
    """The other side of `mesh`. The answer has a pipe of its own, since a script may print."""
    coast, file, options, pipe = pickle.load(sys.stdin.buffer)
    task = _core.Task()
    outcome: str | Exception
    try:
        outcome = _core.make_mesh(coast, file, options, task)
    except Exception as error:
        outcome = InputError(*error.args) if isinstance(error, InputError) else RuntimeError(str(error))
    with open(pipe, "wb") as stream:
        pickle.dump((outcome, task.take_notes()), stream)


def mesh(coast: FilePath, output: FilePath, *, quiet: bool = False, **options: Any) -> str:
    """Meshes a coastline or a .geo script, as `skerry mesh` does. Returns the account of the areas.

    The keywords are the command's options, with _ for -. One that takes NAME=VALUE takes a dict:
    `mesh("coast.shp", "island.msh", size=0.5, band={"shore": 2}, keep_largest=1)`.
    A scenario with a Coastline needs none of this; a mesh file saves meshing it each time.
    """
    pairs = []
    for keyword, given in options.items():
        option = "size" if keyword == "cell_size" else keyword.replace("_", "-")
        is_named = isinstance(given, Mapping)
        texts = (
            [f"{name}={text_of(value, option)}" for name, value in given.items()]
            if is_named
            else [text_of(given, option)]
        )
        pairs += [(encoded(option, option), encoded(text, option)) for text in texts if text]
    request = file_name(coast, "coast"), file_name(output, "output"), pairs

    # Gmsh can neither be stopped nor kept from ending its process, so it gets one of its own.
    program = (
        "import sys; sys.path[:] = sys.argv[1:]; from skerry import _commands as c; c.mesh_in_this_process()"
    )
    search_path = [str(Path(__file__).parents[1]), *map(str, sys.path)]
    answers, pipe = os.pipe()
    with open(answers, "rb") as stream:
        try:
            child = subprocess.Popen(
                [sys.executable, "-c", program, *search_path], stdin=subprocess.PIPE, pass_fds=[pipe]
            )
        finally:
            os.close(pipe)
        try:
            assert child.stdin is not None
            with child.stdin:
                pickle.dump((*request, pipe), child.stdin)
            answer = stream.read()
        finally:
            child.kill()
            child.wait()
    if not answer:
        raise InputError(
            f"{os.fsdecode(coast)}: Gmsh ended without a mesh. If a script has an Exit, remove it."
        )
    outcome, notes = pickle.loads(answer)
    for note, is_warning in notes:
        tell(note, is_warning, quiet)
    if isinstance(outcome, Exception):
        raise outcome
    return str(outcome)


def report(*folders: FilePath, output: FilePath | None = None) -> Path:
    """Writes the page for a folder of results, or one that compares several, and returns its name."""
    names = [file_name(folder, "folder") for folder in folders]
    return Path(
        os.fsdecode(_core.write_report(names, b"" if output is None else file_name(output, "output")))
    )


def funder_page(folder: FilePath, output: FilePath | None = None) -> Path:
    """Writes the page for a funder, of the results of one run or plan, and returns its name."""
    file = b"" if output is None else file_name(output, "output")
    return Path(os.fsdecode(_core.write_funder_page(file_name(folder, "folder"), file)))


def models(name: str | None = None) -> str:
    """The list of models. With a name, a scenario to start from, which `load` takes as it is."""
    return _core.model_listing() if name is None else _core.starter_scenario(encoded(name, "name"))
