"""A search leads to the place itself, and marks it."""

from urllib.parse import urlencode

import pytest
from browser.conftest import PHONE
from playwright.sync_api import expect


def results(visit, query, **screen):
    page = visit(f"search.html?{urlencode({'q': query})}", **screen)
    return page, page.locator("#search-results li a")


@pytest.mark.parametrize(
    ("query", "chapter", "passage"),
    [
        ("Lemma B.2", "07-proofs", "Lemma B.2"),
        ("Theorem 4.3", "04-mechanism", "Theorem 4.3"),
        ("Theorem 4.3 (iv)", "04-mechanism", "(iv) no load pays more"),
        ("Figure 2", "06-case-study", "Demand moves into the sun"),
        ("Table 1", "06-case-study", "Table 1"),
        ("surplus", "04-mechanism", "surplus"),
        ("flexibility price", "04-mechanism", "pays all of it out"),
        ("shadow price", "02-market", "dual"),
        ("two-settlement", "8-designs", "The fifth design is two-settlement"),
        ("shift_cost", "10-real-loads", "If it bids that shift_cost"),
        ("VCG", "2-honesty", "Vickrey–Clarke–Groves"),
        ("one price", "10b-real-bids", "The one-price rule goes further"),
        ("compare", "api", "flexlib.compare("),
    ],
)
def test_the_place_that_defines_a_term_comes_first(visit, query, chapter, passage):
    page, links = results(visit, query, **PHONE)
    with page.expect_navigation(url=f"**/{chapter}.html?*"):
        links.first.tap()
    expect(page.locator(".found")).to_contain_text(passage)
    expect(page.locator(".found")).to_be_in_viewport(ratio=0.5)


def test_every_result_scrolls_to_its_match_and_marks_it(visit):
    page, links = results(visit, "congestion rent", **PHONE)
    addresses = links.evaluate_all("links => links.map((link) => link.href)")
    assert len(addresses) > 5
    for address in addresses:
        page.goto(address)
        expect(page.locator(".found mark").first).to_be_in_viewport()
        page.go_back()


@pytest.mark.parametrize(
    ("screen", "opener"), [(PHONE, ".search-button"), ({}, ".search-button-field")]
)
def test_the_search_box_leads_to_the_results(visit, screen, opener):
    page = visit("book/index.html", **screen)
    page.locator(f"{opener}:visible").first.click()
    page.locator("input[type=search]:visible").fill("rider")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results li").first).to_contain_text("The free rider")


@pytest.mark.parametrize("query", ["no such words anywhere zzz", "<img src=x> (*["])
def test_a_search_that_finds_nothing_says_so(visit, query):
    page, links = results(visit, query)
    expect(page.locator("#search-results")).to_have_text(f"The book has no “{query}”.")
    expect(links).to_have_count(0)
