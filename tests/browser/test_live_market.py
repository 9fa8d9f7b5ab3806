"""The live market on the Explore page, as a reader uses it."""

import json
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
import pytest
from browser.conftest import PHONE
from playwright.sync_api import expect

import flexlib
from flexbook.display.prose import number
from flexbook.live.markup import DESIGNS, HINT
from flexbook.live.presets import book_presets
from flexlib.study import build_market, builtin_day, load_scenario

PAGE = "book/explore.html"
PRESETS = {preset.key: preset for preset in book_presets()}
ALPHA = "Flexibility offered, α"
MARKUP = '<img src=x onerror="alert(1)">\\"'


def address(market="counterexample", **parts):
    fields = {key: value if key == "design" else json.dumps(value) for key, value in parts.items()}
    return f"{PAGE}#{urlencode({'market': market} | fields)}"


def story(page):
    return page.locator(".live-market .story")


def cells(page, table, label):
    heading = page.get_by_role("rowheader", name=label, exact=True)
    return page.locator(f".live-market {table} tr", has=heading).locator("td")


def box(page, name):
    return page.get_by_role("spinbutton", name=name, exact=True)


def click(page, name):
    page.locator(".live-market").get_by_role("button", name=name, exact=True).click()


def exported(page):
    """The market of the page's Python, which is run whole."""
    click(page, "As Python")
    names = {}
    exec(page.get_by_role("textbox", name="The market as Python").input_value(), names)
    return names["market"]


def test_by_keyboard_across_the_jump(visit):
    page = visit(PAGE)
    page.get_by_role("slider", name=ALPHA).press("Home")
    expect(story(page)).to_contain_text("No load offers to move")
    for _ in range(10):
        page.keyboard.press("ArrowRight")
    expect(box(page, ALPHA)).to_have_value("0.5")
    expect(story(page)).to_have_text("Shifting saves $1.00. No load loses.")
    before = [plot.inner_html() for plot in page.locator(".plots svg").all()]

    page.keyboard.press("ArrowRight")
    expect(story(page)).to_contain_text("“load” loses $2.00: the offer to shift lifts the price")
    expect(story(page)).to_contain_text("in hour 1 from $1 to $2")
    after = [plot.inner_html() for plot in page.locator(".plots svg").all()]
    assert (after[0] == before[0], after[1] == before[1]) == (True, False)  # only the price moves

    page.get_by_role("button", name="Two-settlement").press("Enter")
    expect(story(page)).to_contain_text("the loads gain nothing")


@pytest.mark.parametrize(
    ("key", "said"),
    [
        ("counterexample", "“load” loses $2.00"),
        ("free-rider", "“homes” gains $80.00 without moving"),
        ("narrow-step", "5% of what the other designs save"),
        ("level-prices", "their shift levels the prices"),
        ("caiso", "93.9% of what the other designs save"),
    ],
)
def test_a_preset_answers_its_question_with_flexlibs_numbers(visit, key, said):
    page = visit(PAGE)
    click(page, PRESETS[key].title)
    expect(story(page)).to_contain_text(said)
    expect(page.locator(".question:visible a")).to_have_text(PRESETS[key].chapter)

    market, opening = exported(page), PRESETS[key].opening_market()
    for name in ("cost", "capacity", "baseline", "lower", "upper"):
        assert np.allclose(getattr(market, name), getattr(opening, name), rtol=0, atol=2e-3)
    load = market.loads[-1].name
    bills = [flexlib.clear(market, design=design).loads.loc[load] for design in DESIGNS]
    shown = cells(page, ".parties", load).all_inner_texts()
    gains = [float(text.replace("−", "-").replace("$", "").replace(",", "")) for text in shown]
    expected = [bill["baseline_bill"] - bill["net_bill"] for bill in bills]
    assert gains == pytest.approx(expected, abs=0.501 if key == "caiso" else 0.00501)


def test_the_days_dials_are_the_case_studys_settings(visit):
    page = visit(f"{PAGE}#the-caiso-day")  # a section of the released page
    box(page, "Renewable scale").fill("2.6")
    box(page, "Amplitude of the bands, α").fill("0.4")
    scenario = replace(load_scenario(), renewable_scale=2.6, amplitude=0.4)
    market = build_market(builtin_day(), scenario)
    savings = [number(flexlib.clear(market, design=name).saving, "$,.0f") for name in DESIGNS]
    expect(cells(page, ".glance", "Saving")).to_have_text(savings)


def test_edits_reach_the_python_and_the_link(visit):
    page = visit(PAGE)
    click(page, "Add a generator")
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.type("wind")
    box(page, "wind, offer, all the time").fill("-3")
    page.get_by_role("checkbox", name="wind, capacity varies").check()
    click(page, "Add an hour")
    box(page, "wind, capacity, hour 3").fill("7.5")
    click(page, "Add a load")
    click(page, "Remove load")
    click(page, "16 rounds")

    market = exported(page)
    assert [bid.name for bid in market.generators + market.loads] == ["generator", "wind", "load 2"]
    assert market.cost.T.tolist() == [[1, 2, 2], [-3, -3, -3]]
    assert market.capacity[2].tolist() == [3, 7.5]

    click(page, "Copy link")
    link = page.get_by_role("textbox", name="The link").input_value()
    expect(page).to_have_url(link)
    other = visit(f"{PAGE}#{link.partition('#')[2]}")
    assert other.locator(".results").inner_text() == page.locator(".results").inner_text()


