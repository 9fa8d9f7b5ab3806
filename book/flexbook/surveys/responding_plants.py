"""The scorecard's test of responding plants, with other lies than its own and with more detail."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from flexlib import Market
from flexlib.designs.catalogue import look_up
from flexlib.designs.comparison import Designs, listed
from flexlib.extensions import Grid
from flexlib.inputs.profiles import Array
from flexlib.scoring.case import Case
from flexlib.scoring.false_bids import towards
from flexlib.scoring.lies import NO_FLEXIBILITY
from flexlib.scoring.responses import TRUTH, SmallPlants, false_offers
from flexlib.tolerances import CENT

ONE_PRICE = ["paper", "standard", "step-cap", "one-price"]  # the designs that pay plants one price


def wider_lies(case: Case) -> dict[str, Array]:
    """The scorecard's lies, and others that aim at the mechanism's cheap supply and its surplus."""
    usual, cost, (old, new) = false_offers(case), case.market.cost, case.prices_at_offers
    paper = case.operator.run("paper").interim
    interim = paper.buses.at_offers(paper.price)
    is_cheap, sets_the_price = np.isclose(old, old.min()), np.isclose(cost, old)
    keeps_up = (interim < old) & np.isclose(cost, interim)
    return usual | {
        "raise halfway": np.where(new > old, np.maximum(cost, towards(old, new, 0.5)), cost),
        "withhold where cheap": np.where(is_cheap, usual["withhold"], cost),
        "stay out where cheap": np.where(is_cheap & (cost <= old), cost.max(), cost),
        "hold the interim price up": np.where(keeps_up, towards(cost, old), cost),
        "add a fifth of a cent": np.where(sets_the_price, cost + CENT / 5, cost),
        "undercut by a cent": np.where(sets_the_price, cost - CENT, cost),
        "add a tenth": cost + 0.1 * np.abs(cost),
    }


def some_lies(*names: str) -> Callable[[Case], dict[str, Array]]:
    return lambda case: {name: false_offers(case)[name] for name in names}


LIES = {
    "raise": some_lies("raise"),
    "foresight": some_lies("raise", "lower", "raise and lower"),
    "usual": false_offers,
    "wider": wider_lies,
}


def responses(
    market: Market,
    designs: Designs = None,
    grid: Grid | None = None,
    plants: int = 100,
    lies: str = "usual",
) -> pd.DataFrame:
    """A row for each design that can run, and one for a market with no flexibility.

    It has the loads' gain with ``honest`` offers and once the plants ``respond``, whether they
    ``settled``, and how many end as ``liars``.
    """
    case, rows = Case(market, grid), {}
    game = SmallPlants(case, plants, LIES[lies](case))
    for design in [*listed(designs, case.operator.has_limits, lambda _: None), NO_FLEXIBILITY]:
        found = game.respond(design)
        rows[design.name] = {
            "honest": case.operator.run(design).gains["loads"],
            "respond": found.loads_gain,
            "settled": found.settled,
            "liars": plants - found.choices.get(TRUTH, 0),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("design")


def prices_after_response(market: Market, design: str, lies: str) -> pd.DataFrame:
    """On one bus: the baseline's price and the final one, before and after 100 plants respond."""
    case = Case(market)
    game = SmallPlants(case, 100, LIES[lies](case))
    bids = {"honest": case, "respond": game.respond(look_up(design)).last}
    outcomes = {name: one.operator.run(design) for name, one in bids.items()}
    return pd.concat(
        {
            name: pd.DataFrame({"baseline": outcome.baseline.price, "final": outcome.interim.price})
            for name, outcome in outcomes.items()
        },
        axis=1,
    )


def unsettled(runs: pd.DataFrame) -> str:
    """A sentence on how many of the rows of ``responses`` did not settle."""
    count = int((~runs["settled"].astype(bool)).sum())
    if not count:
        return f"The offers came to rest in all {len(runs):,} runs."
    return (
        f"In {count} of the {len(runs):,} runs the plants kept changing their offers, "
        "and we take the mean over those changes."
    )


def loses(runs: pd.DataFrame) -> pd.Series:
    """In which rows of ``responses`` the loads end worse off than at the true baseline."""
    return runs["respond"] < -CENT


def days_lost(runs: pd.DataFrame) -> pd.Series:
    """By design, on how many of its days the loads lose."""
    lost = loses(runs).groupby(runs["design"])
    return lost.sum().astype(str) + "/" + lost.size().astype(str)
