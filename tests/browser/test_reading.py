"""Reading the rendered book, above all on a phone."""

import pytest
from browser.conftest import PHONE
from playwright.sync_api import expect

from tools.site.downloads import WHEEL

STUDY = "book/06-case-study.html"
LEDGER = "book/ledger.html"
TYPESET = "window.MathJax?.startup?.promise.then(() => document.fonts.ready).then(() => 1)"


def test_the_contents_close_when_an_entry_is_tapped(visit):
    page = visit(STUDY, **PHONE)
    page.locator(".secondary-toggle:visible").first.tap()
    entry = page.locator(".page-toc").get_by_role("link", name="Table 1").first
    entry.tap()
    expect(entry).not_to_be_in_viewport()
    expect(page.get_by_role("heading", name="Table 1")).to_be_in_viewport()


def test_a_figure_enlarges_by_touch_and_by_keyboard(visit):
    page = visit(STUDY, **PHONE)
    image, enlarged = page.locator("figure img").first, page.locator("dialog.enlarged img")
    image.tap()
    assert enlarged.bounding_box()["width"] > 2 * image.bounding_box()["width"]
    page.get_by_role("button", name="Close").tap()
    expect(enlarged).to_have_count(0)
    page.get_by_role("button", name="Enlarge").first.press("Enter")
    expect(enlarged).to_have_attribute("alt", image.get_attribute("alt"))
    page.keyboard.press("Escape")
    expect(enlarged).to_have_count(0)


def test_an_enlarged_figure_says_to_drag_and_keeps_the_readers_place(visit):
    page = visit(STUDY, **PHONE)
    page.evaluate(TYPESET)
    image = page.locator("figure img").nth(1)
    image.evaluate("node => node.scrollIntoView({block: 'center', behavior: 'instant'})")
    place = image.bounding_box()
    image.tap()
    expect(page.get_by_text("Drag sideways")).to_be_in_viewport()
    page.get_by_role("button", name="Close").tap()
    expect(page.locator("dialog.enlarged")).to_have_count(0)
    assert image.bounding_box() == pytest.approx(place, abs=1)


def test_the_drawer_opens_at_the_current_chapter(visit):
    page = visit("book/reference/limits.html", **PHONE)
    page.locator(".primary-toggle:visible").first.tap()
    expect(page.locator(".bd-sidenav a.current")).to_be_in_viewport()


def test_the_mechanisms_equation_tags_are_on_the_screen(visit):
    page = visit("book/04-mechanism.html", **PHONE)
    page.evaluate(TYPESET)
    equations = page.locator("div.math", has_text="(9a)")
    tags = [tag.bounding_box() for tag in equations.locator("mjx-mtd:has(> mjx-mtext)").all()]
    assert len(tags) == 3
    assert all(0 <= tag["x"] <= PHONE["width"] - tag["width"] for tag in tags)


def test_a_long_table_keeps_its_heading_row(visit):
    page = visit("book/reference/running.html", **PHONE)
    table = page.locator("article table", has_text="make sessions")
    table.locator("tr").nth(12).evaluate("row => row.scrollIntoView({behavior: 'instant'})")
    expect(table.locator("tbody tr").first).not_to_be_in_viewport()
    expect(table.locator("thead")).to_be_in_viewport()


@pytest.mark.parametrize(("screen", "share"), [(PHONE, 0.9), ({}, 0.45)], ids=["phone", "desk"])
def test_the_ledgers_evidence_has_room(visit, screen, share):
    row = visit(LEDGER, **screen).locator("#the-claims-ledger section tbody tr").first
    assert row.locator("td").last.bounding_box()["width"] > share * row.bounding_box()["width"]


def test_a_copied_example_runs_alone(visit):
    page = visit("book/reference/api.html", permissions=["clipboard-read", "clipboard-write"])
    example = page.locator(".highlight", has_text=">>> compare(").first
    example.hover()
    example.locator(".copybtn").click()
    expect(example.locator(".copybtn.success")).to_have_count(1)
    copied = page.evaluate("navigator.clipboard.readText()")
    assert ">>>" not in copied
    names = {}
    exec(copied, names)
    assert "market" in names


@pytest.mark.parametrize("screen", [PHONE, {}], ids=["phone", "desk"])
def test_run_it_yourself_lands_on_the_wheel(visit, screen):
    page = visit(STUDY, **screen)
    page.wait_for_load_state()
    page.get_by_role("link", name="run it yourself").click()
    expect(page.get_by_role("link", name=WHEEL)).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(
    ("name", "heading"), [("book/03-counterexample.html", "bill ($)"), (STUDY, "% change")]
)
def test_the_column_that_matters_shows_without_scrolling(visit, name, heading):
    page = visit(name, **PHONE)
    place = page.locator(f"thead th:text-is('{heading}')").first.bounding_box()
    assert place["x"] + place["width"] < 0.6 * PHONE["width"]


def test_table_1_has_the_papers_words(visit):
    page = visit(STUDY)
    expect(page.locator("#table-1 tbody th").first).to_have_text("Generation revenue")
    expect(page.locator("article table", has_text="_")).to_have_count(0)


def test_a_solution_shows_its_answer_before_its_code(visit):
    page = visit("book/03-counterexample.html")
    answer = page.locator(".tag_solution").get_by_text("that can leave the second hour")
    code = page.get_by_text("The solution's code").first
    expect(answer).to_be_hidden()
    expect(code).to_be_hidden()
    page.locator(".tag_solution summary").first.click()
    expect(answer).to_be_visible()
    code.click()
    first_code = page.locator(".tag_solution-code pre").first
    assert answer.bounding_box()["y"] < first_code.bounding_box()["y"]


def test_the_scale_of_table_1_leads_to_the_factor_of_12(visit):
    page = visit("book/index.html")
    page.get_by_role("link", name="12 times too large").click()
    expect(page.get_by_text("a factor of 12").first).to_be_in_viewport()
