"""Holds Skerry's methods against one another, on scenarios that have every pair of features.

    PYTHONPATH=tests:build/python python3 -m cross_check.compare --seeds 0:20 --jobs 2

Each seed makes some twenty cases, which cover all the pairs. The exit status is 1 if anything disagrees.
"""

import argparse
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import skerry

from cross_check.cases import covering_cases
from cross_check.checks import CHECKS, disagreements
from differential.compare import seed_range


def main() -> int:
    checks = {check.__name__: check for check in CHECKS}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=seed_range, default=range(1), help="N, or FIRST:LAST without LAST")
    parser.add_argument("--cases", type=int, nargs="+", help="only the cases with these numbers")
    parser.add_argument("--checks", nargs="+", choices=checks, default=checks)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore", skerry.SkerryWarning)

    seeds = sorted({number // 100 for number in options.cases}) if options.cases else options.seeds
    cases = [case for seed in seeds for case in covering_cases(seed)]
    cases = [case for case in cases if not options.cases or case.seed in options.cases]
    count = 0
    with ProcessPoolExecutor(options.jobs) as pool:
        for found in pool.map(
            partial(disagreements, checks=tuple(map(checks.__getitem__, options.checks))), cases
        ):
            count += len(found)
            for text in found:
                print(text, flush=True)
    print(f"{len(cases)} cases, with {count} disagreement(s).")
    return 1 if count else 0


if __name__ == "__main__":
    sys.exit(main())
