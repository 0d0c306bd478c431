"""Reruns the papers' experiments, and rewrites the generated part of docs/validation.md."""

import argparse
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

from tools.results import ROOT, Results, run
from validation import pictures
from validation.experiments import GROUPS, Experiment

PAGE = ROOT / "docs/validation.md"


def finer(results: Results) -> dict[str, object]:
    """Half the cell and half the step; on a point, a hundredth of the tolerance."""
    text = (results.folder / "scenario.prm").read_text(encoding="utf-8")
    values = dict(re.findall(r"set (Cell size|Step|Tolerance) = (.*)", text))
    if results.summary["dimension"] == 0:
        return {"Time/Tolerance": float(values["Tolerance"]) / 100}
    return {"Domain/Cell size": float(values["Cell size"]) / 2, "Time/Step": float(values["Step"]) / 2}


def perform(experiment: Experiment, work: Path, options: list[str]) -> tuple[Results, str]:
    """The run, and its row of the table."""
    folder = work / re.sub(r"\W+", "_", experiment.name)
    scenario = ROOT / f"params/{experiment.scenario}.prm"
    first = run(scenario, folder / "given", experiment.settings, *options)
    verdict, figures = experiment.read(first)
    again, new_figures = experiment.read(
        run(scenario, folder / "finer", experiment.settings | finer(first), *options)
    )
    holds = ("yes" if again == verdict else f"**no**: {again}") + (
        f" ({new_figures})" if new_figures not in ("", figures) else ""
    )
    link = f"[{experiment.name}](../params/{experiment.scenario}.prm)"
    ours = f"{verdict} ({figures})" if figures else verdict
    row = f"| {link} | {experiment.published} | {ours} | {holds} |"
    print(row, file=sys.stderr, flush=True)
    return first, row


def fill(page: str, name: str, text: str) -> str:
    start, end = f"<!-- generated: {name} -->\n", "\n<!-- end -->"
    first = page.index(start) + len(start)
    return page[:first] + text + page[page.index(end, first - 1) :]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "results/validation")
    parser.add_argument(
        "--resume", action="store_true", help="keep the runs, but not the sweeps, in the work folder"
    )
    options = parser.parse_args()
    run_options = ["--threads", "1", *(["--resume"] if options.resume else [])]
    experiments = [experiment for group in GROUPS.values() for experiment in group]
    with ThreadPoolExecutor(cpu_count()) as pool:
        done = dict(
            zip(
                (e.name for e in experiments),
                pool.map(lambda e: perform(e, options.work, run_options), experiments),
            )
        )

    page = PAGE.read_text(encoding="utf-8")
    for title, group in GROUPS.items():
        page = fill(
            page,
            title,
            "\n".join(
                [
                    "| experiment | published | Skerry | holds when refined |",
                    "|---|---|---|---|",
                    *(done[e.name][1] for e in group),
                ]
            ),
        )
    pictures.fields({name: results for name, (results, _) in done.items()})
    pictures.region_map(options.work)
    page = fill(page, "cascade", f"The sweep finds the regime {pictures.cascade(options.work)}.")
    page = fill(
        page,
        "rescue",
        f"The centre's mean density passes 0.5% of the capacity {pictures.rescue(options.work)}.",
    )
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
