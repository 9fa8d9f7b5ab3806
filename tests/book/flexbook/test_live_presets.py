"""What Python hands to the live market's script."""

import json
import re

import pytest

from flexbook.live import Preset, live_market, preset, script
from flexbook.live.presets import book_presets
from flexlib import Generator, InputError, Load, Market

GAS = Generator("gas", cost=[1, 2], capacity=99)


def test_a_name_cannot_close_the_script_or_open_a_tag():
    name = "</script><b>"
    page = live_market(Preset(Market([GAS], [Load(name, [0.3, 1], 0.1, 1)]), title=name))
    data = json.loads(page.partition('application/json">')[2].partition("</script>")[0])
    assert name not in page
    assert data["presets"][0]["loads"] == [
        {"name": name, "baseline": [0.3, 1], "down": [0.2, 0.9], "up": [0.7, 0]}
    ]


@pytest.mark.parametrize(
    ("generator", "loads", "message"),
    [(Generator("gas", 1, 99, quadratic=1), 1, "linear costs"), (GAS, 41, "at most 40 loads")],
)
def test_a_market_that_the_page_cannot_hold_is_refused(generator, loads, message):
    with pytest.raises(InputError, match=message):
        live_market(Market([generator], [Load(f"load {j}", 1) for j in range(loads)]))


def test_python_and_the_script_have_the_same_limits():
    limits = dict(re.findall(r"(\w+): (\d+),", script.joined("interface/bids.js")))
    ours = preset.MOST_BIDDERS | {"intervals": preset.MOST_EDITED_INTERVALS}
    assert {name: int(limits[name]) for name in ours} == ours


def test_shared_addresses_keep_their_meaning():
    names = {
        own.key: [bid.name for bid in own.market.generators + own.market.loads][:6]
        for own in book_presets()
    }
    assert names == {
        "counterexample": ["generator", "load"],
        "cure": ["solar", "gas", "peaker", "fleet", "homes"],
        "free-rider": ["solar", "gas", "peaker", "fleet", "plant", "homes"],
        "narrow-step": ["solar", "wind", "gas", "fleet", "homes"],
        "level-prices": ["solar", "gas", "fleet", "homes"],
        "caiso": ["renewables", "large hydro", "nuclear", "natural gas", "imports", "coal"],
    }


def test_modules_that_declare_one_name_are_not_joined(tmp_path):
    (tmp_path / "a.js").write_text('import { f } from "./b.js";\nfunction g() {}\n')
    (tmp_path / "b.js").write_text("export const f = 1;\nfunction g() {}\n")
    with pytest.raises(ValueError, match="two modules declare g"):
        script.joined(str(tmp_path / "a.js"))
