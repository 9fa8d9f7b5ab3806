"""What the rendered site has beyond its chapters' text, as a Sphinx extension."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from tools.site import running, search


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always loads Thebe, which is unused here and logs an error on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}"
    ]


def _add_templates(app: Sphinx, config: Config) -> None:
    config.templates_path.append(str(Path(__file__).parent))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", running.complete_the_manual)
    app.connect("config-inited", _add_templates)
    app.connect("html-page-context", running.add_line)
    app.connect("html-page-context", _drop_thebe)
    app.connect("html-page-context", search.collect)
    app.connect("build-finished", search.write_index)
    return {"parallel_read_safe": True, "parallel_write_safe": False}
