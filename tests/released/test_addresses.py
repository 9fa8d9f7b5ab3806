"""An address that a release's live market wrote opens the same market today."""

import json
import shutil
import subprocess

import pytest

# Prints a version's own code for addresses, and its presets.
PAGE = """
import json
from flexbook.live.presets import book_presets
from flexbook.live.script import joined
print(joined("interface/address.js"))
print("const presets =", json.dumps([preset.as_data() for preset in book_presets()]))
"""
# A profile is named in an address, so its numbers are part of what the address means.
MEANING = """
const meaning = ({ preset, design, bids }) =>
  JSON.parse(
    JSON.stringify({ market: preset.key, hours: preset.hours, design, bids }, (key, value) =>
      key === "profile" ? preset.profiles[value] : value,
    ),
  );
"""
WRITE = """
const edits = [
  () => {},
  ...Object.keys(DESIGNS).map((design) => (state) => { state.design = design; }),
  ({ bids }) => { bids.alpha = 0.37; },
  ({ bids }) => { bids.generators[0].cost = -20.5; },
  ({ bids }) => { bids.generators.reverse(); },
  ({ bids }) => { bids.generators.push({ name: "Väst & co, #2", cost: 7, capacity: 3 }); },
  ({ bids }) => { bids.loads = [{ ...bids.loads.at(-1), name: "a=b%20+c", up: 1.25 }]; },
  ({ bids }) => {
    if (bids.intervals > LIMITS.intervals) return;
    bids.intervals = 4;
    bids.generators = [{ name: "gas", cost: [1, 2, 3, 4], capacity: 9 }];
    bids.loads = [{ name: "fleet", baseline: [2, 0, 1, 2], down: 1, up: [0, 1, 2, 3] }];
  },
];
const written = presets.flatMap((preset) =>
  edits.map((edit) => {
    const state = presetState(preset);
    edit(state);
    return [asFragment(state), meaning(state)];
  }),
);
console.log(JSON.stringify(Object.fromEntries(written)));
"""
READ = """
const opened = addresses.map((address) => [address, meaning(fromFragment(address, presets))]);
console.log(JSON.stringify(Object.fromEntries(opened)));
"""


def in_node(version, code, folder):
    script = "\n".join([version.python("-c", PAGE, folder=folder), MEANING, code])
    run = subprocess.run(["node", "-"], input=script, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr[-2000:]
    return json.loads(run.stdout)


@pytest.mark.skipif(shutil.which("node") is None, reason="needs Node.js")
def test_an_address_opens_the_same_market(release, today, tmp_path):
    release.skip_if_before("e9c96c4")
    written = in_node(release, WRITE, tmp_path)
    assert len(written) > 40
    opened = in_node(today, f"const addresses = {json.dumps(list(written))};{READ}", tmp_path)
    assert opened == written
