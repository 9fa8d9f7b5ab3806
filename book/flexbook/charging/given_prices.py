"""A fleet's bill at given prices, where no session affects another and so none needs a market.

Each car fills the cheapest places in its stay. An interval has two places: what the baseline takes
there costs the price, and anything more costs the car's ``shift_cost`` too. Under the paper's
mechanism demand may rise only at the horizon's lowest price (9b). No price that is paid falls, so
there is no surplus to share. The tests hold both rules to ``flexlib.clear``.
"""

import numpy as np
import pandas as pd

from flexlib.extensions.session_table import checked_sessions
from flexlib.extensions.sessions import interval_edges, plugged_in
from flexlib.inputs.time_index import HOUR


def fleet_bills(prices: pd.Series, sessions: pd.DataFrame, charger_kw: float) -> pd.Series:
    """The ``baseline_bill``, ``net_bill`` and ``shift_cost`` in the standard market, in dollars."""
    stays = _stays(prices, sessions, charger_kw)
    return _bills(stays, stays["session"], may_rise=True)


def traps(prices: pd.Series, sessions: pd.DataFrame, charger_kw: float) -> pd.DataFrame:
    """The fleet's baseline bill, and its gain under two designs, in each of four ways."""
    stays = _stays(prices, sessions, charger_kw)
    whole = np.zeros(len(prices), dtype=int)
    ways = {
        "cleared whole": (stays["session"], whole),
        "days cut at midnight": (stays["session"], _days(prices.index, cut_at=0)),
        "days cut at noon": (stays["session"], _days(prices.index, cut_at=12)),
        "summed into one load": (0 * stays["session"], whole),
    }
    rows = {}
    for way, (owner, horizon) in ways.items():
        at = stays["interval"].to_numpy()
        load = owner * (horizon.max() + 1) + horizon[at]  # one for each owner in each horizon
        is_lowest = (prices == prices.groupby(horizon).transform("min")).to_numpy()
        standard, paper = (_bills(stays, load, may_rise) for may_rise in (True, is_lowest[at]))
        rows[way] = [standard["baseline_bill"], _gain(standard), _gain(paper)]
    table = pd.DataFrame.from_dict(rows, "index", columns=["baseline bill", "standard", "paper"])
    return table.rename_axis("the sessions are")


def _stays(prices: pd.Series, sessions: pd.DataFrame, charger_kw: float) -> pd.DataFrame:
    """A row for each session and interval of its stay, with its MWh, price and cost of shifting."""
    edges, zoned = interval_edges(prices.index), prices.index.tz is not None
    table = checked_sessions(sessions, zoned=zoned, power_kw=charger_kw, raise_power=True)
    stays = plugged_in(table, edges)
    stays[["baseline", "upper"]] *= (edges[1] - edges[0]) / HOUR
    stays["price"] = prices.to_numpy(float)[stays["interval"]]
    stays["shift_cost"] = table["shift_cost"].to_numpy()[stays["session"]]
    return stays


def _days(index: pd.DatetimeIndex, cut_at: int) -> np.ndarray:
    """The number of each interval's day, if days begin at the hour ``cut_at``."""
    return pd.factorize((index.tz_localize(None) - cut_at * HOUR).normalize())[0]


def _bills(stays: pd.DataFrame, load: pd.Series, may_rise: np.ndarray | bool) -> pd.Series:
    """Each ``load`` keeps the energy of its rows, and puts it in their cheapest places."""
    baseline, price, effort = (stays[key].to_numpy() for key in ("baseline", "price", "shift_cost"))
    room = (stays["upper"].to_numpy() - baseline) * may_rise
    places = pd.DataFrame(
        {
            "load": np.tile(load, 2),
            "cost": np.r_[price, price + effort],
            "effort": np.r_[0 * effort, effort],
            "size": np.r_[baseline, room],
        }
    )
    places = places[places["size"] > 0]
    places = places.iloc[np.lexsort([places["cost"], places["load"]])]  # in a tie, a MWh stays
    needed = places["load"].map(stays["baseline"].groupby(load).sum())
    earlier = places.groupby("load")["size"].cumsum() - places["size"]
    taken = (needed - earlier).clip(0, places["size"])
    shift_cost = taken @ places["effort"]
    bills = baseline @ price, taken @ places["cost"] - shift_cost, shift_cost
    return pd.Series(bills, ["baseline_bill", "net_bill", "shift_cost"])


def _gain(bills: pd.Series) -> float:
    return bills["baseline_bill"] - bills["net_bill"] - bills["shift_cost"]
