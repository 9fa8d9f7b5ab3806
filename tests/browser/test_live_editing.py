"""The live market never changes a bid in silence, and every edit can be undone."""

import pytest
from browser.conftest import PHONE, settle
from browser.live import ALPHA, PAGE, box, button, click, exported, link, slider, story
from playwright.sync_api import expect

FREE_RIDER = f"{PAGE}#market=free-rider"
GAS = "gas, offer, all the time"


def type_into(page, name, text):
    """Key by key, so that the page also sees each unfinished number."""
    box(page, name).press("ControlOrMeta+A")
    box(page, name).press_sequentially(text)


def touch(page, control, path):
    """Put a finger on a control and move it along pairs of a share of its width and pixels down."""
    place, screen = control.bounding_box(), page.context.new_cdp_session(page)
    for step, (share, down) in enumerate(path):
        x, y = place["x"] + share * place["width"], place["y"] + place["height"] / 2 + down
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        settle(page)
    return lambda: screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def near_the_foot(control):
    control.evaluate("node => node.scrollIntoView({block: 'end', behavior: 'instant'})")
    return control


@pytest.mark.parametrize("locale", ["en-US", "de-DE"])
def test_a_number_is_read_as_it_was_meant(visit, locale):
    page = visit(FREE_RIDER, locale=locale)
    meanings = {"20,5": 20.5, "0,5": 0.5, "20.5": 20.5, "0,125": 0.125, " −3 ": -3, "1e1": 10}
    for typed, meant in meanings.items():
        type_into(page, GAS, typed)
        assert exported(page).generators[1].cost == meant
        expect(box(page, GAS)).to_have_value(str(meant))


@pytest.mark.parametrize(
    ("locale", "typed", "message"),
    [
        ("en-US", "1/2", "such as 20.5, not “1/2”"),
        ("en-US", "1 000", "such as 20.5, not “1 000”"),
        ("en-US", "1,234.5", "such as 20.5, not “1,234.5”"),
        ("en-US", "1,500", "Write 1500 for the large number, or 1,5 for the small"),
        ("de-DE", "1.000", "could be read in two ways"),
    ],
)
def test_a_doubtful_number_is_refused_and_leaves_no_part_behind(visit, locale, typed, message):
    page = visit(FREE_RIDER, locale=locale)
    type_into(page, GAS, typed)
    expect(story(page)).to_contain_text(message)
    expect(slider(page, GAS)).to_have_value("20")
    click(page, "As Python")
    expect(page.locator(".sharing")).to_contain_text(message)


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("generator, capacity, all the time", "1", "in hour 1 the baselines need 2 MW"),
        ("load, baseline, all the time", "-1", "The baseline of “load” must be a number from 0"),
        ("generator, offer, hour 2", "", "The offer of “generator” in hour 2 must be a number"),
        (ALPHA, "1e9", "α must be a number from 0 to 10"),
        ("Name of load 1", " ", "Each load needs a name"),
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


@pytest.mark.parametrize("screen", [{}, PHONE], ids=["desk", "phone"])
def test_an_invalid_box_is_marked_and_the_edits_beside_it_are_kept(visit, screen):
    page = visit(FREE_RIDER, **screen)
    wrong, right = "homes, baseline, all the time", "peaker, offer, all the time"
    type_into(page, wrong, "x")
    expect(story(page)).to_contain_text("The baseline of “homes”")
    expect(story(page)).to_be_in_viewport(ratio=1)
    type_into(page, right, "60")
    click(page, "Add a load")
    expect(box(page, wrong)).to_have_value("x")
    expect(page.locator("[aria-invalid=true]")).to_have_accessible_name(wrong)
    type_into(page, wrong, "3")
    market = exported(page)
    assert (market.generators[2].cost, market.loads[2].baseline, len(market.loads)) == (60, 3, 4)


@pytest.mark.parametrize("retype", ["over it", "after Enter"])
def test_a_typo_keeps_the_entry_before_it(visit, retype):
    page = visit(FREE_RIDER)
    type_into(page, GAS, "25")
    if retype == "over it":
        type_into(page, GAS, "2o")
    else:
        for key in ("Enter", "Backspace", "o"):
            page.keyboard.press(key)
    expect(story(page)).to_contain_text("not “2o”")
    for value in ("25", "20"):
        click(page, "Undo")
        expect(box(page, GAS)).to_have_value(value)


