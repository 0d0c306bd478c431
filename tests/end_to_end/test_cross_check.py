"""One seed of the cross-check. `python3 -m cross_check.compare` runs many."""

from pathlib import Path

import pytest
import skerry

from cross_check.cases import REFUSED, Case, covering_cases, possible_pairs
from cross_check.checks import disagreements, load
from cross_check.scenarios import Writer

pytestmark = pytest.mark.filterwarnings("ignore::skerry.SkerryWarning")
CASES = covering_cases(0)


def test_the_cases_have_every_pair():
    assert set().union(*(case.pairs() for case in CASES)) == possible_pairs()


@pytest.mark.parametrize("case", CASES, ids=lambda case: str(case.seed))
def test_the_methods_agree(case):
    assert disagreements(case) == []


@pytest.mark.parametrize("first, second", REFUSED)
def test_a_pair_that_cannot_be_had_is_refused_with_its_place(first, second):
    domain = first if first in ("point", "line") else "map"
    settings = Writer(Case(0, domain, frozenset({first, second} - {domain})), Path.cwd()).settings
    with pytest.raises(skerry.InputError, match=r"(Fence|Shore|Jump|Control|Ages).*: "):
        load(settings)
