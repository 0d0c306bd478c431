"""The generated text of docs/validation.md."""

import textwrap

from tools.results import ROOT
from validation.differences import Difference
from validation.verdicts import Verdict

PAGE = ROOT / "docs/validation.md"


def agreement(verdict: Verdict) -> str:
    published = verdict.experiment.published
    if not published.checks:
        return "–"
    if verdict.failed:
        unlisted = "" if verdict.listed.issuperset(verdict.failed) else " (**not listed**)"
        return f"**no**: {', '.join(verdict.failed)}{unlisted}"
    return f"in part; not checked: {published.unchecked}" if published.unchecked else "yes"


def row(verdict: Verdict) -> str:
    experiment, given, refined = verdict.experiment, verdict.given, verdict.refined
    change = verdict.change_when_refined()
    cells = (
        f"[{experiment.name}](../params/{experiment.scenario}.prm)",
        experiment.published.words,
        given.verdict + (f" ({given.figures})" if given.figures else ""),
        agreement(verdict),
        (f"**no**: {change}" if change else "yes")
        + (f" ({refined.figures})" if refined.figures not in ("", given.figures) else ""),
    )
    return f"| {' | '.join(cells)} |"


def table(verdicts: list[Verdict]) -> str:
    head = "| experiment | published | Skerry | agrees with the source | same when refined |"
    return "\n".join([head, "|---|---|---|---|---|", *map(row, verdicts)])


def bullets(differences: list[Difference]) -> str:
    return "\n".join(
        textwrap.fill(d.explanation, 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
        for d in differences
    )


def fill(page: str, sections: dict[str, str]) -> str:
    for name, text in sections.items():
        start, end = f"<!-- generated: {name} -->\n", "\n<!-- end -->"
        first = page.index(start) + len(start)
        page = page[:first] + text + page[page.index(end, first - 1) :]
    return page
