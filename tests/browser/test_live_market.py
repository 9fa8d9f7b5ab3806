"""What the live market shows and says."""

import re
from dataclasses import replace

import numpy as np
import pytest
from browser.conftest import PHONE, settle
from browser.live import ALPHA, PAGE, PRESETS, box, cells, click, exported, slider, story
from playwright.sync_api import expect

import flexlib
from flexbook.display.prose import number
from flexbook.live.markup import DESIGNS, HINT
from flexlib.study import build_market, builtin_day, load_scenario

# Each label of a plot that passes the plot's edge.
CLIPPED = """(labels) => labels.filter((label) => {
  const [own, plot] = [label, label.ownerSVGElement].map((node) => node.getBoundingClientRect());
  return own.left < plot.left - 1 || own.right > plot.right + 1;
}).map((label) => label.textContent)"""


def amounts(texts):
    return [float(re.sub("[$,]", "", text).replace("−", "-")) for text in texts]


def test_by_keyboard_across_the_jump(visit):
    page = visit(PAGE)
    slider(page, ALPHA).press("Home")
    expect(story(page)).to_contain_text("No load offers to move")
    for _ in range(10):
        page.keyboard.press("ArrowRight")
    expect(box(page, ALPHA)).to_have_value("0.5")
    expect(story(page)).to_have_text("Shifting saves $1.00. No load loses.")
    plots = page.locator(".glance .plots svg").all()
    before = [plot.inner_html() for plot in plots]

    page.keyboard.press("ArrowRight")
    expect(story(page)).to_contain_text("“load” loses $2.00. The cheapest output in hour 1")
    expect(story(page)).to_contain_text("they bid the price up from $1 to $2")
    after = [plot.inner_html() for plot in plots]
    assert (after[0] == before[0], after[1] == before[1]) == (True, False)  # only the price moves

    page.get_by_role("button", name="Two-settlement").press("Enter")
    expect(story(page)).to_contain_text("the loads gain nothing")


