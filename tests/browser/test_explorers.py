from dataclasses import replace

import pytest
from browser import test_jupyterlab
from playwright.sync_api import expect

from flexbook.display.prose import number
from flexbook.explorer import HINT
from flexlib.study import builtin_day, load_scenario, run_study

PAGE = "book/explore.html"
lab, PATIENCE = test_jupyterlab.lab, test_jupyterlab.PATIENCE


def pictures(explorer):
    return [picture.inner_html() for picture in explorer.locator("svg").all()]


def test_alpha_by_keyboard_across_the_jump(visit):
    page = visit(PAGE)
    explorer = page.locator("#alpha-explorer")
    explorer.get_by_role("slider").press("Home")
    for _ in range(10):
        page.keyboard.press("ArrowRight")
    expect(explorer.get_by_role("slider")).to_have_attribute("aria-valuetext", "0.50")
    expect(explorer).to_contain_text("$5.00 in the standard market and $5.00 under the mechanism")
    before = pictures(explorer)

    page.keyboard.press("ArrowRight")
    expect(explorer).to_contain_text("$8.00 in the standard market and $5.00 under the mechanism")
    changed = [old != new for old, new in zip(before, pictures(explorer), strict=True)]
    assert changed == [False, True, True]  # the same dispatch; another price and bill


def test_the_day_by_keyboard_shows_what_flexlib_computes(visit):
    page = visit(PAGE)
    explorer = page.locator("#day-explorer")
    before = pictures(explorer)
    explorer.get_by_role("slider", name="Renewable scale").press("End")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")

    scenario = replace(load_scenario("stated"), renewable_scale=3, amplitude=0.2)
    table = run_study(builtin_day(), scenario).table()
    expected = [number(dollars, "$,.0f") for dollars in table["flexible"]]
    expect(explorer.locator("tr > td:nth-child(3)")).to_have_text(expected)
    assert all(old != new for old, new in zip(before, pictures(explorer), strict=True))


def test_every_setting_draws(visit):
    broken = visit(PAGE).evaluate("""() => {
      const explorer = document.querySelector("#day-explorer"), seen = new Set();
      const [scale, band] = explorer.querySelectorAll("input");
      let broken = 0;
      for (let a = 0; a <= scale.max; a++) for (let b = 0; b <= band.max; b++) {
        [scale.value, band.value] = [a, b];
        band.dispatchEvent(new Event("input"));
        seen.add(explorer.dataset.view);
        broken += /NaN|undefined|Infinity/.test(explorer.innerHTML);
      }
      return [broken, seen.size - (+scale.max + 1) * (+band.max + 1)];
    }""")
    assert broken == [0, 0]


@pytest.mark.parametrize("name", ["alpha-explorer", "day-explorer"])
def test_by_touch_on_a_phone(visit, name):
    explorer = visit(PAGE, width=400, has_touch=True, is_mobile=True).locator(f"#{name}")
    before = explorer.locator(".summary").inner_text()
    explorer.get_by_role("slider").first.tap(position={"x": 5, "y": 16})
    expect(explorer.locator(".summary")).not_to_have_text(before)
    assert explorer.evaluate("node => node.scrollWidth <= node.clientWidth")


def test_print_keeps_the_figures_and_drops_the_sliders(visit):
    page = visit(PAGE)
    page.emulate_media(media="print")
    expect(page.locator(".flexlib-explorer input:visible")).to_have_count(0)
    expect(page.locator(".flexlib-explorer svg:visible")).to_have_count(7)
    expect(page.locator("#alpha-explorer label")).to_contain_text("0.75")


def test_without_scripts_a_table_shows(visit):
    expect(visit(PAGE).locator(".flexlib-explorer .still")).to_have_count(0)
    page = visit(PAGE, java_script_enabled=False)
    expect(page.locator("#alpha-explorer")).to_contain_text(HINT, use_inner_text=True)
    row = page.locator("#day-explorer tr", has_text="× 2.2")
    expect(row.locator("td").nth(3)).to_have_text("18.6%")


@pytest.mark.parametrize("command", ["Trust Notebook", "Run All Cells"])
def test_in_jupyterlab_the_hint_leads_to_working_sliders(browser, lab, command):
    page = browser.new_page(viewport={"width": 1200, "height": 2400})
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(lab), lambda route: route.abort())
    page.goto(f"{lab}/lab/tree/explore.ipynb?token=test")
    notebook = page.locator(".jp-NotebookPanel:visible")
    expect(notebook.get_by_text(HINT)).to_have_count(2, timeout=PATIENCE)
    expect(notebook.locator("tr", has_text="× 2.2")).to_contain_text("18.6%")
    expect(notebook).not_to_contain_text("querySelector", use_inner_text=True)

    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle", timeout=PATIENCE)
    notebook.locator("h1").click()
    page.keyboard.press("ControlOrMeta+Shift+C")
    page.locator(".lm-CommandPalette-input").fill(command)
    page.locator(".lm-CommandPalette-itemLabel").get_by_text(command, exact=True).click()
    if command == "Trust Notebook":
        page.locator(".jp-Dialog .jp-mod-accept").click()

    expect(notebook.get_by_role("slider")).to_have_count(3, timeout=PATIENCE)
    expect(notebook.get_by_text(HINT)).to_have_count(0)
    slider = notebook.get_by_role("slider", name="Flexibility α")
    for _ in range(5):
        slider.press("ArrowLeft")
    expect(slider).to_have_attribute("aria-valuetext", "0.50")
    expect(notebook).to_contain_text("$5.00 in the standard market")
    page.close()
