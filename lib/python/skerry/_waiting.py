"""Long work that Ctrl-C can stop, and what it has to say."""

import atexit
import sys
import threading
import time
import warnings
from collections.abc import Callable, Collection
from types import FrameType
from typing import TypeVar

from skerry import _core

Product = TypeVar("Product")


class SkerryWarning(UserWarning):
    """The input looks doubtful, or the cells or steps are too coarse for the result."""


@atexit.register
def leave_unfinished_work() -> None:
    if any(thread.name == "skerry" for thread in threading.enumerate()):
        _core.skip_destructors_at_exit()
        time.sleep(0.05)  # for one that had already asked for the GIL


def warn(message: str) -> None:
    """Blames the user's line, however deep in the package this is."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == "skerry":
        frame, level = frame.f_back, level + 1
    warnings.warn(message.removeprefix("Warning: "), SkerryWarning, stacklevel=level)


def tell(note: str, is_warning: bool, quiet: bool) -> None:
    if is_warning:
        warn(note)
    elif not quiet:
        print(note, file=sys.stderr)


def wait_for(
    work: Callable[[_core.Task], Product], quiet: bool, said: Collection[str] = ()
) -> tuple[Product, list[str]]:
    """Does the work on another thread, so that this one can handle signals.

    Returns its product and its notes. Those that are not in `said` are passed on as they come.
    """
    task = _core.Task()
    done = threading.Event()
    products: list[Product] = []
    failures: list[BaseException] = []

    def perform() -> None:
        try:
            products.append(work(task))
        except BaseException as failure:
            failures.append(failure)
        done.set()

    notes: list[str] = []
    worker = threading.Thread(target=perform, name="skerry", daemon=True)
    try:
        worker.start()
        finished = False
        while not finished:
            finished = done.wait(0.05)
            for note, is_warning in task.take_notes():
                notes.append(note)
                if note not in said:
                    tell(note, is_warning, quiet)
    except BaseException:
        # Most work ends within a step. Parts of meshing cannot be cut short, and end by themselves.
        task.stop()
        done.wait(1)
        raise
    worker.join()
    if failures:
        raise failures.pop().with_traceback(None)
    return products[0], notes