@pytest.mark.parametrize(
    ("key", "said"),
    [
        ("counterexample", "“load” loses $2.00"),
        ("cure", "Demand may rise only to the cap, so no price rises"),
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
    accounts = [flexlib.clear(market, design=design).loads.loc[load] for design in DESIGNS]
    usual, bills = accounts[0]["baseline_bill"], [account["net_bill"] for account in accounts]
    for part, expected in {".sum": [usual, *bills], ".gain": usual - np.array(bills)}.items():
        shown = amounts(cells(page, ".parties", load).locator(part).all_inner_texts())
        assert shown == pytest.approx(expected, abs=0.501 if key == "caiso" else 0.00501)


def test_the_days_dials_are_the_case_studys_settings(visit):
    page = visit(f"{PAGE}#the-caiso-day")  # a section of the released page
    box(page, "Renewable scale").fill("2.6")
    box(page, "Amplitude of the bands, α").fill("0.4")
    scenario = replace(load_scenario(), renewable_scale=2.6, amplitude=0.4)
    market = build_market(builtin_day(), scenario)
    savings = [number(flexlib.clear(market, design=name).saving, "$,.0f") for name in DESIGNS]
    expect(cells(page, ".glance", "Saving")).to_have_text(savings)


def test_the_cure_is_shown_and_its_bill_is_worked_out(visit):
    page = visit(f"{PAGE}#market=cure")
    working, legend = page.locator(".working"), page.locator(".staircases .legend")
    expect(cells(page, ".glance", "Loads hurt")).to_have_text(["2", "0", "0", "0"])
    expect(working).to_contain_text("the spare output at the lowest price of $0 is 2 MWh")
    fleet = flexlib.clear(PRESETS["cure"].market).loads.loc["fleet"]
    expect(working).to_contain_text(f"so its bill is {number(fleet['net_bill'], '$.2f')}")
    expect(page.locator(".plots .line.cap")).to_have_count(2)
    expect(legend).to_contain_text("surplus")

    click(page, "Standard market")
    expect(story(page)).to_contain_text("The cheapest output in hour 1 is used up")
    expect(page.locator(".plots .line.cap")).to_have_count(0)
    expect(legend).to_contain_text("rise in price")


def test_the_days_spare_output_is_flexlibs_and_can_be_used_up(visit):
    page = visit(f"{PAGE}#market=caiso")

    def spare_and_used():
        settle(page)
        spare, _, used = amounts(re.findall(r"([\d,.]+) MWh", page.inner_text(".working")))
        return spare, used

    market = PRESETS["caiso"].opening_market()
    curtailed = market.capacity[:, 0] - flexlib.clear(market).baseline.generation.iloc[:, 0]
    spare, used = spare_and_used()
    assert spare == pytest.approx(curtailed.sum() * market.interval_hours, abs=1)
    assert used < spare
    slider(page, "Amplitude of the bands, α").press("End")
    assert spare_and_used() == (spare, spare)


def test_the_free_riders_sentence_owns_up_to_the_price_that_rises(visit):
    outcome = flexlib.clear(PRESETS["free-rider"].market, design="standard")
    (hour,) = np.flatnonzero(outcome.interim.price > outcome.baseline.price) + 1
    expect(story(visit(f"{PAGE}#market=free-rider"))).to_contain_text(
        f"A rise in price in hour {hour}"
    )


def test_the_python_prints_the_pages_tables_in_full(visit, capsys):
    page = visit(f"{PAGE}#market=free-rider")
    exported(page)
    printed = {}
    for table in capsys.readouterr().out.strip().split("\n\n"):
        title, *lines = table.splitlines()
        parts = (re.split(r"\s+(?=[-\d])", line) for line in lines if re.search(r"\d", line))
        printed[title] = {label: amounts(values) for label, *values in parts}
    places = {
        "Gain of": (".glance", ":scope"),
        "Bills": (".parties", ".sum"),
        "The loads' gains": (".parties", ".gain"),
        "Profits": (".parties", ".sum"),
        "The generators' gains": (".parties", ".gain"),
    }
    assert [len(printed[title]) for title in places] == [4, 3, 3, 3, 3]
    for title, (table, part) in places.items():
        for label, values in printed[title].items():
            shown = cells(page, table, label).locator(part).all_inner_texts()
            assert values == pytest.approx(amounts(shown), abs=0.0101), (title, label)


def test_on_a_wide_screen_the_plots_have_more_room_than_the_sliders(visit):
    page = visit(PAGE)
    plots, inputs = (page.locator(s).bounding_box() for s in (".glance .plots", ".inputs"))
    assert plots["width"] > 1.5 * inputs["width"]


@pytest.mark.parametrize("offer", ["1000", "250000", "-40000"])
def test_on_a_phone_large_prices_leave_every_label_whole(visit, offer):
    page = visit(PAGE, **PHONE)
    label = page.get_by_role("rowheader", name="Generators")
    height = label.bounding_box()["height"]
    box(page, "generator, offer, hour 2").fill(offer)
    expect(page.locator(".glance .plots")).to_contain_text(",000")
    assert page.locator(".plots svg text").evaluate_all(CLIPPED) == []
    assert label.bounding_box()["height"] == height


def test_on_a_phone_every_preset_and_sentence_fits(visit):
    page = visit(PAGE, **PHONE)
    fits = "node => node.scrollWidth <= node.clientWidth && node.scrollHeight <= node.clientHeight"
    for preset in PRESETS.values():
        click(page, preset.title)
        for design in DESIGNS:
            page.locator(f"button[data-design={design}]").tap()
            assert story(page).evaluate(fits), (preset.key, design)
            assert page.locator(".glance").evaluate(fits), (preset.key, design)
            assert page.locator(".plots svg text").evaluate_all(CLIPPED) == []


def test_print_keeps_the_results_and_drops_the_sliders(visit):
    page = visit(PAGE)
    page.emulate_media(media="print")
    expect(page.get_by_role("slider")).to_have_count(0)
    expect(page.locator(".plots svg:visible")).to_have_count(4)
    expect(box(page, ALPHA)).to_have_value("0.75")


def test_without_scripts_a_table_shows(visit):
    expect(visit(PAGE).locator(".live-market .still")).to_have_count(0)
    page = visit(PAGE, java_script_enabled=False)
    expect(page.locator(".live-market")).to_contain_text(HINT, use_inner_text=True)
    row = page.locator(".live-market tr", has_text="The counterexample")
    expect(row.locator("td")).to_have_text(["−$2.00", "+$1.00", "$0.00", "+$0.94"])