def test_a_refused_value_leaves_its_slider_alone(visit):
    page = visit(PAGE)
    type_into(page, ALPHA, "50")
    expect(story(page)).to_contain_text("α must be a number from 0 to 10")
    expect(slider(page, ALPHA)).to_have_attribute("max", "1")
    expect(slider(page, ALPHA)).to_have_value("0.75")


def test_a_large_number_can_be_dragged_higher(visit):
    page, name = visit(PAGE), "generator, capacity, all the time"
    box(page, name).fill("500")
    values = [500]
    for _ in range(2):
        slider(page, name).press("End")
        values.append(float(box(page, name).input_value()))
    assert values[0] < values[1] < values[2]


def test_the_wheel_changes_no_bid(visit):
    page = visit(FREE_RIDER)
    for control in (box(page, GAS), slider(page, GAS)):
        control.focus()
        control.hover()
        page.mouse.wheel(0, 40)
        settle(page)
    expect(box(page, GAS)).to_have_value("20")
    expect(button(page, "Undo")).to_be_disabled()


def test_a_scroll_that_starts_on_a_slider_changes_no_bid(visit):
    page = visit(FREE_RIDER, **PHONE)
    control = near_the_foot(slider(page, GAS))
    top = page.evaluate("scrollY")
    lift = touch(page, control, [(0.8, 0), (0.8, -4), (0.81, -30), (0.83, -90), (0.83, -120)])
    lift()
    page.wait_for_function("(top) => scrollY > top", arg=top)
    expect(box(page, GAS)).to_have_value("20")
    expect(control).to_have_value("20")
    expect(button(page, "Undo")).to_be_disabled()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_on_a_phone_the_result_stays_in_view_while_one_drags(visit, scheme):
    page = visit(PAGE, **PHONE, color_scheme=scheme)
    control = near_the_foot(slider(page, "load, room up, all the time"))
    place = control.bounding_box()
    lift = touch(page, control, [(0.4, 0), (0.25, 0), (0.1, 0)])

    expect(story(page)).to_contain_text("No load loses")
    assert control.bounding_box() == pytest.approx(place, abs=1)
    glance, bar = (page.locator(s).bounding_box() for s in (".glance", ".bd-header-article"))
    assert bar["y"] + bar["height"] - 1 <= glance["y"] < glance["y"] + glance["height"] < place["y"]
    colours = "node => ['color', 'backgroundColor'].map((key) => getComputedStyle(node)[key])"
    assert page.locator(".glance").evaluate(colours) == page.locator("body").evaluate(colours)

    lift()
    click(page, "Undo")  # the whole drag is one edit
    expect(box(page, "load, room up, all the time")).to_have_value("2")


def test_every_edit_can_be_undone_and_redone(visit):
    page = visit(FREE_RIDER)
    edits = [
        lambda: type_into(page, GAS, "25,5"),
        lambda: page.get_by_role("checkbox", name="solar, capacity varies").uncheck(),
        lambda: click(page, "Drop the last hour"),
        lambda: button(page, "Remove solar").dblclick(),
        lambda: type_into(page, "Name of load 1", "cars"),
        lambda: click(page, "The cure"),
    ]
    links = [link(page)]
    for edit in edits:
        edit()
        links.append(link(page))
    assert len(set(links)) == len(links)
    for before in reversed(links[:-1]):
        click(page, "Undo")
        assert link(page) == before
    expect(button(page, "Undo")).to_be_disabled()
    for after in links[1:]:
        page.keyboard.press("ControlOrMeta+Shift+Z")
        assert link(page) == after


def test_a_double_click_removes_one_bidder(visit):
    page = visit(FREE_RIDER)
    button(page, "Remove fleet").dblclick()
    assert [load.name for load in exported(page).loads] == ["plant", "homes"]


def test_an_edited_market_drops_its_presets_name_and_question(visit):
    page = visit(PAGE)
    preset, question = button(page, "The counterexample"), page.locator(".question:visible")
    box(page, ALPHA).fill("0.25")  # the question itself asks for this
    expect(story(page)).to_contain_text("saves $0.50")
    expect(preset).to_have_attribute("aria-pressed", "true")
    box(page, "generator, offer, hour 2").fill("7")
    expect(preset).to_have_attribute("aria-pressed", "false")
    expect(question).to_have_text("This is your own market, which began as “The counterexample”.")
