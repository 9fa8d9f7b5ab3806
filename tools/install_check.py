"""The lines that tell the reader of a downloaded chapter what to install.

They stand before a chapter's first import. Refreshing a chapter puts them there, and the rendered
page leaves them out.
"""

import re

CHECK = """from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

"""
FIRST_IMPORT = re.compile(r"^(?:import \w|from [\w.]+ import )", re.M)


def with_check(code: str) -> str:
    """A chapter's text, or that of its set-up cell, with the check before its first import."""
    found = FIRST_IMPORT.search(code)
    if CHECK in code or found is None:
        return code
    return code[: found.start()] + CHECK + code[found.start() :]


def without_check(code: str) -> str:
    return code.replace(CHECK, "")
