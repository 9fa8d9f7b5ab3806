"""The table of guarantees in words."""

from collections.abc import Iterable

import pandas as pd

from flexbook.display.outputs import markdown
from flexbook.display.prose import FAIL, escaped
from flexbook.surveys.guarantees import PROVED
from flexbook.surveys.judgement import FREE_RIDE, NO_OUTCOME, NOT_RUN
from flexlib.designs.names import title

HEADS = {  # the fragile ones first, since a phone shows three columns
    "iv": "No load loses (iv)",
    "v": "Shifters get the price drop (v)",
    FREE_RIDE: "Nobody rides free",
    "i": "Market clears (i)",
    "ii": "Operator breaks even (ii)",
    "iii": "Generators follow (iii)",
}
SETTINGS = {
    "congestion": "Line limits",
    "commitment": "Start-up costs",
}
_BEFORE_MAKE_WHOLE = "before make-whole payments"
# What a proof needs beyond its setting, by setting, design and guarantee.
CONDITIONS = {
    ("commitment", "paper", FREE_RIDE): _BEFORE_MAKE_WHOLE,
    ("commitment", "two-settlement", "iv"): f"at fixed prices, {_BEFORE_MAKE_WHOLE}",
    ("commitment", "two-settlement", FREE_RIDE): _BEFORE_MAKE_WHOLE,
    ("commitment", "rounds", "iv"): f"at fixed prices, {_BEFORE_MAKE_WHOLE}",
    ("commitment", "one-price", "iv"): _BEFORE_MAKE_WHOLE,
    ("commitment", "one-price", FREE_RIDE): _BEFORE_MAKE_WHOLE,
}


def verdict(counts: pd.DataFrame, setting: str, design: str, part: str) -> str:
    """One cell, as Markdown. A failure is shown even where a proof says that there is none."""
    row = counts.loc[setting, design]
    if row[part] > 0:
        return f'<span class="verdict differs">**✗&nbsp;{row[part]}**</span>'
    if design == "standard" and part in ("ii", "v"):  # everyone settles at the new prices
        return "by definition"
    if design == "rounds" and part == FREE_RIDE:  # the seeded markets miss the chapter's example
        return '<span class="verdict differs">**✗&nbsp;by example**</span>'
    if part in PROVED.get((setting, design), ()):
        words = ["proved"]
    elif row[f"{part} held"] > 0:
        words = ["no failure seen"]
    else:
        return "not put to the test"
    if condition := CONDITIONS.get((setting, design, part)):
        words.append(condition)
    if row[NO_OUTCOME] > 0:
        words.append("if it clears")
    return ", ".join(words)


def in_brief(counts: pd.DataFrame) -> pd.DataFrame:
    """Every cell of a ``tally`` as plain text, with "fails" for any cross."""
    cells = [[verdict(counts, row[0], row[1], part) for part in HEADS] for row in counts.index]
    return pd.DataFrame(cells, counts.index, list(HEADS)).map(
        lambda cell: "fails" if FAIL in cell else cell
    )


def show_guarantees(counts: pd.DataFrame, rows: Iterable[tuple[str, str]] | None = None) -> None:
    """Show a ``tally``, or its ``rows`` of (setting, design). Several settings get headings."""
    chosen = counts if rows is None else counts.loc[list(rows)]
    settings = chosen.index.unique("setting")
    lines = [["Design", *HEADS.values()], [":--"] * (1 + len(HEADS))]
    for setting in settings:
        if len(settings) > 1:
            heading = SETTINGS.get(setting, setting.capitalize())
            lines.append([f"**{heading}**", *[""] * len(HEADS)])
        for design, row in chosen.loc[setting].iterrows():
            name = escaped(title(design))
            if row[NOT_RUN] > 0:
                name += f" ({row[NOT_RUN]} could not be run)"
            lines.append([name, *(verdict(chosen, setting, design, part) for part in HEADS)])
    markdown("\n".join(f"| {' | '.join(cells)} |" for cells in lines))
