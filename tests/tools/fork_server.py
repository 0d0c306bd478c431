"""Runs the program many times without loading its libraries each time, which takes most of a second.

This process loads the program's commands, and forks for each command. It reads one request on each line of
its standard input, and answers with the exit status.
"""

import ctypes
import json
import os
import signal
import sys
from typing import Any, NoReturn

LONGEST_COMMAND = 300  # seconds


def become_program(program: ctypes.CDLL, request: dict[str, Any]) -> NoReturn:
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    for descriptor, file in enumerate([os.devnull, *request["outputs"]]):
        os.dup2(os.open(file, os.O_RDWR), descriptor)
    signal.alarm(LONGEST_COMMAND)
    words = [os.fsencode(word) for word in request["words"]]
    ctypes.CDLL(None).exit(program.skerry_main(len(words), (ctypes.c_char_p * (len(words) + 1))(*words)))
    raise AssertionError("exit() has returned")


def main() -> None:
    program = ctypes.CDLL(sys.argv[1])
    for plugin in ("fem", "gmsh"):
        ctypes.CDLL(os.path.join(os.path.dirname(sys.argv[1]), f"libskerry_{plugin}.so"))
    for line in sys.stdin:
        child = os.fork()
        if child == 0:
            become_program(program, json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    main()
