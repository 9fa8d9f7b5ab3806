"""The stored chapters in a JupyterLab of the test's own, on loopback."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress

import jupytext
import nbformat
import pytest
from playwright.sync_api import expect

from flexbook.live.markup import HINT
from tools.chapters import BOOK, environment, notebooks, shown

PATIENCE = 120_000  # ms; JupyterLab is slow to start beside other tests
OFFLINE = [
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(tmp_path):
    """The address of a server that shows a copy of the book."""
    shutil.copytree(BOOK, tmp_path / "book")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    own = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", *OFFLINE]
    command += ["--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    variables = environment() | {name: str(tmp_path / name) for name in own}
    with subprocess.Popen(command, cwd=tmp_path / "book", env=variables) as server:
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not list((tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")):
                assert server.poll() is None, "JupyterLab stopped"
                assert time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(20)
            server.kill()


def test_a_chapter_reads_cleanly_and_its_link_opens_another(browser, lab):
    page = browser.new_page(viewport={"width": 1200, "height": 1600})
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(lab), lambda route: route.abort())
    page.goto(f"{lab}/lab/tree/06-case-study.ipynb?token=test")
    notebook = page.locator(".jp-NotebookPanel:visible")

    answer = notebook.locator(".jp-Cell", has_text="cuts generation cost by 18.6%")
    expect(answer.locator(".jp-RenderedMarkdown")).to_be_visible(timeout=PATIENCE)
    expect(answer.locator(".jp-InputPlaceholder")).to_contain_text("# The answer")
    expect(answer.locator(".cm-editor")).not_to_be_visible()
    expect(notebook).not_to_contain_text("anchor:", use_inner_text=True)

    notebook.get_by_role("link", name="far below the real day").click()
    expect(page.get_by_role("heading", name="Data and method")).to_be_visible(timeout=PATIENCE)
    page.close()


def follow(page, link):
    """Click a link in an output, and return the page that shows its notebook.

    JupyterLab opens it in place if it has made the link one of its own, which it does not do for
    every fresh output. Any other opens in a new tab of the browser.
    """
    if "/files/" in link.get_attribute("href"):
        link.click()
        return page
    with page.context.expect_page(timeout=PATIENCE) as new_tab:
        link.click()
    return new_tab.value


@pytest.mark.parametrize("command", ["Trust Notebook", "Run All Cells"])
def test_the_hint_leads_to_a_live_market(browser, lab, command):
    page = browser.new_page(viewport={"width": 1200, "height": 1400})
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(lab), lambda route: route.abort())
    page.goto(f"{lab}/lab/tree/explore.ipynb?token=test")
    notebook = page.locator(".jp-NotebookPanel:visible")
    expect(notebook.get_by_text(HINT)).to_have_count(1, timeout=PATIENCE)
    expect(notebook.locator("tr", has_text="The counterexample")).to_contain_text("−$2.00")
    expect(notebook).not_to_contain_text("querySelector", use_inner_text=True)

    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle", timeout=PATIENCE)
    notebook.locator("h1").click()
    page.keyboard.press("ControlOrMeta+Shift+C")
    page.locator(".lm-CommandPalette-input").fill(command)
    page.locator(".lm-CommandPalette-itemLabel").get_by_text(command, exact=True).click()
    if command == "Trust Notebook":
        page.locator(".jp-Dialog .jp-mod-accept").click()

    slider = notebook.get_by_role("slider", name="Flexibility offered, α")
    for _ in range(5):
        slider.press("ArrowLeft")
    expect(notebook.locator(".story")).to_have_text("Shifting saves $1.00. No load loses.")
    # Outside a box, these letters would be JupyterLab's commands for cells.
    notebook.get_by_role("textbox", name="Name of load 1").press_sequentially("a dd x")
    expect(notebook.locator(".parties")).to_contain_text("a dd x")
    assert "market=" not in page.url
    page.keyboard.press("ControlOrMeta+Z")  # which brings back the preset's question
    expect(notebook.locator(".parties")).not_to_contain_text("a dd x")

    opened = follow(page, notebook.get_by_role("link", name="Read the counterexample"))
    expect(opened.get_by_role("heading", name="The counterexample")).to_be_visible(timeout=PATIENCE)
    page.context.close()


@pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
def test_jupyterlab_opens_a_notebook_that_is_newer_than_its_twin(path, tmp_path):
    stored = nbformat.read(shutil.copy(path, tmp_path), as_version=4)
    os.utime(shutil.copy(path.with_suffix(".py"), tmp_path), (1e9, 1e9))
    opened = jupytext.TextFileContentsManager(root_dir=str(tmp_path)).get(path.name)["content"]
    assert shown(opened.cells) == shown(stored.cells)
    collapsed = [[cell.metadata.get("jupyter") for cell in n.cells] for n in (opened, stored)]
    assert collapsed[0] == collapsed[1]
