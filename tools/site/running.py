"""The way from a page to a running chapter: a line under each title, and the manual's links."""

import os
from html import escape
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from tools.site.downloads import ARCHIVE, FOLDER, WHEEL
from tools.site.repository import Repository

MANUAL = "book/reference/running"
SECTION = "run-a-chapter"


def complete_the_manual(app: Sphinx, page: str, source: list[str]) -> None:
    """Make links of the two files' names, which only the site has, and name the repository."""
    if page != MANUAL:
        return
    for name in (WHEEL, ARCHIVE):
        link = f'<a href="../../{FOLDER}/{name}" download>{name}</a>'
        source[0] = source[0].replace(f"`{name}`", link)
    if repository := Repository.from_environment(os.environ):
        sentence = f"Or clone the repository, <{repository.address}>."
        source[0] = source[0].replace("<!-- repository -->", sentence)


def add_line(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if app.builder.name != "html" or tree is None:
        return
    path = page + Path(app.env.doc2path(page)).suffix
    parts = []
    if path.endswith(".ipynb"):
        notebook = context["pathto"](f"_sources/{path}", resource=True)
        manual = f"{context['pathto'](MANUAL)}#{SECTION}"
        parts.append(
            f'<a href="{notebook}" download>Download this notebook</a> and '
            f'<a href="{manual}">run it yourself</a>'
        )
    if repository := Repository.from_environment(os.environ):
        links = repository.links(path).items()
        parts += [f'<a href="{escape(address)}">{text}</a>' for text, address in links]
    if parts:
        line = f'<p class="run-line">{" · ".join(parts)}</p>'
        context["body"] = context["body"].replace("</h1>", f"</h1>\n{line}", 1)
