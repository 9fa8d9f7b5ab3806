"""The reference pages say what the commands take and write."""

import re
import shlex
from dataclasses import fields
from pathlib import Path

import pytest

from flexlib.cli.arguments import parser
from flexlib.inputs.locations import DATA
from flexlib.study import Scenario
from flexlib.study.sweep import COLUMNS

REFERENCE = Path(__file__).parents[2] / "book" / "reference"
MANUAL, FILES = (
    (REFERENCE / name).read_text(encoding="utf-8") for name in ("command-line.md", "files.md")
)
[COMMANDS] = [action.choices for action in parser()._actions if action.dest == "command"]


def section(title):
    return MANUAL.split(f"\n## {title}\n")[1].split("\n## ")[0]


def flags_in_tables(text):
    cells = re.findall(r"^\| (`.*?`) \|", text, re.MULTILINE)
    return set(re.findall(r"--[a-z-]+", " ".join(cells)))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_is_listed_with_exactly_its_arguments(command):
    actions, text = COMMANDS[command]._actions, section(f"flexlib {command}")
    shared = [kind for kind in ("Reading", "Scenario") if f"<{kind.lower()}-options>" in text]
    text += "".join(section(f"{kind} options") for kind in shared)
    flags = {flag for action in actions for flag in action.option_strings}
    assert flags_in_tables(text) == flags - {"-h", "--help"}
    named = [action.metavar for action in actions if not action.option_strings]
    named += [choice for action in actions for choice in action.choices or ()]
    assert [name for name in named if f"`{name}`" not in text] == []


def test_the_examples_parse_and_cover_every_command():
    examples = re.findall(r"^flexlib (.*)", MANUAL, re.MULTILINE)
    assert {parser().parse_args(shlex.split(line)).command for line in examples} == set(COMMANDS)


def test_every_column_of_a_sweep_is_explained():
    text = section("flexlib sweep")
    general = {name: re.sub("^(baseline|flexible|standard)_", "*_", name) for name in COLUMNS}
    assert [n for n in COLUMNS if f"`{n}`" not in text and f"`{general[n]}`" not in text] == []


def test_every_result_and_setting_is_explained(flexlib_command):
    run = flexlib_command("study", DATA / "examples" / "island.csv", "--loads=2", figures=True)
    assert run.status == 0
    names = [file.name for file in run.folder.iterdir()]
    names += [field.name.replace("costs", "[costs]") for field in fields(Scenario)]
    assert [name for name in names if f"`{name}`" not in FILES] == []
