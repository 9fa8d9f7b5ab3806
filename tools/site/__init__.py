"""What the rendered site has beyond its chapters' text, as a Sphinx extension."""

from typing import Any

from sphinx.application import Sphinx

from tools.site import running, search


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always loads Thebe, which is unused here and logs an error on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}"
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", running.complete_the_manual)
    app.connect("doctree-read", search.index_places)
    app.connect("html-page-context", running.add_line)
    app.connect("html-page-context", _drop_thebe)
    return {"parallel_read_safe": True}
