"""Compares Skerry with an independent integration of random ecological models.

    PYTHONPATH=tests python3 -m differential.compare --seeds 0:1000 --jobs 2 --keep DIR

An answer is right or wrong, whatever it warns of. The exit status is 1 if any is wrong, or if the
program failed to give one.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from differential.judge import MODES, VERDICTS, Outcome, judge


def faults(outcomes: list[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if outcome.verdict in ("wrong", "failed")]


def table(outcomes: list[Outcome]) -> str:
    lines = [f"{'mode':<12}" + "".join(f"{verdict:>8}" for verdict in VERDICTS) + "  largest right error"]
    for mode in MODES:
        if own := [outcome for outcome in outcomes if outcome.mode == mode]:
            counts = "".join(f"{sum(each.verdict == verdict for each in own):>8}" for verdict in VERDICTS)
            right = [(each.error, each.seed) for each in own if each.verdict == "right"]
            worst = "{:.2g} (seed {})".format(*max(right)) if right else "-"
            lines.append(f"{mode:<12}{counts}  {worst}")
    return "\n".join(lines)


def seed_range(text: str) -> range:
    first, colon, last = text.partition(":")
    seeds = range(int(first), int(last) if colon else int(first) + 1)
    if not seeds:
        raise argparse.ArgumentTypeError(f"{text} holds no seed")
    return seeds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=seed_range, default=range(20), help="N, or FIRST:LAST without LAST")
    parser.add_argument("--modes", nargs="+", choices=MODES, default=MODES)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the scenario of each case not right")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)

    outcomes = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for batch in pool.map(partial(judge, modes=tuple(options.modes)), options.seeds):
            outcomes += batch
            for outcome in faults(batch):
                print(outcome, flush=True)
            for outcome in batch:
                if options.keep and outcome.verdict != "right":
                    file = options.keep / f"{outcome.verdict}-{outcome.seed}-{outcome.mode}.prm"
                    file.write_text(outcome.scenario, encoding="utf-8")
    print(table(outcomes))
    return 1 if faults(outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
