"""The search for two species' maps of effort on a real coast."""

import json
import shutil
from pathlib import Path

from benchmarks.contenders import measured
from tools.results import ROOT, SKERRY


def plan(work: Path) -> list[str]:
    scenario, folder = str(ROOT / "params/macquarie/best_plan.prm"), work / "plan"
    shutil.rmtree(folder, ignore_errors=True)
    _, seconds, memory = measured([SKERRY, "optimise", scenario, "-o", str(folder), "--threads", "2"])
    found = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    run = measured([SKERRY, "run", str(folder / "plan.prm"), "-o", str(work / "run"), "--threads", "2"])[1]
    gain, even = (own["objective"] - found["no_action"]["objective"] for own in (found, found["even"]))
    return [
        f"{found['search']['numbers']} numbers in {seconds:.0f} s, or {seconds / run:.0f} runs, and "
        f"{memory:.0f} MB; the plan gains {gain / even:.2f} times as much as an even one",
        *found["warnings"],
    ]


def worked_study(work: Path) -> list[str]:
    """The fit of docs/worked-study.md, and the fit and the plan of a camera survey."""
    lines = []
    for name, options in (
        ("fit", ["trapping.prm"]),
        ("fit", ["survey.prm"]),
        ("optimise", ["hunt.prm", "--posterior", str(work / "fit")]),
    ):
        shutil.rmtree(work / name, ignore_errors=True)
        scenario = str(ROOT / "params/marion" / options[0])
        command = [SKERRY, name, scenario, *options[1:], "-o", str(work / name), "--threads", "2"]
        lines.append(f"{name} {options[0]}: {measured(command)[1]:.0f} s")
    return lines
