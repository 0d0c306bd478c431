"""Reruns the papers' experiments, checks them against their sources, and rewrites docs/validation.md.

Fails on a difference that is not listed, a listed one that is gone, or a verdict that refinement changes.
"""

import argparse
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from os import cpu_count
from pathlib import Path

from tools.results import ROOT, Results, run
from validation import errors, page, pictures
from validation.differences import DIFFERENCES
from validation.experiments import EXPERIMENTS, GROUPS, Experiment
from validation.readings import Reading
from validation.verdicts import Verdict, judge, orphans


def finer(results: Results) -> dict[str, object]:
    """Half the cell and half the step; on a point, a hundredth of the tolerance."""
    text = (results.folder / "scenario.prm").read_text(encoding="utf-8")
    values = dict(re.findall(r"set (Cell size|Step|Tolerance) = (.*)", text))
    if results.summary["dimension"] == 0:
        return {"Time/Tolerance": float(values["Tolerance"]) / 100}
    return {"Domain/Cell size": float(values["Cell size"]) / 2, "Time/Step": float(values["Step"]) / 2}


def given_folder(work: Path, name: str) -> Path:
    return work / re.sub(r"\W+", "_", name) / "given"


def perform(experiment: Experiment, work: Path, options: list[str]) -> tuple[Reading, Reading]:
    """The readings of the given run and of the refined one."""
    folder = given_folder(work, experiment.name)
    scenario = ROOT / f"params/{experiment.scenario}.prm"
    try:
        given = run(scenario, folder, experiment.settings, *options)
        refined = run(scenario, folder.with_name("finer"), experiment.settings | finer(given), *options)
    except RuntimeError as error:
        raise RuntimeError(f"{experiment.name}: {error}") from None
    print(f"Ran {experiment.name}", file=sys.stderr, flush=True)
    return experiment.read(given), experiment.read(refined)


def matching(pattern: str) -> list[Experiment]:
    """With the runs that they are compared with."""
    found = [e for e in EXPERIMENTS.values() if re.search(pattern, e.name) or re.search(pattern, e.scenario)]
    names = {name for e in found for name in (e.name, e.base)}
    return [e for e in EXPERIMENTS.values() if e.name in names]


def rewrite_page(verdicts: dict[str, Verdict], work: Path) -> None:
    sections = {title: page.table([verdicts[e.name] for e in group]) for title, group in GROUPS.items()}
    sections["differences"] = page.bullets(DIFFERENCES)
    pictures.fields(lambda name: Results(given_folder(work, name)))
    pictures.region_map(work)
    sections["cascade"] = f"The sweep finds the regime {pictures.cascade(work)}."
    sections["rescue"] = f"The centre's mean density passes 0.5% of the capacity {pictures.rescue(work)}."
    page.PAGE.write_text(page.fill(page.PAGE.read_text(encoding="utf-8"), sections), encoding="utf-8")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "results/validation")
    parser.add_argument(
        "--resume", action="store_true", help="keep the runs, but not the sweeps, in the work folder"
    )
    parser.add_argument(
        "--only",
        metavar="REGEX",
        help="run the experiments whose name or scenario matches, and leave the page as it is",
    )
    parser.add_argument("--jobs", type=int, default=cpu_count() or 1, help="experiments at a time")
    options = parser.parse_args(arguments)
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    try:
        experiments = matching(options.only or "")
    except re.error as error:
        parser.error(f"--only: {error}")
    if not experiments:
        parser.error(f"no experiment matches {options.only}")

    run_options = ["--threads", "1", *(["--resume"] if options.resume else [])]
    with ThreadPoolExecutor(options.jobs) as pool:
        done = pool.map(lambda e: perform(e, options.work, run_options), experiments)
        readings = dict(zip((e.name for e in experiments), done))
    verdicts = {e.name: judge(e, readings, DIFFERENCES) for e in experiments}
    print(page.table(list(verdicts.values())), flush=True)
    if options.only is None:
        rewrite_page(verdicts, options.work)
        errors.rewrite_page()

    problems = orphans(DIFFERENCES) + [problem for v in verdicts.values() for problem in v.problems()]
    if problems:
        heading = "Validation failed. The known differences are in tests/validation/differences.py."
        print(heading, *problems, sep="\n  ", file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
