"""Designs side by side, each held to the same measures."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flexlib.bids import Market
from flexlib.checks import PROMISE, RESULT, failures, verify
from flexlib.designs.broken_promises import notes_on
from flexlib.designs.clearing import Designs, clear_each
from flexlib.settlement import Outcome
from flexlib.solving.tolerances import money_scale

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.solving.added_constraints import Constraints


def compare(
    market: Market,
    designs: Designs = None,
    *,
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
) -> pd.DataFrame:
    """Clear one market under several ``designs``: a row for each, with money in dollars.

    ``designs`` lists names or your own, or is a dict that names each. By default it has every
    named design that can run on the ``grid``. The columns are:

    - ``saving``, and ``share_kept``: its share of what problem (1) saves, NaN if that is none;
    - each side's gain, as in ``Outcome.gains``, such as ``loads_gain``;
    - ``operator_balance``: what the operator collects less what it pays out, with any rent;
    - ``loads_losing`` and ``sellers_losing``: how many are worse off than at the baseline;
    - ``broken_promises``: the promises that fail in ``verify``, joined by semicolons. Before them
      stands any check that finds the result itself wrong, marked as such.

    ``attrs["notes"]`` has each design's notes, which say who loses how much.

    >>> from flexlib import Generator, Load
    >>> units = [Generator("base", 1, 3), Generator("peak", 2, 9)]
    >>> market = Market(units, [Load("load", [2, 4.5], lower=0, upper=6.5)])
    >>> compare(market, ["paper", "standard"])[["saving", "loads_gain", "loads_losing"]]
              saving  loads_gain  loads_losing
    design
    paper        1.0         1.0             0
    standard     1.0        -2.0             1
    """
    outcomes = clear_each(market, designs, grid=grid, constraints=constraints)
    return side_by_side(outcomes, {name: verify(outcome) for name, outcome in outcomes.items()})


def side_by_side(
    outcomes: Mapping[str, Outcome], checks: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """That table, from the outcomes of ``clear_each`` and their tables from ``verify``."""
    rows = [_row(outcome, checks[name]) for name, outcome in outcomes.items()]
    table = pd.DataFrame(rows, pd.Index(list(outcomes), name="design"))
    table.attrs["notes"] = {
        name: (*outcome.notes, *notes_on(outcome, checks[name]))
        for name, outcome in outcomes.items()
    }
    return table


def _row(outcome: Outcome, checks: pd.DataFrame) -> dict[str, object]:
    assert outcome.standard is not None
    baseline, losers = outcome.baseline, outcome.losers["side"]
    noise = 1e-11 * money_scale(outcome.market, baseline.price.to_numpy())

    def dollars(amount: float) -> float:
        return float(amount) if abs(amount) > noise else 0.0

    wrong = [f"WRONG RESULT: {claim}" for claim in failures(checks, RESULT)]
    saving, on_offer = dollars(outcome.saving), dollars(baseline.cost - outcome.standard.cost)
    return {
        "saving": saving,
        "share_kept": saving / on_offer if on_offer else np.nan,
        **{f"{side}_gain": dollars(gain) for side, gain in outcome.gains.items()},
        "operator_balance": dollars(outcome.balance),
        "loads_losing": int((losers == "loads").sum()),
        "sellers_losing": int((losers != "loads").sum()),
        "broken_promises": "; ".join([*wrong, *failures(checks, PROMISE)]),
    }
