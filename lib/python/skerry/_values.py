"""From Python's values to the text and numbers of a scenario, and from bytes to arrays."""

import datetime
import difflib
import numbers
import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skerry import _core
from skerry._core import InputError

Array = NDArray[Any]
FilePath = str | os.PathLike[str]
Settings = Mapping[str, Any]


def encoded(text: object, what: str) -> bytes:
    """A name or a path, as the library takes it."""
    if isinstance(text, os.PathLike):
        text = os.fsdecode(text)
    if not isinstance(text, str):
        raise InputError(f"{what}: {text!r:.80} is no text. Give a string.")
    if "\0" in text:
        raise InputError(f"{what}: {text!r:.80} has a zero byte. Remove it.")
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeError:
        raise InputError(f"{what}: {text!r:.80} is not valid text. Type it again.") from None


def path_of(name: FilePath, what: str) -> Path:
    if not encoded(name, what):
        raise InputError(f"{what}: the name is empty. Give one.")
    return Path(os.path.expanduser(name))


def number(value: object, what: str) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    # R's NA arrives as True, or as the least integer.
    if isinstance(value, (bool, np.bool_)) or (isinstance(value, int) and value == -(2**31)):
        raise InputError(f"{what}: {value!r} is a truth value or a missing one. Give a number.")
    try:
        if isinstance(value, numbers.Real):
            return float(value)
    except OverflowError:
        raise InputError(f"{what}: the number is too large. Give a smaller one.") from None
    raise InputError(f"{what}: {value!r:.80} is no number. Give one.")


def whole_number(value: object, what: str, most: int) -> int:
    """R passes every number as a float."""
    count = number(value, what)
    if not (0 <= count <= most and count.is_integer()):
        raise InputError(f"{what}: {value!r} will not do. Give a whole number from 0 to {most}.")
    return int(count)


def text_of(value: object, key: str, in_list: bool = False) -> str:
    """What would stand after the '=' in a file. None is nothing, which removes the key."""
    if hasattr(value, "tolist") and not isinstance(value, np.datetime64):
        value = value.tolist()
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        return repr(number(value, key)).removesuffix(".0")
    if isinstance(value, (datetime.date, np.datetime64)):
        return str(value)
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (list, tuple, range)) and not in_list:
        return ", ".join(text_of(item, key, in_list=True) for item in value)
    raise InputError(
        f"{key}: {value!r:.80} cannot be a value. Give a number, a string, a date or a list of them."
    )


def flattened(settings: Settings, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], object]]:
    """Each value with its subsections and key. Outside a subsection, a key may be 'Section/Key'."""
    if not isinstance(settings, Mapping):
        raise InputError(f"{settings!r:.80} is no dict of settings. Give one, as in {{'Time/End': 50}}.")
    if len(path) > 2:
        raise InputError(f"{'/'.join(path)}: no subsection lies this deep. Give this key a value.")
    for key, value in settings.items():
        encoded(key, "a key")
        if isinstance(value, Mapping):
            yield from flattened(value, (*path, key))
        else:
            yield ((*path, key) if path else tuple(key.split("/"))), value


def apply(settings: Settings, scenario: _core.Scenario) -> None:
    for path, value in flattened(settings):
        key = "/".join(path)
        is_flag = isinstance(value, (bool, np.bool_))
        if is_flag and path[0].lower().startswith(("parameters", "zone", "initial")):
            number(value, key)  # refuses it
        scenario.set_at([encoded(part, key) for part in path], encoded(text_of(value, key), key))


def full_key(name: str) -> str:
    """A bare name is a parameter's."""
    encoded(name, "a key")
    return name if "/" in name else "Parameters/" + name


def position_of(name: object, known: Collection[str], kind: str) -> int:
    for position, candidate in enumerate(known):
        if isinstance(name, str) and candidate == name:
            return position
    near = "".join(f"Did you mean {match!r}? " for match in difflib.get_close_matches(str(name), known, 1))
    raise InputError(f"unknown {kind} {name!r:.80}. {near}Choose from: {', '.join(known)}.")


def array(data: bytearray, dtype: type = np.float64, width: int = 0) -> Array:
    """Read-only, since it may be handed out again."""
    values: Array = np.frombuffer(data, dtype)
    values.flags.writeable = False
    return values.reshape(-1, width) if width else values
