"""A few seeds of the differential test. `python3 -m differential.compare` runs many."""

import pytest

from differential.compare import faults, table
from differential.judge import INVASION_MODES, RUN_MODES, judge


@pytest.mark.parametrize(
    "modes, seeds", [(RUN_MODES, range(14)), (INVASION_MODES, range(8))], ids=["runs", "invasions"]
)
def test_random_models_are_right(modes, seeds):
    outcomes = [outcome for seed in seeds for outcome in judge(seed, modes)]
    print(table(outcomes))
    assert not faults(outcomes), "\n".join(map(str, faults(outcomes)))
