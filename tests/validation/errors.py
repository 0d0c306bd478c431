"""Runs the scenarios on real coasts, and rewrites the table of their errors in docs/accuracy.md."""

import re
import tempfile
from pathlib import Path

from tools.results import ROOT, run
from validation.page import fill

PAGE = ROOT / "docs/accuracy.md"
ISLANDS = ("kerguelen", "macquarie", "marion")


def row(name: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        summary = run(ROOT / f"params/{name}.prm", Path(folder), {"Output/Frames": False}).summary
    chosen = summary["accuracy"]
    step = f"{chosen['step']:.2g}" if chosen["step"] else "adaptive"
    return (
        f"| [{name}](../params/{name}.prm) | {chosen['cell_size']:.2g} | {summary['nodes']:,} | {step} "
        f"| {chosen['largest']:.2%} | {summary['seconds']:.0f} |"
    )


def is_of_densities_alone(file: Path) -> bool:
    return not re.search(r"subsection (Chance|Choice|Unknown)|chance\.inc", file.read_text(encoding="utf-8"))


def rewrite_page() -> None:
    rows = ["| scenario | cell, km | nodes | step, years | largest error | seconds |", "|---" * 6 + "|"]
    for island in ISLANDS:
        files = sorted(ROOT.glob(f"params/{island}/*.prm"))
        rows += (row(f"{island}/{file.stem}") for file in files if is_of_densities_alone(file))
    PAGE.write_text(fill(PAGE.read_text(encoding="utf-8"), {"errors": "\n".join(rows)}), encoding="utf-8")


if __name__ == "__main__":
    rewrite_page()
