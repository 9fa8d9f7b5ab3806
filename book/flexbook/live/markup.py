"""The live market's HTML: its presets as data, its style sheet and its script."""

import json

import pandas as pd

from flexbook.display.prose import number
from flexbook.live.preset import Preset
from flexbook.live.script import HERE, joined
from flexlib import InputError, Market, clear
from flexlib.designs.names import title
from flexlib.figures import style

DESIGNS = ["standard", "paper", "two-settlement", "rounds"]  # as in mathematics/designs.js
HINT = (
    "The live market needs scripts, which do not run here. In JupyterLab, run this notebook or "
    "choose Trust Notebook in the command palette. It also works in the rendered book."
)


def _still(presets: list[Preset]) -> str:
    """What shows where scripts are stripped, as in a repository's preview: flexlib's results."""
    rows = {}
    for preset in presets:
        market = preset.opening_market()
        gains = [clear(market, design=design).gains["loads"] for design in DESIGNS]
        rows[preset.title] = [number(gain, "$+,.2f") for gain in gains]
    table = pd.DataFrame(rows, list(map(title, DESIGNS))).T.to_html(border=0)
    return f"<p><i>{HINT}</i></p><p><b>What the loads gain</b></p>{table}"


def live_market(*markets: Market | Preset) -> str:
    """The HTML of a market to play with, for ``IPython.display.HTML``. The first one opens."""
    presets = [own if isinstance(own, Preset) else Preset(own) for own in markets]
    if not presets:
        raise InputError("live_market needs a market or a preset")
    data = {
        "presets": [preset.as_data() for preset in presets],
        "palette": {"resources": style.RESOURCES, "spare": style.SPARE},
    }
    # With every "<" escaped, no name can close the script element.
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c")
    script = joined("interface/page.js")
    return (
        '<div class="live-market tex2jax_ignore mathjax_ignore">'
        f'<script type="application/json">{text}</script>'
        f'<div class="still">{_still(presets)}</div></div>\n'
        f"<style>{(HERE / 'market.css').read_text('utf-8')}</style>\n"
        f'<script>(() => {{\n"use strict";\n{script}\nstart();\n}})();</script>'
    )
