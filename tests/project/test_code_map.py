"""The manual's map of the code is true."""

import re
import sys
from pathlib import Path

import flexlib
from flexbook.examples.markets import three_hours
from tools.chapters import BOOK, ROOT

PAGE = (BOOK / "reference" / "code.md").read_text("utf-8")
PACKAGE = ROOT / "flexlib"


def test_the_files_that_it_names_exist():
    paths = re.findall(r"`([\w/]+(?:\.py|/))`", PAGE)
    assert len(paths) > 40
    assert [
        path for path in paths if not ((ROOT / path).exists() or (PACKAGE / path).exists())
    ] == []


def test_it_names_every_folder_and_every_module_at_the_top_level():
    folders = [f"{path.parent.name}/" for path in PACKAGE.glob("*/__init__.py")]
    modules = [path.name for path in PACKAGE.glob("[!_]*.py")]
    assert [name for name in (*folders, *modules) if f"{name}`" not in PAGE] == []


def test_a_call_to_clear_crosses_the_diagrams_files_in_its_order():
    market, clear, entered = three_hours(), flexlib.clear, []

    def record(frame, event, argument):
        if (path := Path(frame.f_code.co_filename)).is_relative_to(PACKAGE):
            entered.append(path.relative_to(PACKAGE).as_posix())

    sys.setprofile(record)
    try:
        clear(market)
    finally:
        sys.setprofile(None)

    diagram = (BOOK / "reference" / "way-of-clear.svg").read_text("utf-8")
    drawn, remaining = re.findall(r'class="file"[^>]*>([^<]+)', diagram), iter(entered)
    assert len(drawn) > 5
    assert [box for box in drawn if not any(path.startswith(box) for path in remaining)] == []


def test_the_tests_have_a_folder_for_each_of_the_sources():
    for source in (*PACKAGE.glob("*/__init__.py"), *PACKAGE.glob("readers/*/__init__.py")):
        assert list((ROOT / "tests" / source.parent.relative_to(PACKAGE)).rglob("test_*.py")), (
            source
        )
