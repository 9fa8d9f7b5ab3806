"""Finding a place in the rendered book, and reading it on a phone."""

import pytest
from browser.conftest import PHONE
from playwright.sync_api import expect

STUDY = "book/06-case-study.html"


@pytest.mark.parametrize(
    ("query", "chapter", "place"),
    [
        ("Lemma B.2", "07-proofs", ".admonition-title:has-text('Lemma B.2')"),
        ("Theorem 4.3", "04-mechanism", ".admonition-title:has-text('Theorem 4.3')"),
        ("Figure 2", "06-case-study", 'figure:has-text("Figure 2") img'),
        ("Table 1", "06-case-study", "table:has-text('Generation revenue')"),
        ("two-settlement", "8-designs", ":target:has-text('two-settlement')"),
    ],
)
def test_a_search_leads_first_to_the_place_itself(visit, query, chapter, place):
    page = visit("book/index.html", **PHONE)
    page.locator(".search-button:visible").first.tap()
    page.locator("input[type=search]:visible").fill(query)
    page.keyboard.press("Enter")
    with page.expect_navigation(url=f"**/{chapter}.html#*"):
        page.locator("#search-results li a").first.tap()
    page.evaluate("window.MathJax?.startup?.promise.then(() => document.fonts.ready).then(() => 1)")
    expect(page.locator(place).first).to_be_in_viewport(ratio=0.5)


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


@pytest.mark.parametrize(
    ("name", "heading"), [("book/03-counterexample.html", "bill"), (STUDY, "% change")]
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
    page.get_by_role("link", name="the scale of Table 1").click()
    expect(page.get_by_text("a factor of 12").first).to_be_in_viewport()
