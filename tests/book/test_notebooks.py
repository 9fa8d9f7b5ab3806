import re
from urllib.parse import unquote

import jupytext
import nbformat
import pytest
import yaml

from tools import check
from tools.chapters import (
    BOOK,
    COLLAPSED,
    README_FIGURE,
    ROOT,
    cells,
    first_image,
    notebooks,
)
from tools.install_check import CHECK, with_check
from tools.myst import heading_anchor

# A role, a directive or a label; or an escaped dollar, which JupyterLab may take for maths.
RAW = re.compile(r"\{[\w:-]+\}`|^\s*(?::::|```\{)|^\([\w-]+\)=|(?<!<span>)\\\$", re.MULTILINE)
LINK = re.compile(r'(?<!\\)\]\(((?:[^\s()]|\([^\s()]*\))+)(?: "\w+")?\)')
each_chapter = pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def markdown(notebook):
    """Every Markdown cell and Markdown output."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield cell.source
        for output in cell.get("outputs", []):
            yield output.get("data", {}).get("text/markdown", "")


def headings(path):
    texts = markdown(read(path)) if path.suffix == ".ipynb" else [path.read_text("utf-8")]
    return {heading_anchor(h) for text in texts for h in re.findall(r"^#{1,3} (.+)", text, re.M)}


@each_chapter
def test_notebook_and_text_twin_agree(path):
    assert cells(read(path)) == cells(jupytext.read(path.with_suffix(".py"), fmt="py:percent"))


@each_chapter
def test_each_code_cell_was_executed_in_order(path):
    code = [cell for cell in read(path).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "parameters" in code[0].metadata.get("tags", [])
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in code) == 1
    assert not [output for cell in code for output in cell.outputs if output.output_type == "error"]


@each_chapter
def test_without_flexlib_a_chapter_says_what_to_install(path, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    parameters, set_up = [cell.source for cell in read(path).cells if cell.cell_type == "code"][:2]
    assert "import " not in parameters + set_up.partition(CHECK)[0]
    with pytest.raises(ImportError, match=r"needs flexlib.*pip install"):
        exec(set_up, {})


def test_a_new_chapter_gets_the_check_once_and_before_its_imports():
    twin = "# %% [markdown]\n# from here import it\n\n# %%\n# Set-up\nimport flexlib\n"
    assert with_check(with_check(twin)) == twin.replace("import flexlib", f"{CHECK}import flexlib")


@each_chapter
def test_each_image_has_an_account_for_nbval(path):
    bundles = [o.get("data", {}) for cell in read(path).cells for o in cell.get("outputs", [])]
    assert all("#" in data["text/plain"] for data in bundles if "image/png" in data)


@each_chapter
def test_no_raw_myst_shows(path):
    assert [found for text in markdown(read(path)) for found in RAW.findall(text)] == []


@pytest.mark.parametrize(
    "text",
    ["{ref}`a`", "{glue:text}`a`", "(a)=", ":::{note}", "```{figure} a", r"\$1 or \$2", "a\n:::"],
)
def test_raw_myst_is_recognised(text):
    assert RAW.search(text)


@each_chapter
def test_each_link_leads_somewhere_in_jupyter(path):
    links = {link for text in markdown(read(path)) for link in LINK.findall(text)}
    broken = []
    for link in (link for link in links if "://" not in link):
        name, _, fragment = unquote(link).partition("#")
        target = path.parent / name if name else path
        if not target.is_file() or (fragment and fragment not in headings(target)):
            broken.append(link)
    assert broken == []


@each_chapter
def test_a_page_that_names_problem_1_links_to_it(path):
    text = " ".join(markdown(read(path))).lower()
    if path.stem != "02-market":
        assert "problem (1)" not in text or "02-market.ipynb#the-dispatch" in text


@each_chapter
def test_collapsed_cells_have_a_label(path):
    for cell in (cell for cell in read(path).cells if cell.cell_type == "code"):
        tags = set(cell.metadata.get("tags", []))
        assert tags <= COLLAPSED | {"parameters", "nbval-ignore-output", *check.RESULTS}
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == bool(
            tags & COLLAPSED
        )
        assert not tags & COLLAPSED or cell.source.startswith("# "), cell.source


@each_chapter
def test_each_figure_has_alt_text_and_a_caption(path):
    for cell in read(path).cells:
        outputs = cell.get("outputs", [])
        for position, output in enumerate(outputs):
            if "image/png" in output.get("data", {}):
                assert len(output.metadata["image/png"]["alt"].split()) >= 8
                assert "text/markdown" in outputs[position + 1].data


def test_every_page_is_in_the_table_of_contents():
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    listed = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    pages = {path.with_suffix("") for path in [*notebooks(), *BOOK.rglob("*.md")]}
    assert {(ROOT / name).with_suffix("") for name in listed} == pages


def test_the_readme_shows_the_landing_pages_figure():
    assert README_FIGURE.read_bytes() == first_image(read(BOOK / "index.ipynb"))
