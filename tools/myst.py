"""A Sphinx extension that gives plain notebooks the book's form, as Sphinx reads them.

A stored notebook holds only Markdown that Jupyter shows well. Here its displayed sentences become
prose, its figures get numbers, and its titled quotations become boxes. No file is changed.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.install_check import without_check

if TYPE_CHECKING:
    from sphinx.application import Sphinx

GLUED = "application/papermill.record/"  # MyST-NB's prefix for an output that is placed later
# What a folded cell is called, by its tags. The last that applies wins.
PROMPTS = {
    "hide-cell": "Set-up",
    "hide-input": "Code",
    "numbers": "The numbers",
    "solution": "Solution",
    "solution-code": "The solution's code",
}

ANCHOR = re.compile(r"^<!-- anchor: ([\w-]+) -->$", re.M)
BOX = re.compile(r"^> \*\*(.+)\*\*\n>\n((?:>.*\n?)+)", re.M)
THEOREM = re.compile("Theorem|Lemma|Definition|Proposition")
CITATION = re.compile(r'\[[^\]]+\]\(\S*bibliography\.md "(\w+)"\)')


def heading_anchor(title: str) -> str:
    """The fragment by which Jupyter finds a heading. The book accepts the same links."""
    return title.strip().replace(" ", "-")


def as_myst(text: str) -> str:
    """Markdown with its anchors, boxes and citations in MyST's syntax."""

    def box(found: re.Match[str]) -> str:
        kind = "theorem" if THEOREM.match(found[1]) else "note"
        body = re.sub(r"^> ?", "", found[2], flags=re.M).rstrip()
        return f":::{{admonition}} {found[1]}\n:class: {kind}\n{body}\n:::\n"

    return CITATION.sub(r"{cite:t}`\1`", BOX.sub(box, ANCHOR.sub(r"(\1)=", text)))


def for_the_book(notebook: NotebookNode) -> NotebookNode:
    """The notebook as Sphinx should see it."""
    cells = list(notebook.cells)
    # A notebook must compute its answer before it states it. A page can open with it.
    if answers := [cell for cell in cells if "answer" in _tags(cell)]:
        cells = [cells[0], *answers, *(cell for cell in cells[1:] if cell not in answers)]
    parts = [part for position, cell in enumerate(cells) for part in _parts(cell, position)]
    return nbformat.v4.new_notebook(cells=parts, metadata=notebook.metadata)


def _tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def _kind(output: NotebookNode) -> str:
    data = output.get("data", {})
    return "prose" if "text/markdown" in data or "image/png" in data else "result"


def _code(source: str, outputs: list[NotebookNode], tags: list[str]) -> NotebookNode:
    prompts = [text for tag, text in PROMPTS.items() if tag in tags]
    names = {"code_prompt_show": prompts[-1], "code_prompt_hide": "Hide"} if prompts else {}
    metadata = {"tags": tags, "mystnb": names}
    return new_code_cell(without_check(source), outputs=outputs, metadata=metadata)


def _parts(cell: NotebookNode, position: int) -> Iterator[NotebookNode]:
    """One cell, with its sentences and figures taken out of its output and set as prose."""
    if cell.cell_type != "code":
        yield new_markdown_cell(as_myst(cell.source))
        return
    tags = _tags(cell)
    if {"prose", "answer"} & {*tags}:
        tags.append("remove-input")
    if "solution" in tags:  # the answer first, and then its code
        yield _code(cell.source, cell.outputs, [*tags, "remove-input", "hide-output"])
        yield _code(cell.source, [], ["hide-input", "solution-code"])
        return
    if "numbers" in tags:
        yield _code(cell.source, cell.outputs, [*tags, "remove-input", "hide-output"])
        return
    # A folded cell keeps all its outputs, and another the results that come before any prose.
    own, runs = [], []
    if "hide-cell" in tags:
        own = cell.outputs
    else:
        runs = [(kind, list(run)) for kind, run in groupby(cell.outputs, _kind)]
        if runs and runs[0][0] == "result":
            _, own = runs.pop(0)
    if own or "remove-input" not in tags:
        yield _code(cell.source, own, tags)
    for count, (kind, outputs) in enumerate(runs):
        if kind == "result":  # MyST-NB skips a cell that has no source
            yield _code(cell.source, outputs, ["remove-input"])
        else:
            yield from _prose(outputs, f"figure-{position}-{count}")


def _prose(outputs: list[NotebookNode], prefix: str) -> Iterator[NotebookNode]:
    """Sentences, and figures with the caption that follows each."""
    remaining = iter(outputs)
    for count, output in enumerate(remaining):
        if "image/png" not in output.data:
            yield new_markdown_cell(as_myst(output.data["text/markdown"]))
            continue
        name, alt = f"{prefix}-{count}", output.metadata["image/png"]["alt"]
        caption = as_myst(next(remaining).data["text/markdown"])
        glued = nbformat.v4.new_output(
            "display_data",
            {GLUED + kind: value for kind, value in output.data.items()},
            metadata={"scrapbook": {"name": name, "mime_prefix": GLUED}},
        )
        yield new_code_cell(name, outputs=[glued], metadata={"tags": ["remove-cell"]})
        yield new_markdown_cell(f":::{{glue:figure}} {name}\n:alt: {alt}\n\n{caption}\n:::")


def _read(app: "Sphinx", docname: str, source: list[str]) -> None:
    if str(app.env.doc2path(docname)).endswith(".ipynb"):
        source[0] = nbformat.writes(for_the_book(nbformat.reads(source[0], as_version=4)))


def setup(app: "Sphinx") -> dict[str, bool]:
    app.connect("source-read", _read)
    return {"parallel_read_safe": True}
