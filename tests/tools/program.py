"""Runs the program: through the fork server if SKERRY_MODULE names its module, and otherwise as usual."""

import functools
import json
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path


@functools.cache
def server_for(_process: int, _thread: int) -> "subprocess.Popen[str]":
    script = Path(__file__).with_name("fork_server.py")
    words = [sys.executable, "-I", "-B", str(script), os.environ["SKERRY_MODULE"]]
    return subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def run_program(words: list[str]) -> "subprocess.CompletedProcess[str]":
    """The first word is the program's path."""
    if "SKERRY_MODULE" not in os.environ:
        return subprocess.run(words, capture_output=True, text=True, check=False)
    server = server_for(os.getpid(), threading.get_ident())
    assert server.stdin and server.stdout
    with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as err:
        request = {"words": words, "folder": os.getcwd(), "environment": dict(os.environ)}
        print(json.dumps(request | {"outputs": [out.name, err.name]}), file=server.stdin, flush=True)
        status = int(server.stdout.readline())
        return subprocess.CompletedProcess(words, status, out.read(), err.read())
