"""Reading the CSV and JSON files of results."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np

from skerry._core import InputError
from skerry._values import Array

Table = dict[str, Array]

FORMAT_VERSION = 1
# These hold names and sentences, even where those look like numbers.
TEXT_COLUMNS = {
    "zone",
    "species",
    "probe",
    "site",
    "survey",
    "surveys",
    "zones",
    "like",
    "control",
    "shore",
    "island",
    "regime",
    "error",
    "warning",
    "output",
    "parameter",
    "observations",
    "choice",
    "plan",
    "from_date",
    "to_date",
}


def column_of(name: str, fields: list[str]) -> Array:
    if name == "settled":
        return np.array([field == "true" for field in fields], dtype=bool)
    if name not in TEXT_COLUMNS:
        try:
            return np.array([float(field or "nan") for field in fields]).astype(
                int if name in ("run", "replicate", "piece") else float
            )
        except ValueError:
            if "/" not in name:  # only a varied key may be a formula or a word
                raise
    # An apostrophe keeps a spreadsheet from running a name as a formula.
    return np.array([field.removeprefix("'") for field in fields], dtype=str)


def read_table(file: Path, is_all_numbers: bool = False) -> Table:
    try:
        with open(file, encoding="utf-8-sig", newline="") as stream:
            columns = list(zip(*csv.reader(stream), strict=True))
        if is_all_numbers:
            return {name.removeprefix("'"): np.array(fields, dtype=float) for name, *fields in columns}
        return {name: column_of(name, list(fields)) for name, *fields in columns}
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"{file}: is not as Skerry wrote it ({error}). Run the scenario again.") from None


def read_description(file: Path, *keys: str) -> dict[str, Any]:
    try:
        description = dict(json.loads(file.read_bytes()))
        is_later = description["format_version"] > FORMAT_VERSION
        if not is_later and not set(keys) <= set(description):
            raise ValueError("a key is missing")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{file}: is not as Skerry wrote it ({error}). Run the scenario again.") from None
    if is_later:
        raise InputError(f"{file}: was written by a later Skerry. Open it with that version.")
    return description
