"""Whether an experiment agrees with its source, and whether that is what the list of differences says."""

from dataclasses import dataclass

from validation.differences import Difference
from validation.experiments import EXPERIMENTS, Experiment
from validation.readings import Reading


@dataclass
class Verdict:
    experiment: Experiment
    given: Reading
    refined: Reading
    # Parts of the published outcome.
    failed: list[str]
    failed_when_refined: list[str]
    listed: set[str]

    def change_when_refined(self) -> str:
        if self.refined.verdict != self.given.verdict:
            return self.refined.verdict
        if self.failed_when_refined != self.failed:
            return "differs from the source in " + (", ".join(self.failed_when_refined) or "nothing")
        return ""

    def problems(self) -> list[str]:
        problems = []
        if unlisted := [part for part in self.failed if part not in self.listed]:
            problems.append(
                f"differs from the source in {', '.join(unlisted)}, which is not listed "
                f"(published: {self.experiment.published.words}; Skerry: {self.given.verdict})"
            )
        if stale := sorted(self.listed.difference(self.failed)):
            problems.append(f"is listed as differing in {', '.join(stale)}, but does not")
        if change := self.change_when_refined():
            problems.append(f"changes when refined (given: {self.given.verdict}; refined: {change})")
        return [f"{self.experiment.name}: {problem}" for problem in problems]


def judge(
    experiment: Experiment, readings: dict[str, tuple[Reading, Reading]], differences: list[Difference]
) -> Verdict:
    """The readings are the given and the refined one, by experiment. Like is compared with like."""
    given, refined = readings[experiment.name]
    base, refined_base = readings[experiment.base or experiment.name]
    return Verdict(
        experiment,
        given,
        refined,
        experiment.published.failures(given, base),
        experiment.published.failures(refined, refined_base),
        {part for difference in differences for part in difference.covers.get(experiment.name, ())},
    )


def orphans(differences: list[Difference]) -> list[str]:
    """Entries that no run would ever check."""
    return [
        f"{name}: is listed as differing, but is no experiment"
        for difference in differences
        for name in difference.covers
        if name not in EXPERIMENTS
    ]