def test_after_back_the_controls_and_the_plots_agree(visit):
    page = visit(PAGE)
    box(page, ALPHA).fill("0.25")
    expect(story(page)).to_contain_text("saves $0.50")
    plots = page.locator(".plots").inner_html()

    def as_left():
        expect(story(page)).to_contain_text("saves $0.50")
        expect(page.get_by_role("slider", name=ALPHA)).to_have_value("0.25")
        expect(box(page, ALPHA)).to_have_value("0.25")
        assert page.locator(".plots").inner_html() == plots

    page.get_by_role("link", name="Read the counterexample").click()
    expect(page.locator("article h1")).to_contain_text("The counterexample")
    page.wait_for_load_state()  # leaving sooner would cancel its scripts, and so fail the test
    page.go_back()
    as_left()
    click(page, "The free rider")
    expect(story(page)).to_contain_text("homes")
    page.go_back()
    as_left()


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("generator, capacity, all the time", "1", "in hour 1 the baselines need 2 MW"),
        ("load, baseline, all the time", "-1", "The baseline of “load” must be a number from 0"),
        ("generator, offer, hour 2", "", "The offer of “generator” must be a number"),
        (ALPHA, "1e9", "α must be a number from 0 to 10"),
    ],
)
def test_bad_bids_get_a_message_and_no_stale_result(visit, name, typed, message):
    page = visit(PAGE)
    before = box(page, name).input_value()
    box(page, name).fill(typed)
    expect(story(page)).to_contain_text(message)
    expect(page.locator(".live-market :is(tbody td, .plots svg):visible")).to_have_count(0)
    box(page, name).fill(before)
    expect(story(page)).to_contain_text("“load” loses $2.00")


BROKEN = {
    "no market called “nowhere”": address("nowhere"),
    "“loads” is cut short": address(loads=[0])[:-3],
    "no design “toString”": address(design="toString"),
    "unknown part “beta”": address(beta=1),
    "from 1 to 12 generators": address(generators=[0] * 13),
    "from 1 to 8 intervals": address(intervals=10**9),
    "takes 288 intervals": address("caiso", intervals=2),
    "Each load needs a name": address(loads=[None, 7]),
    "Two loads have the name": address(loads=[0, 0]),
    "does not fit": address(generators=[{"name": "a", "cost": [1], "capacity": 3}]),
    "must be a number": address(generators=[{"name": "a", "cost": "1", "capacity": 3}]),
    "a profile that this market does not have": address(
        "caiso", generators=[{"name": "a", "cost": 1, "capacity": {"profile": "x()", "times": 1}}]
    ),
    "at most 20,000 characters": address(loads=[0] * 6000),
}


def test_a_broken_address_gets_a_message_and_the_first_preset(visit):
    page = visit(address("nowhere"))
    for message, link in BROKEN.items():
        page.evaluate("(fragment) => (location.hash = fragment)", link.partition("#")[2])
        expect(page.locator(".live-market .notice")).to_contain_text(message)
        expect(story(page)).to_contain_text("“load” loses $2.00")


def test_a_name_stays_text(visit):
    page = visit(address(loads=[{"name": MARKUP, "baseline": 2, "down": 2, "up": 2}]))
    expect(story(page)).to_contain_text(f"“{MARKUP}” loses")
    expect(page.locator(".live-market img")).to_have_count(0)
    assert exported(page).loads[0].name == MARKUP


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_on_a_phone_the_result_stays_in_view_while_one_drags(visit, scheme):
    page = visit(PAGE, **PHONE, color_scheme=scheme)
    slider = page.get_by_role("slider", name="load, room up")
    slider.evaluate("node => node.scrollIntoView({block: 'end', behavior: 'instant'})")
    place = slider.bounding_box()
    touch, y = page.context.new_cdp_session(page), place["y"] + place["height"] / 2
    for kind, share in [("touchStart", 0.4), ("touchMove", 0.25), ("touchMove", 0.1)]:
        point = {"x": place["x"] + share * place["width"], "y": y}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})

    expect(story(page)).to_contain_text("No load loses")
    assert slider.bounding_box() == place
    glance, bar = (page.locator(s).bounding_box() for s in (".glance", ".bd-header-article"))
    assert bar["y"] + bar["height"] - 1 <= glance["y"] < glance["y"] + glance["height"] < y
    colours = "node => ['color', 'backgroundColor'].map((key) => getComputedStyle(node)[key])"
    assert page.locator(".glance").evaluate(colours) == page.locator("body").evaluate(colours)


def test_on_a_phone_every_preset_and_sentence_fits(visit):
    page = visit(PAGE, **PHONE)
    fits = "node => node.scrollWidth <= node.clientWidth && node.scrollHeight <= node.clientHeight"
    for preset in PRESETS.values():
        click(page, preset.title)
        for design in DESIGNS:
            page.locator(f"button[data-design={design}]").tap()
            assert story(page).evaluate(fits), (preset.key, design)
            assert page.locator(".glance").evaluate(fits), (preset.key, design)


def test_print_keeps_the_results_and_drops_the_sliders(visit):
    page = visit(PAGE)
    page.emulate_media(media="print")
    expect(page.get_by_role("slider")).to_have_count(0)
    expect(page.locator(".plots svg:visible")).to_have_count(2)
    expect(box(page, ALPHA)).to_have_value("0.75")


def test_without_scripts_a_table_shows(visit):
    expect(visit(PAGE).locator(".live-market .still")).to_have_count(0)
    page = visit(PAGE, java_script_enabled=False)
    expect(page.locator(".live-market")).to_contain_text(HINT, use_inner_text=True)
    row = page.locator(".live-market tr", has_text="The counterexample")
    expect(row.locator("td")).to_have_text(["−$2.00", "+$1.00", "$0.00", "+$0.94"])
