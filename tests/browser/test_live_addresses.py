"""The live market in the page's address: links, reloads, and the browser's Back."""

import json
from urllib.parse import urlencode

from browser.live import ALPHA, PAGE, box, click, exported, link, slider, story
from playwright.sync_api import expect

MARKUP = '<img src=x onerror="alert(1)">\\"'


def address(market="counterexample", **parts):
    """An address with no check, as the releases wrote them."""
    fields = {key: value if key == "design" else json.dumps(value) for key, value in parts.items()}
    return f"{PAGE}#{urlencode({'market': market} | fields)}"


def go_to(page, link):
    page.evaluate("(fragment) => (location.hash = fragment)", link.partition("#")[2])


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

    shared = link(page)
    expect(page).to_have_url(shared)
    other = visit(f"{PAGE}#{shared.partition('#')[2]}")
    assert other.locator(".results").inner_text() == page.locator(".results").inner_text()


def test_after_back_the_controls_and_the_plots_agree(visit):
    page = visit(PAGE)
    box(page, ALPHA).fill("0.25")
    expect(story(page)).to_contain_text("saves $0.50")
    plots = page.locator(".glance .plots").inner_html()

    def as_left():
        expect(story(page)).to_contain_text("saves $0.50")
        expect(slider(page, ALPHA)).to_have_value("0.25")
        expect(box(page, ALPHA)).to_have_value("0.25")
        assert page.locator(".glance .plots").inner_html() == plots

    page.get_by_role("link", name="Read the counterexample").click()
    expect(page.locator("article h1")).to_contain_text("The counterexample")
    page.wait_for_load_state()  # leaving sooner would cancel its scripts, and so fail the test
    page.go_back()
    as_left()
    click(page, "The free rider")
    expect(story(page)).to_contain_text("homes")
    page.go_back()
    as_left()


def test_after_a_link_to_a_heading_a_reload_keeps_the_market(visit):
    page = visit(PAGE)
    box(page, ALPHA).fill("0.25")
    shared = link(page)
    heading = page.get_by_role("heading", name="Taking it further")
    heading.hover()
    heading.get_by_role("link").click()
    expect(heading).to_be_in_viewport()
    expect(page).to_have_url(shared)
    page.reload()
    expect(box(page, ALPHA)).to_have_value("0.25")


def test_a_link_that_is_cut_anywhere_says_so(visit):
    page = visit(address("free-rider"))
    box(page, "gas, offer, all the time").fill("25")
    box(page, "homes, baseline, all the time").fill("3")
    fragment = link(page).partition("#")[2]
    assert "&loads=" in fragment
    silent = page.evaluate(
        """async (whole) => {
          const silent = [];
          for (let end = "check=".length; end <= whole.length; end++) {
            const opened = new Promise((done) => addEventListener("hashchange", done));
            location.hash = whole.slice(0, end);
            await opened;
            if (!document.querySelector(".notice").textContent) silent.push(end);
          }
          return silent;
        }""",
        fragment,
    )
    assert silent == [len(fragment)]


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
    "cut short or changed": f"{PAGE}#check=1&market=counterexample",
}


def test_a_broken_address_gets_a_message_and_the_first_preset(visit):
    page = visit(address("nowhere"))
    for message, broken in BROKEN.items():
        go_to(page, broken)
        expect(page.locator(".live-market .notice")).to_contain_text(message)
        expect(story(page)).to_contain_text("“load” loses $2.00")


def test_a_name_stays_text(visit):
    page = visit(address(loads=[{"name": MARKUP, "baseline": 2, "down": 2, "up": 2}]))
    expect(story(page)).to_contain_text(f"“{MARKUP}” loses")
    expect(page.locator(".live-market img")).to_have_count(0)
    assert exported(page).loads[0].name == MARKUP
