"""The released chapters, read from git's history, on today's packages."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from released.releases import book_files, git

from tools.chapters import ROOT, environment


def parameters(notebook):
    values = {}
    cell = next(c for c in notebook.cells if "parameters" in c.metadata.get("tags", []))
    exec(cell.source, {}, values)
    return values.keys()


def anchors(text):
    return set(re.findall(r"(?:anchor: |^(?:# )?\((?=[\w-]+\)=$))([\w-]+)", text, re.MULTILINE))


@pytest.mark.parametrize(("release", "name"), book_files(".ipynb"))
def test_a_downloaded_chapter_runs_and_its_parameters_remain(release, name, tmp_path):
    released = nbformat.reads(git("show", f"{release}:{name}"), as_version=4)
    assert parameters(released) <= parameters(nbformat.read(ROOT / name, as_version=4))
    NotebookClient(released, kernel_name="python3").execute(cwd=str(tmp_path), env=environment())
    assert any(cell.get("outputs") for cell in released.cells)


@pytest.mark.parametrize(("release", "name"), book_files(".py", ".md"))
def test_a_pages_anchors_remain(release, name):
    sources = (ROOT / Path(name).with_suffix(kind) for kind in (".py", ".md"))
    (source,) = (path for path in sources if path.exists())
    assert anchors(git("show", f"{release}:{name}")) <= anchors(source.read_text("utf-8"))
