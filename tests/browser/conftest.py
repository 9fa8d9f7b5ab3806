import pytest

from tools.book import HTML
from tools.browser import chromium

PHONE = {"width": 390, "has_touch": True, "is_mobile": True}


def settle(page):
    """Wait until the last change is drawn."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def visit(browser):
    """Open a page from file://. The test fails on any outside request or script error."""
    assert (HTML / "index.html").exists(), "run `make book` first"
    problems, contexts = [], []

    def gate(route):
        if route.request.url.startswith("file:"):
            route.continue_()
        else:
            problems.append(f"outside request: {route.request.url}")
            route.abort()

    def open_page(name, width=1280, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, **options))
        page = contexts[-1].new_page()
        page.route(lambda url: not url.startswith("file:"), gate)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        if options.get("java_script_enabled", True):  # else the browser refuses to load scripts
            page.on("requestfailed", lambda request: problems.append(f"failed: {request.url}"))
        page.goto(f"{HTML.as_uri()}/{name}")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
