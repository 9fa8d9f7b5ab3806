"""Designs side by side, each held to the same measures."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flexlib.bids import Market
from flexlib.checks import PROMISE, RESULT
from flexlib.designs.broken_promises import notes_on
from flexlib.designs.catalogue import DESIGNS, AnyDesign, look_up
from flexlib.designs.design import Design
from flexlib.designs.dispatcher import Progress
from flexlib.designs.running import Operator
from flexlib.designs.settling import rounding_error
from flexlib.designs.verification import failures, verify
from flexlib.errors import InputError
from flexlib.settlement import Outcome

if TYPE_CHECKING:
    from flexlib.grid.grid import Grid
    from flexlib.inputs.added_constraints import Constraints

Designs = Iterable[AnyDesign] | Mapping[str, AnyDesign] | None


def compare(
    market: Market,
    designs: Designs = None,
    *,
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
) -> pd.DataFrame:
    """Clear one ``market`` under several ``designs``: a row for each, with money in dollars.

    ``designs`` lists names or your own, or is a dict that names each. By default it has every
    named design, and warns of any that cannot run on the ``grid``. That is a
    :class:`~flexlib.extensions.Grid` with the lines, ramp limits and stores; without one, the
    market is one bus. ``constraints`` adds limits of your own, as for :func:`dispatch`, and they
    bind the baseline and every design alike. The columns are:

    - ``saving``, and ``share_kept``: its share of what problem (1) saves, NaN if that is none;
    - each side's gain, as in ``Outcome.gains``, such as ``loads_gain``;
    - ``operator_balance``: what the operator collects less what it pays out, with any rent;
    - ``loads_losing`` and ``sellers_losing``: how many are worse off than at the baseline;
    - ``broken_promises``: the promises that fail in ``verify``, joined by semicolons. Before them
      stands any check that finds the result itself wrong, marked as such.

    ``attrs["notes"]`` has each design's notes, which say who loses how much.

    >>> from flexlib import Generator, Load, Market, compare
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


def clear_each(
    market: Market,
    designs: Designs = None,
    *,
    grid: "Grid | None" = None,
    constraints: "Constraints | None" = None,
    progress: Progress = None,
) -> dict[str, Outcome]:
    """The outcomes behind :func:`flexlib.compare`, by name. They share their dispatches."""
    operator = Operator(market, grid, constraints, progress=progress)
    chosen = listed(designs, operator.has_limits, partial(warnings.warn, stacklevel=5))
    outcomes = {design.name: operator.run(design) for design in chosen}
    return {name: replace(found, standard=operator.dispatch()) for name, found in outcomes.items()}


def that_can_run(on_a_grid: bool, tell: Callable[[str], object]) -> list[Design]:
    """The named designs that can run here. ``tell`` is given a sentence on each of the others."""
    designs = []
    for design in DESIGNS.values():
        if design.on_grids or not on_a_grid:
            designs.append(design)
        else:
            tell(f"{design.name} runs on one bus only, so it is left out.")
    return designs


def listed(designs: Designs, on_a_grid: bool, tell: Callable[[str], object]) -> list[Design]:
    """The designs that the argument stands for, each under a name of its own."""
    if designs is None:
        return that_can_run(on_a_grid, tell)
    if isinstance(designs, Mapping):
        chosen = [replace(look_up(design), name=name) for name, design in designs.items()]
    elif isinstance(designs, Iterable) and not isinstance(designs, str):
        chosen = [look_up(design) for design in designs]
    else:
        chosen = [look_up(designs)]
    if not chosen:
        raise InputError("designs must list at least one design")
    names = [design.name for design in chosen]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two designs are named {twice[0]!r}: give a dict that names each")
    return chosen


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
    table.attrs["currency"] = next(iter(outcomes.values())).market.currency
    return table


def wrong_results(checks: pd.DataFrame) -> list[str]:
    return [f"WRONG RESULT: {claim}" for claim in failures(checks, RESULT)]


def _row(outcome: Outcome, checks: pd.DataFrame) -> dict[str, object]:
    assert outcome.standard is not None
    baseline, losers = outcome.baseline, outcome.losers["side"]
    noise = rounding_error(baseline)

    def dollars(amount: float) -> float:
        return float(amount) if abs(amount) > noise else 0.0

    saving, on_offer = dollars(outcome.saving), dollars(baseline.cost - outcome.standard.cost)
    return {
        "saving": saving,
        "share_kept": saving / on_offer if on_offer else np.nan,
        **{f"{side}_gain": dollars(gain) for side, gain in outcome.gains.items()},
        "operator_balance": dollars(outcome.balance),
        "loads_losing": int((losers == "loads").sum()),
        "sellers_losing": int((losers != "loads").sum()),
        "broken_promises": "; ".join([*wrong_results(checks), *failures(checks, PROMISE)]),
    }
