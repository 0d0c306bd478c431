"""The validation's own checks, and the origin of the reference values in the C++ tests."""

import re
from dataclasses import replace
from decimal import Decimal

import pytest

from model.reference_values import reference_values
from tools.results import ROOT
from validation import page, reproduce
from validation.differences import DIFFERENCES, Difference
from validation.experiments import EXPERIMENTS
from validation.readings import Reading
from validation.verdicts import judge, orphans


@pytest.fixture
def validate(monkeypatch, capsys):
    def call(pattern, differences):
        monkeypatch.setattr(reproduce, "DIFFERENCES", differences)
        before = page.PAGE.stat().st_mtime_ns
        status = reproduce.main(["--only", pattern, "--work", "work", "--jobs", "1"])
        assert page.PAGE.stat().st_mtime_ns == before
        return status, *capsys.readouterr()

    return call


def test_a_listed_difference_passes(validate):
    status, table, _ = validate("Table 2.1 case [67]", DIFFERENCES)
    assert status == 0
    assert [row.split(" | ")[3] for row in table.splitlines()[2:]] == ["**no**: B", "yes"]


def test_an_unlisted_difference_fails(validate):
    status, table, said = validate("Table 2.1 case 6", [])
    assert status == 1
    assert "Table 2.1 case 6: differs from the source in B, which is not listed" in said
    assert "**not listed**" in table


def test_a_listed_difference_that_is_gone_fails(validate):
    status, _, said = validate("region_iii", [Difference("", {"Region III": {"B"}, "Fig. 9": {"B"}})])
    assert status == 1
    assert "Region III: is listed as differing in B, but does not" in said
    assert "Fig. 9: is listed as differing, but is no experiment" in said


@pytest.mark.parametrize("pattern", ["no such experiment", "("])
def test_a_pattern_that_selects_nothing_is_refused(validate, pattern):
    with pytest.raises(SystemExit, match="2"):
        validate(pattern, DIFFERENCES)


def test_a_comparison_brings_its_base_run():
    assert [e.name for e in reproduce.matching("h = 15")] == ["1D", "1D, h = 15"]


def test_a_listed_difference_excuses_only_its_own_part():
    reading = Reading("", facts={"centre": "empty", "middle": "R C", "rim": "R C"})
    [problem] = judge(EXPERIMENTS["Fig. 7.3.7"], {"Fig. 7.3.7": (reading, reading)}, DIFFERENCES).problems()
    assert problem.startswith("Fig. 7.3.7: differs from the source in rim,")


def test_a_verdict_that_refinement_changes_fails():
    def problems(refined):
        readings = {"1D": (base, base), "1D, h = 15": (given, refined)}
        return judge(EXPERIMENTS["1D, h = 15"], readings, []).problems()

    base = Reading("periodic", facts={"regime": "periodic"}, numbers={"period": 80, "swing": 4})
    given = replace(base, numbers={"period": 140, "swing": 5})
    assert problems(given) == []
    for refined in (replace(given, verdict="irregular"), replace(given, numbers={"period": 140, "swing": 4})):
        [problem] = problems(refined)
        assert problem.startswith("1D, h = 15: changes when refined")


def test_the_page_lists_the_known_differences():
    text = page.PAGE.read_text(encoding="utf-8")
    assert page.fill(text, {"differences": page.bullets(DIFFERENCES)}) == text, "Run: ./bootstrap validate"
    assert orphans(DIFFERENCES) == []


def numbers_in_the_model_tests():
    source = (ROOT / "tests/model/models_test.cc").read_text(encoding="utf-8")
    tests = "".join(re.findall(r"^TEST\(WellMixed,.*?^}", source, re.DOTALL | re.MULTILINE))
    name = r'"(?:\w+/)?([\w-]+)"'
    patterns = {
        "extinction time": r"\{" + name + r", \{[^}]*\}, ([\d.]+)\}",
        "state": r"expect_state\(finished\(\w+\(" + name + r"[^;]*\{([\d., ]+)\}\);",
        "B": name + r'\)\)\.total\("B"\), ([\d.]+),',
        "B/C": name + r'[^;]*;[^;]*total\("C"\) / \w+\.total\("B"\) \* ([\d.]+),',
        "100 periods": name + r', \{"Time/End=([\d.]+)", "Output/Every',
    }
    return {
        f"{scenario}: {kind}": numbers.split(", ")
        for kind, pattern in patterns.items()
        for scenario, numbers in re.findall(pattern, tests)
    }


def test_the_model_tests_have_the_reference_values_to_their_digits():
    typed, computed = numbers_in_the_model_tests(), reference_values()
    assert typed.keys() == computed.keys()
    for name, values in computed.items():
        for text, value in zip(typed[name], values, strict=True):
            # A whole number stands for an exact one, such as 0 or 120, and not for a rounded one.
            last_digit = 10.0 ** Decimal(text).as_tuple().exponent if "." in text else 1e-6
            assert abs(float(text) - value) <= last_digit / 2, name
