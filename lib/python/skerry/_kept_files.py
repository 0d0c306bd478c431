"""A copy in memory of a folder's results, so that they outlast the folder."""

import os
import re
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import Any


class KeptFiles:
    """The files that match `patterns`. The first is the one that tells these results from any others.

    A temporary folder is removed along with this object.
    """

    def __init__(self, folder: Path, patterns: Iterable[str], is_temporary: bool) -> None:
        self._origin = self._place = folder.resolve()
        self._lock = threading.Lock()
        files = (file for pattern in patterns for file in sorted(folder.glob(pattern)) if file.is_file())
        self._files = {file.relative_to(folder): file.read_bytes() for file in files}
        if is_temporary:
            weakref.finalize(self, shutil.rmtree, self._origin, ignore_errors=True)

    @property
    def folder(self) -> Path:
        """The folder that they came from, while that still holds them; and then a temporary copy."""
        name, content = next(iter(self._files.items()))
        with self._lock:
            if not (self._place / name).is_file() or (self._place / name).read_bytes() != content:
                self._place = self._restored()
            return self._place

    def _restored(self) -> Path:
        folder = Path(tempfile.mkdtemp())
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for name, content in self._files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(self._anchored(content) if name.suffix == ".prm" else content)
        return folder

    def _anchored(self, scenario: bytes) -> bytes:
        """A path that starts with dots is one of the user's files, which stay where they are."""

        def absolute(match: re.Match[bytes]) -> bytes:
            start = os.path.normpath(os.path.join(os.fsencode(self._origin), match[1]))
            return b" = " + start.replace(b"#", b"\\#") + b"/"

        return re.sub(rb" = ((?:\.\.?/)+)", absolute, scenario)

    def __getstate__(self) -> dict[str, Any]:
        return {"_origin": self._origin, "_files": self._files}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The origin may be temporary, and go with the object that was pickled."""
        self.__dict__.update(state, _lock=threading.Lock())
        self._place = self._restored()
