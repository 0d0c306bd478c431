"""Verifies the scenarios on real coasts, and rewrites the table of their errors in docs/accuracy.md."""

import json
import re
from pathlib import Path
from typing import Any

from tools.results import ROOT, overrides, skerry
from validation.page import fill

PAGE = ROOT / "docs/accuracy.md"
ISLANDS = ("kerguelen", "macquarie", "marion")


def with_error(figure: dict[str, Any]) -> str:
    return f"{figure['species']} {figure['value']:,.0f} ± {100 * figure['error'] / figure['value']:.1f}%"


def row(name: str, settings: dict[str, object]) -> str:
    result = json.loads(skerry("verify", ROOT / f"params/{name}.prm", "--json", *overrides(settings)))
    totals = [
        with_error(figure)
        for figure in result["figures"]
        if (figure["kind"], figure["zone"]) == ("final_total", "all") and figure["value"] >= 1
    ]
    label = f"[{name}](../params/{name}.prm)" + "".join(f", to year {end}" for end in settings.values())
    return f"| {label} | {'; '.join(totals)} | {result['advice']} |"


def is_of_densities_alone(file: Path) -> bool:
    return not re.search(r"subsection (Chance|Choice|Unknown)|chance\.inc", file.read_text(encoding="utf-8"))


def rewrite_page() -> None:
    rows = ["| scenario | totals at the end | verdict |", "|---|---|---|"]
    rows.append(row("kerguelen/invasion", {"Time/End": 45}))  # the picture in docs/results.md
    for island in ISLANDS:
        files = sorted(ROOT.glob(f"params/{island}/*.prm"))
        rows += (row(f"{island}/{file.stem}", {}) for file in files if is_of_densities_alone(file))
    PAGE.write_text(fill(PAGE.read_text(encoding="utf-8"), {"errors": "\n".join(rows)}), encoding="utf-8")


if __name__ == "__main__":
    rewrite_page()
