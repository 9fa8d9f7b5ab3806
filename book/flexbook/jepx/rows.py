"""What is stored of each measured day. ``python -m tools.jepx`` calls these. Money is in yen."""

from typing import Any

import numpy as np
import pandas as pd

import flexlib
from flexbook.jepx.curves import BAND, FIRM_PRICE, FLEXIBLE_SHARE, FLOOR, YEN, jepx_market
from flexbook.jepx.files import curves_file, digest, published, read_orders
from flexbook.jepx.fit import fit, orders_of
from flexbook.surveys.responding_plants import ONE_PRICE, responses
from flexlib.checks import PROMISE, RESULT
from flexlib.designs import Operator, clear_each
from flexlib.designs.verification import failures
from flexlib.extensions import market_from_orders
from flexlib.mechanism import cheap_supply

Row = dict[str, Any]
# The flexible share, its band, and the price from which a buy order is firm.
OUR_SETTING = FLEXIBLE_SHARE, BAND, FIRM_PRICE
SETTINGS = [
    OUR_SETTING,
    *((share, BAND, FIRM_PRICE) for share in (0.1, 0.2, 1.0)),
    *((FLEXIBLE_SHARE, band, FIRM_PRICE) for band in (0.05, 0.1, 0.5)),
    (FLEXIBLE_SHARE, BAND, 100_000),
]


def lowest_step(baseline: flexlib.Dispatch) -> dict[str, float]:
    """The ``cheap_hours`` at the lowest price, the MWh that are ``spare`` there, and the day's."""
    cheap, supply = cheap_supply(baseline)
    hours, demand = baseline.market.interval_hours, baseline.market.baseline.sum(axis=1)
    return {
        "cheap_hours": cheap.sum() * hours,
        "spare": (supply - demand)[cheap].clip(0).sum() * hours,
        "demand": demand.sum() * hours,
    }


def volume_at(orders: pd.DataFrame, price: pd.Series) -> pd.Series:
    """The MW that change hands at each interval's ``price``: the lesser of the two curves."""
    limit = orders["time"].map(price)
    accepts = np.where(orders["side"] == "sell", orders["price"] <= limit, orders["price"] >= limit)
    return orders[accepts].pivot_table("mw", "time", "side", "sum").min(axis=1)


def day_rows(date: str) -> list[Row]:
    """The baseline, and in how many half hours its price is the published one.

    ``matched_by_greatest`` counts the same for the greatest optimal price, where flexlib takes the
    least. ``matched_by_sellers`` does so for the sell orders alone, if demand is
    fixed at the volume at which the curves cross.
    """
    orders, real = read_orders(curves_file(date)), published(date)
    baseline = Operator(market := jepx_market(orders)).baseline
    sells, demand = orders[orders["side"] == "sell"], volume_at(orders, baseline.price)
    prices = {
        "matched": baseline.price,
        "matched_by_greatest": baseline.price_range()["greatest"],
        "matched_by_sellers": Operator(market_from_orders(sells, demand=demand)).baseline.price,
    }
    row = {name: int((real["price"] == price.array).sum()) for name, price in prices.items()}
    return [
        row
        | lowest_step(baseline)
        | {
            "traded": real["traded"].sum() * market.interval_hours,
            "half_hours": len(real),
            "steps": len(market.generators),
            "at_floor": baseline.price.min() <= FLOOR,
            "an_area_at_floor": real["lowest area"].min() <= FLOOR,
            "half_hours_split": int((real["lowest area"] < real["highest area"]).sum()),
            "baseline_bill": round(baseline.bills.sum()),
            "input_digest": digest(orders),
        }
    ]


def design_rows(date: str) -> list[Row]:
    """Each design with honest bids, and how many of its checks fail.

    ``buyers_gain`` is the part of ``supply_gain`` that goes to the buyers with a limit. It is given
    for the designs that pay the supply one price.
    """
    orders, rows = read_orders(curves_file(date)), []
    buys = orders[(orders["side"] == "buy") & (orders["price"] < FIRM_PRICE)]
    outcomes = clear_each(jepx_market(orders))
    before = buyers_surplus(buys, outcomes["standard"].baseline)
    buyers = {
        name: round(buyers_surplus(buys, outcomes[name].interim) - before) for name in ONE_PRICE
    }
    for name, outcome in outcomes.items():
        rows.append(
            {
                "design": name,
                "saving": round(outcome.saving),
                **_gains(outcome),
                "supply_gain": round(outcome.gains["generators"]),
                "buyers_gain": buyers.get(name, np.nan),
                "failed_checks": len(failures(flexlib.verify(outcome), RESULT, PROMISE)),
            }
        )
    return rows


def buyers_surplus(buys: pd.DataFrame, dispatch: flexlib.Dispatch) -> float:
    """What these buy orders are worth beyond what they cost, at the dispatch's prices."""
    price = dispatch.price.to_numpy()[dispatch.price.index.get_indexer(pd.Index(buys["time"]))]
    return float((buys["price"] - price).clip(0) @ buys["mw"]) * dispatch.market.interval_hours


def setting_rows(date: str) -> list[Row]:
    """In each of ``SETTINGS``: each design's saving, and the loads' gains in a standard market."""
    orders, rows = read_orders(curves_file(date)), []
    for share, band, firm_price in SETTINGS:
        market = market_from_orders(orders, firm_price, share, band, currency=YEN)
        outcomes = clear_each(market, ONE_PRICE)
        savings = {name: round(outcome.saving) for name, outcome in outcomes.items()}
        setting = {"flexible_share": share, "band": band, "firm_price": firm_price}
        rows.append(setting | savings | _gains(outcomes["standard"]))
    return rows


def response_rows(date: str, plants: str) -> list[Row]:
    found = responses(jepx_market(read_orders(curves_file(date))), plants=int(plants))
    return found.round().reset_index().to_dict("records")


def fit_rows(date: str) -> list[Row]:
    """A day and its fit side by side, with the root mean square of the error in price."""
    orders = read_orders(curves_file(date))
    sources = {"measured": orders, "fit": orders_of(fit(orders), date)}
    outcomes = {
        name: clear_each(jepx_market(each), "paper")["paper"] for name, each in sources.items()
    }
    measured = outcomes["measured"].baseline.price
    return [
        {
            "source": name,
            **day_figures(outcome),
            "price_error": np.sqrt(((outcome.baseline.price - measured) ** 2).mean()),
        }
        for name, outcome in outcomes.items()
    ]


def day_figures(outcome: flexlib.Outcome) -> dict[str, float]:
    """Of an outcome of ``clear_each``, which has problem (1) solved."""
    assert outcome.standard is not None
    return {
        "mean_price": outcome.baseline.price.mean(),
        "baseline_bill": outcome.baseline.bills.sum(),
        "possible": outcome.baseline.cost - outcome.standard.cost,
        "saving": outcome.saving,
    }


def _gains(outcome: flexlib.Outcome) -> dict[str, int]:
    gain = outcome.loads["baseline_bill"] - outcome.loads["net_bill"]
    return {f"{load}_gain": round(gain[load]) for load in ("fixed", "flexible")}
