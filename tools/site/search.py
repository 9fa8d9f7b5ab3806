"""Entries that lead a search for a theorem, a figure, a table or a term to the place itself.

Sphinx ranks an entry of the index above any page that merely has the words.
"""

import re
from collections.abc import Iterator

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

STATEMENT = re.compile(r"(?:Theorem|Lemma|Definition) \w\.\d+")
REDRAWN = re.compile(r"(figure|table)-(\d)")  # the anchor of our version of one of the paper's
# The chapter that explains each term. The place is its first mention under a section's heading.
TERMS = {
    "book/04-mechanism": ["constraints (9)", "Definition 4.1", "Definition 4.2", "free rider"],
    "book/06-case-study": ["factor of 12"],
    "book/beyond/8-designs": ["step cap", "two-settlement"],
}


def _first_mention(term: str, document: nodes.document) -> nodes.Element | None:
    for section in list(document.findall(nodes.section))[1:]:
        for block in section.findall(lambda node: isinstance(node, nodes.title | nodes.paragraph)):
            if term.lower() in " ".join(block.astext().lower().split()):
                return section if block is section[0] else block
    return None


def _places(page: str, document: nodes.document) -> Iterator[tuple[str, nodes.Element]]:
    for box in document.findall(nodes.admonition):
        if statement := STATEMENT.match(box[0].astext()):
            yield statement[0], box
    for section in document.findall(nodes.section):
        for found in filter(None, map(REDRAWN.fullmatch, section["names"])):
            yield f"{found[1].capitalize()} {found[2]}", section
    for term in TERMS.get(page, ()):
        if (place := _first_mention(term, document)) is None:
            logging.getLogger(__name__).warning(f"{page} no longer explains {term!r}")
        else:
            yield term, place


def index_places(app: Sphinx, document: nodes.document) -> None:
    entries = []
    for name, place in dict(_places(app.env.docname, document)).items():
        if not place["ids"]:
            place["ids"].append(f"about-{nodes.make_id(name)}")
        entries.append(("single", name, place["ids"][0], "main", None))
    if entries:
        document += addnodes.index(entries=entries, inline=False)
