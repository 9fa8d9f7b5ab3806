"""The parts of the live market, found as a reader finds them."""

from browser.conftest import settle

from flexbook.live.presets import book_presets

PAGE = "book/explore.html"
PRESETS = {preset.key: preset for preset in book_presets()}
ALPHA = "Flexibility offered, α"


def story(page):
    return page.locator(".live-market .story")


def cells(page, table, label):
    heading = page.get_by_role("rowheader", name=label, exact=True)
    return page.locator(f".live-market {table} tr", has=heading).locator("td")


def box(page, name):
    return page.get_by_role("textbox", name=name, exact=True)


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def button(page, name):
    return page.locator(".live-market").get_by_role("button", name=name, exact=True)


def click(page, name):
    button(page, name).click()


def exported(page):
    """The market of the page's Python, which is run whole."""
    settle(page)
    click(page, "As Python")
    names = {}
    exec(box(page, "The market as Python").input_value(), names)
    return names["market"]


def link(page):
    settle(page)
    click(page, "Copy link")
    return box(page, "The link").input_value()
