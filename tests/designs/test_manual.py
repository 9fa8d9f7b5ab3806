"""The reference page on designs runs, and names what the code has."""

import re

from flexlib.checks import PROMISES, RESULTS
from flexlib.designs.names import NAMED
from flexlib.notes import NoteKind
from tools.chapters import BOOK, ROOT

PAGE = (BOOK / "reference" / "designs.md").read_text("utf-8")


def test_its_examples_run():
    names = {}
    for code in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(code, names)
    assert names["outcome"].demand.iat[0, 0] == 2.5


def test_it_has_every_design_promise_check_and_kind_of_note():
    assert [name for name in (*NAMED, *PROMISES, *NoteKind) if f'`"{name}"`' not in PAGE] == []
    assert [claim for claim in RESULTS if f"| {claim} |" not in PAGE] == []


def test_the_files_that_it_names_exist():
    paths = re.findall(r"`(flexlib/[\w/]+\.py)`", PAGE)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
