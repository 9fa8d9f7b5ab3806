"""The commands that the pages give run as they stand, in a folder like the source's.

tests/site follows those that install. No test asks CAISO, so measured days stand in for `fetch`.
"""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from flexlib.cli import main
from tools.chapters import BOOK, ROOT, environment

PAGES = [
    ROOT / "README.md",
    *(BOOK / "reference").glob("*.md"),
    *(path.with_suffix(".py") for path in BOOK.rglob("*.ipynb")),
]
FETCHED = ("20200702.csv", "20200703.csv")


def blocks(page):
    text = page.read_text("utf-8")
    if page.suffix == ".py":
        text = re.sub(r"^# ?", "", text, flags=re.M)
    return re.findall(r"^```(?:bash|console|sh)\n(.*?)^```", text, re.M | re.S)


def commands(page):
    lines = "".join(blocks(page)).replace("\\\n", "").splitlines()
    split = (shlex.split(line, comments=True) for line in lines)
    return [words for words in split if words[:1] in (["flexlib"], ["papermill"])]


WITH_COMMANDS = [
    page
    for page in sorted(PAGES)
    if page.is_file() and page.name != "running.md" and commands(page)
]


def test_no_command_has_a_prompt_before_it():
    found = (block for page in PAGES if page.is_file() for block in blocks(page))
    assert [block for block in found if re.search(r"^\$ ", block, re.M)] == []


@pytest.mark.parametrize("page", WITH_COMMANDS, ids=lambda page: page.stem)
@pytest.mark.sweep
def test_a_pages_commands_run_in_order(page, request, tmp_path, monkeypatch, capsys):
    listed = commands(page)
    if any("--pypsa" in words for words in listed):
        pytest.importorskip("pypsa")
    fetches = any(words[1] == "fetch" for words in listed)
    days = request.getfixturevalue("measured_days") if fetches else None
    shutil.copytree(ROOT / "data" / "examples", tmp_path / "data" / "examples")
    (tmp_path / "book").mkdir()
    for chapter in BOOK.glob("*.ipynb"):
        shutil.copy(chapter, tmp_path / "book")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FLEXLIB_DATA", str(tmp_path / "cache"))

    for program, *arguments in listed:
        if program == "papermill":
            subprocess.run(
                [sys.executable, "-m", program, *arguments], env=environment(), check=True
            )
        elif arguments[0] == "fetch":
            folder = tmp_path / (arguments[-1] if "--out" in arguments else "cache")
            folder.mkdir(exist_ok=True)
            for name in FETCHED:
                shutil.copy(days / name, folder)
        else:
            assert main(arguments) == 0, capsys.readouterr().err
