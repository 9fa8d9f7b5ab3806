import json
import os
import shutil
from pathlib import Path

import jupytext
import nbformat
import pytest
import yaml

from tools.chapters import BOOK, README_FIGURE, ROOT, cells, execute, first_image, notebooks

PARAMETERS = Path(__file__).with_name("parameters")
each_chapter = pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def shown(notebook):
    """All output but the images."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [
        output.get("text") or {k: v for k, v in output.data.items() if k != "image/png"}
        for output in outputs
    ]


@each_chapter
def test_notebook_and_text_twin_agree(path):
    assert cells(read(path)) == cells(jupytext.read(path.with_suffix(".py"), fmt="py:percent"))


@each_chapter
def test_jupyterlab_opens_a_notebook_that_is_newer_than_its_twin(path, tmp_path):
    shutil.copy(path, tmp_path)
    os.utime(shutil.copy(path.with_suffix(".py"), tmp_path), (1e9, 1e9))
    opened = jupytext.TextFileContentsManager(root_dir=str(tmp_path)).get(path.name)["content"]
    assert shown(opened) == shown(read(path))


@each_chapter
def test_each_code_cell_was_executed_in_order(path):
    code = [cell for cell in read(path).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "parameters" in code[0].metadata.get("tags", [])
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in code) == 1
    assert not [output for cell in code for output in cell.outputs if output.output_type == "error"]


@each_chapter
def test_each_image_has_an_account_for_nbval(path):
    bundles = [o.get("data", {}) for cell in read(path).cells for o in cell.get("outputs", [])]
    assert all("#" in data["text/plain"] for data in bundles if "image/png" in data)


@each_chapter
def test_runs_with_other_parameters(path):
    parameters = json.loads((PARAMETERS / f"{path.stem}.json").read_text())
    stored, defaults = read(path), {}
    exec(next(cell for cell in stored.cells if cell.cell_type == "code").source, defaults)
    assert parameters
    assert any(defaults[name] != value for name, value in parameters.items())
    assert parameters.keys() <= defaults.keys()
    assert shown(execute(read(path), parameters)) != shown(stored)


def test_the_case_study_takes_a_measured_file(measured_days):
    given = {"measured_file": str(measured_days / "20200702.csv")}
    assert "$966,444" in str(shown(execute(read(BOOK / "06-case-study.ipynb"), given)))


def test_every_page_is_in_the_table_of_contents():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    listed = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    pages = {path.with_suffix("") for path in [*notebooks(), *BOOK.rglob("*.md")]}
    assert {(ROOT / name).with_suffix("") for name in listed} == pages


def test_the_readme_shows_the_landing_pages_figure():
    assert README_FIGURE.read_bytes() == first_image(read(BOOK / "index.ipynb"))
