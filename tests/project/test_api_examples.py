"""Each example on the library's page runs as a reader copies it: alone, and without prompts."""

import doctest
import inspect
import pkgutil
import re

import pytest

import flexlib
from tools.chapters import BOOK

PAGE = (BOOK / "reference" / "api.md").read_text("utf-8")
NAMES = re.findall(r"auto(?:class|function):: ([\w.]+)", PAGE)
EXAMPLES = {
    found.name: "".join(example.source for example in found.examples)
    for name in NAMES
    for found in doctest.DocTestFinder().find(pkgutil.resolve_name(name), name)
    if found.examples
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_in_an_empty_namespace(name):
    namespace = {}
    exec(EXAMPLES[name], namespace)
    assert namespace.keys() > {"__builtins__"}


def test_the_entry_for_compare_names_each_argument():
    arguments = inspect.signature(flexlib.compare).parameters
    assert [name for name in arguments if f"``{name}``" not in flexlib.compare.__doc__] == []
