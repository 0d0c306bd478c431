"""The manual's links, its generated reference, and its scenarios and commands."""

import re
import shlex

import pytest
import skerry as library

from tools.manual import BLOCK, broken_links, pages_in
from tools.results import ROOT, skerry

BLOCKS = [
    (page.name, kind, text) for page in pages_in(ROOT) for kind, text in BLOCK.findall(page.read_text())
]
SCENARIOS = [
    (name, text) for name, kind, text in BLOCKS if not kind and re.search("^subsection ", text, re.M)
]
COMMANDS = [
    shlex.split(line, comments=True)
    for _, kind, text in BLOCKS
    if kind == "sh"
    for line in re.findall(r"^(?:build/bin/)?skerry (.*)", text.replace("\\\n", " "), re.M)
]


def test_no_link_is_broken():
    assert broken_links(ROOT) == []


def test_the_reference_is_that_of_the_keys():
    page = (ROOT / "docs/keys.md").read_text()
    assert skerry("keys") == page, "Run: build/bin/skerry keys > docs/keys.md"


def test_the_index_lists_every_page():
    index = (ROOT / "docs/README.md").read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"({page.name})" not in index] == ["README.md"]


def test_every_section_and_key_that_the_manual_shows_exists():
    assert len(SCENARIOS) > 15
    for name, text in SCENARIOS:
        try:
            library._core.Scenario.from_text(re.sub(r"(?m)^include .*", "", text).encode())
        except library.InputError as error:
            pytest.fail(f"{name}: {error}")


def test_every_command_and_option_that_the_manual_shows_exists():
    assert len(COMMANDS) > 30
    helps = {words[0]: "" for words in COMMANDS}
    for command in helps:
        helps[command] = skerry(command, "--help")
    for command, *words in COMMANDS:
        options = {word.split("=")[0] for word in words if re.match("--?[a-z]", word)}
        assert options <= set(re.findall(r"--?[a-z][\w-]*", helps[command])), (command, words)
        missing = [
            word
            for word in words
            if re.match(r"(params|meshes)/[^*|@]*$", word) and not (ROOT / word).exists()
        ]
        assert missing == []
