import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import nbformat
import pytest
from browser.conftest import PHONE, settle
from playwright.sync_api import expect

from tools.book import HTML
from tools.chapters import BOOK, cells, execute, notebooks

SOURCES = [*notebooks(), *BOOK.rglob("*.md")]
PAGES = sorted(f"book/{path.relative_to(BOOK).with_suffix('.html')}" for path in SOURCES)
# The text that a reader sees, without code and without typeset maths.
PROSE = """() => {
  const copy = document.querySelector("article").cloneNode(true);
  copy.querySelectorAll("pre, code, script, style, mjx-container").forEach((node) => node.remove());
  return copy.textContent;
}"""
# Each table, equation or code that is cut off with no sign, or that loses its labels when scrolled.
UNSIGNED = """() => {
  const faults = [];
  for (const code of document.querySelectorAll("article pre")) {
    const cut = code.checkVisibility() && code.scrollWidth > code.clientWidth + 1;
    const signed = code.previousElementSibling?.matches(".scroll-sign");
    if (cut && !signed) faults.push(`unsigned code: ${code.textContent.slice(0, 60)}`);
  }
  for (const content of document.querySelectorAll("article :is(table, mjx-container)")) {
    const inTable = content.parentNode.closest("table");
    const box = content.closest(".flexlib-table, .pst-scrollable-table-container, .math");
    if (!box || inTable || !content.checkVisibility()) continue;
    const signed = box.previousElementSibling?.matches(".scroll-sign");
    const edges = box.getBoundingClientRect();
    const fault = (what) => faults.push(`${what}: ${content.textContent.slice(0, 60)}`);
    const shows = (part) => {
      const { left, right } = part.getBoundingClientRect();
      return left >= edges.left - 5 && right <= edges.right + 5;
    };
    if (edges.right > innerWidth) fault("past the page");
    const whole = content.matches("table") ? content : content.querySelector("mjx-math");
    if (signed && whole.getBoundingClientRect().width < edges.width - 1) fault("a needless sign");
    if (shows(whole)) continue;
    if (!signed) fault("no sign");
    box.scrollLeft = box.scrollWidth;
    const cells = [...(content.querySelector("tbody tr")?.cells ?? [])];
    const label = cells.findLast((cell) => cell.tagName === "TH") ?? cells[0];
    if (label && !(shows(label) && label.offsetWidth < 0.7 * edges.width)) fault("no labels");
    box.scrollLeft = 0;
  }
  return faults;
}"""


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def target(url):
    return Path(url2pathname(urlparse(url).path)), unquote(urlparse(url).fragment)


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, name):
    page = visit(name, **PHONE)

    if page.locator("article .math").count():
        page.evaluate("MathJax.startup.promise.then(() => true)")
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
    expect(page.locator("mjx-merror")).to_have_count(0)
    assert not re.findall(
        r"\\[a-zA-Z(\[$]+|\{(?:glue|ref|cite)[\w:]*\}|:::|\*\*", page.evaluate(PROSE)
    )

    for image in page.locator("article img").all():
        assert image.evaluate("image => image.naturalWidth") > 0
        assert len(image.get_attribute("alt").split()) >= 8

    links = page.eval_on_selector_all("a[href]", "links => links.map((link) => link.href)")
    for path, fragment in {target(url) for url in links if url.startswith("file:")}:
        assert path.is_file()
        assert not fragment or fragment in anchors(path), f"{path.name}#{fragment}"

    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    page.evaluate("document.fonts.ready.then(() => true)")
    settle(page)  # the boxes are measured,
    settle(page)  # and again once their signs and labels are in place
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(UNSIGNED) == []
    expect(page.locator("article .enlarge")).to_have_count(page.locator("article img").count())

    if (source := (BOOK.parent / name).with_suffix(".ipynb")).exists():
        local = (url for url in links if url.startswith("file:"))
        (download,) = {target(url)[0] for url in local if url.endswith(".ipynb")}
        expect(page.locator("article .run-line a[download]")).to_have_count(1)
        expect(page.locator("article pre", has_text="needs flexlib")).to_have_count(0)
        stored = nbformat.read(source, 4)
        assert cells(nbformat.read(download, 4)) == cells(stored)
        outputs = str([cell.get("outputs") for cell in stored.cells])
        expect(page.locator("article .flexlib-table")).to_have_count(outputs.count("flexlib-table"))
        expect(page.locator("article .caption-number")).to_have_count(outputs.count("'alt':"))


def test_a_table_cut_off_in_silence_is_found(visit):
    page = visit("book/06-case-study.html", **PHONE)
    expect(page.locator(".scroll-sign").first).to_be_visible()
    page.add_style_tag(content=".row-label { position: static !important; }")
    faults = page.evaluate(f"""() => {{
      document.querySelectorAll(".scroll-sign").forEach((sign) => sign.remove());
      return ({UNSIGNED})();
    }}""")
    assert {fault.partition(":")[0] for fault in faults} == {
        "no sign",
        "no labels",
        "unsigned code",
    }


def test_the_root_leads_to_the_landing_page(visit):
    expect(visit("index.html").locator("article h1")).to_contain_text("Pricing flexibility")


def test_the_menu_opens_on_a_phone(visit):
    page = visit("book/index.html", **PHONE)
    link = page.locator(".bd-sidebar-primary").get_by_role("link", name="The mechanism (§4")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.tap()
    link.tap()
    expect(page.locator("article h1")).to_contain_text("The mechanism")


def test_a_downloaded_chapter_runs():
    download = nbformat.read(HTML / "_sources" / "book" / "03-counterexample.ipynb", 4)
    for cell in download.cells:
        cell.get("outputs", []).clear()
    assert "by formula" in str(execute(download))
