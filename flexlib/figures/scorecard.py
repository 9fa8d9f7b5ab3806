"""The scorecard as one picture."""

from collections.abc import Callable
from functools import partial
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flexlib.designs.names import title
from flexlib.errors import InputError
from flexlib.figures import style
from flexlib.money import signed
from flexlib.scoring.card import VERDICTS

RESPONSE = "loads_gain_if_plants_respond"
LIES = {
    "gain_by_hiding": "A load hides\nsome or all room",
    "gain_by_false_baseline": "A load's\nfalse baseline",
    "gain_by_small_offer": "A small plant's\nfalse offer",
    "added_to_large_offer": "A large plant's, beyond\nits gain with no flexibility",
}
HEADINGS = VERDICTS | {"shifters_get_the_fall": "Shifters get the price fall"}
TEXT: dict[str, Any] = {"fontsize": 9}


@style.styled()
def figure_of_scorecard(card: pd.DataFrame) -> Figure:
    """The table of :func:`flexlib.scorecard`, with a row for each design.

    At the top are the saving and the loads' gain, and then come the guarantees. Below is what each
    lie was found to gain, unless the card was made without lies. Each panel has a scale of its own.
    """
    is_a_card = isinstance(card, pd.DataFrame) and {"not_run", *VERDICTS} <= set(card.columns)
    if not (is_a_card and len(card) and card.index.nlevels == 1):
        raise InputError(
            "figure_of_scorecard takes a scorecard with one row for each design. "
            "If yours is by_market, pick one market with card.loc[name]"
        )
    rows, row_height = 2 + (set(LIES) <= set(card.columns)), 0.75 + 0.3 * len(card)
    figure = Figure(figsize=(style.WIDTH, row_height * rows), layout="constrained")
    top, middle, *below = figure.subfigures(rows, squeeze=False)[:, 0]

    money = partial(rounded, currency=style.sign_of(card))
    saving, gain, *response = top.subplots(1, 2 + (RESPONSE in card), sharey=True)
    _draw_bars(saving, card["share_kept"], "Share of the\npossible saving", style.GREY, _percent)
    _draw_bars(gain, card["loads_gain"], "The loads' gain\nwith honest bids", style.BLUE, money)
    for axes in response:
        _draw_bars(axes, card[RESPONSE], "The loads' gain\nif plants respond", style.BLUE, money)
    _name_rows(saving, card)
    kept = middle.subplots()
    _draw_guarantees(kept, card[list(VERDICTS)])
    _name_rows(kept, card)
    for part in below:
        part.suptitle("What one bidder's lie was found to gain", fontsize=10, fontweight="bold")
        card = card.assign(
            gain_by_hiding=card[["gain_by_hiding", "gain_by_withdrawing"]].max(axis=1)
        )
        panels = part.subplots(1, len(LIES), sharey=True)
        for axes, (column, words) in zip(panels, LIES.items(), strict=True):
            _draw_bars(axes, card[column], words, style.ORANGE, money)
        _name_rows(panels[0], card)
    return figure


def _name_rows(axes: Axes, card: pd.DataFrame) -> None:
    labels = [
        style.as_text(title(name)) + (f"\n({missing:,} not run)" if missing else "")
        for name, missing in card["not_run"].items()
    ]
    axes.set_yticks(range(len(card)), labels)
    axes.set_ylim(len(card) - 0.5, -0.5)


def _draw_bars(
    axes: Axes, values: pd.Series, heading: str, colour: str, words: Callable[[float], str]
) -> None:
    """Each value is written to the right of its bar, or of zero, so no axis is needed."""
    drawn = values.fillna(0).to_numpy()
    axes.barh(range(len(drawn)), drawn, 0.6, color=colour)
    least, most = min(drawn.min(), 0), max(drawn.max(), 0)
    span = (most - least) or 1
    for row, (value, end) in enumerate(zip(values, drawn.clip(0), strict=True)):
        axes.text(
            end + 0.05 * span, row, "–" if np.isnan(value) else words(value), va="center", **TEXT
        )
    axes.axvline(0, color=style.BLACK, linewidth=0.8)
    axes.set_xlim(least - 0.02 * span, most + 0.75 * span)
    _without_axes(axes)
    axes.set_title(heading, loc="left", fontweight="normal", **TEXT)


def _draw_guarantees(axes: Axes, holds: pd.DataFrame) -> None:
    for (row, column), is_kept in np.ndenumerate(holds.to_numpy(bool)):
        sign, colour = ("✓", style.BLUE) if is_kept else ("✗", style.RED)
        axes.text(column, row, sign, color=colour, fontsize=13, ha="center", va="center")
    _without_axes(axes)
    axes.set_xlim(-0.5, holds.shape[1] - 0.5)
    axes.xaxis.tick_top()
    headings = [fill(words, 12) for words in HEADINGS.values()]
    axes.set_xticks(range(len(headings)), headings, **TEXT)


def _without_axes(axes: Axes) -> None:
    axes.grid(False)
    axes.set_xticks([])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _percent(share: float) -> str:
    return f"{share:z.0%}".replace("-", "−")


def rounded(amount: float, currency: str) -> str:
    """To three digits, and never finer than a cent.

    >>> [rounded(amount, "$") for amount in (0, 0.5, -93_704, 999_999)]
    ['$0', '$0.50', '−$93.7k', '$1M']
    """
    size = float(f"{abs(round(amount, 2)):.3g}")
    sign = "−" if amount < 0 and size else ""
    for unit, letter in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if size >= unit:
            return sign + signed(f"{size / unit:g}{letter}", currency)
    return sign + signed(f"{size:.2f}" if size % 1 and size < 10 else f"{size:.0f}", currency)
