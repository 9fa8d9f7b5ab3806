"""What the site's search looks through: every passage of every page, and the terms that it defines.

Sphinx's own search finds pages, and cannot show an excerpt from ``file://``. So each passage here
gets an id, and ``book/_static/search.js`` ranks the passages and links to them.
"""

import json
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx
from sphinx.util import logging

PASSAGES = "h1, h2, h3, h4, tr, p:not(tr *), pre, dt"
UNSEARCHED = ".live-market *, .tag_hide-cell *, .run-line, summary *"
STATEMENT = re.compile(r"(?:Theorem|Lemma|Definition) \w\.\d+")
PART = re.compile(r"\([iv]+\)")
REDRAWN = re.compile(r"(figure|table)-(\d)")  # the anchor of our version of one of the paper's
LONGEST_TERM = 3  # words: anything longer in bold is a sentence, and defines nothing
# Terms that are defined without bold or italics. The place is the first mention in a section.
TERMS = {
    "book/02-market": ["problem (1)"],
    "book/04-mechanism": [
        "constraints (9)",
        "(9a)",
        "Definition 4.1",
        "Definition 4.2",
        "surplus",
        "κ",
    ],
    "book/beyond/10-real-loads": ["shift_cost"],
}
SUMMARIES = ("book/index", "book/explore")  # they name terms that a chapter explains
LETTERS = {r"\alpha": "α", r"\kappa": "κ", r"\pi": "π", r"\mathcal T": "𝒯"}
INDICES = re.compile(r"[_^](\w|\{[\w,]+\})")

Passage = dict[str, Any]
_pages: dict[str, list[Passage]] = {}


def _text(node: Tag) -> str:
    """As a reader sees it. Maths is left out, unless it is one letter with its indices."""

    def plain(maths: re.Match[str]) -> str:
        letter = INDICES.sub("", maths[1])
        return letter if len(letter) == 1 else LETTERS.get(letter, "…")

    parts = node.select("th, td") if node.name == "tr" else [node]
    text = " · ".join(filter(None, (part.get_text().strip() for part in parts)))
    text = " ".join(text.replace("\u2060", "").split()).removesuffix("#")
    return re.sub(r"\\\((.*?)\\\)", plain, text)


def _defines(node: Tag, text: str) -> list[str]:
    """The terms, statements and names that a passage introduces."""
    if node.name == "dt":
        # A member such as `ramps` has a common word for its name, which the chapters explain.
        names = [] if node.find_parent("dd") else node.select(".sig-name")
        return [str(node.get("id", "")), *map(_text, names)]
    if box := node.find_parent(class_="theorem"):
        statement, part = STATEMENT.match(_text(box)), PART.match(text)
        if statement and part:
            return [f"{statement[0]} {part[0]}"]
        if statement and "admonition-title" in node.get_attribute_list("class"):
            return [statement[0]]
    if node.name in ("h2", "h3") and node.parent:
        anchors = [node.parent, *node.parent.find_all("span", recursive=False)]
        found = (REDRAWN.fullmatch(str(anchor.get("id"))) for anchor in anchors)
        return [f"{one[1].capitalize()} {one[2]}" for one in found if one]
    stressed = map(_text, node.select("p > strong, p > em") if node.name == "p" else [])
    return [term for term in stressed if len(term.split()) <= LONGEST_TERM]


def _passages(page: str, body: BeautifulSoup) -> list[Passage]:
    """The page's passages. Each gets an id, unless it has one."""
    passages, section, left = [], "", list(TERMS.get(page, []))
    for count, node in enumerate(body.select(f":is({PASSAGES}):not({UNSEARCHED})")):
        if not (text := _text(node)):
            continue
        section = text if node.name in ("h2", "h3") else section
        first = [term for term in left if section and term.lower() in text.lower()]
        left = [term for term in left if term not in first]
        node["id"] = node.get("id") or f"passage-{count}"
        terms = [] if page in SUMMARIES else [*first, *_defines(node, text)]
        passages.append(
            {"id": node["id"], "tag": node.name, "section": section, "text": text, "terms": terms}
        )
    for term in left:
        logging.getLogger(__name__).warning(f"{page} no longer explains {term!r}")
    return passages


def collect(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> str | None:
    """Note a page's passages. The page of results gets our own template."""
    if app.builder.name != "html":
        return None
    if tree is not None:
        body = BeautifulSoup(context["body"], "html.parser")
        _pages[page] = _passages(page, body)
        context["body"] = str(body)
    return "results.html" if page == "search" else None


def write_index(app: Sphinx, error: Exception | None) -> None:
    """The pages in their order of reading, as a script, which a browser loads from ``file://``."""
    if error or app.builder.name != "html":
        return
    pages = [
        {
            "address": f"{page}.html",
            "title": app.env.titles[page].astext(),
            "passages": _pages[page],
        }
        for page in app.env.collect_relations()
    ]
    data = json.dumps(pages, ensure_ascii=False, separators=(",", ":"))
    Path(app.outdir, "passages.js").write_text(f"window.bookPages = {data};\n", "utf-8")
