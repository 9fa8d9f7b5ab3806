"""``market_from_orders``: against an auction that is cleared order by order, and on bad input."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import flexlib
from flexlib import InputError
from flexlib.extensions import market_from_orders
from flexlib.extensions import orders as module

HOURS = pd.date_range("2024-05-06", periods=4, freq="h")
LADDER = [("sell", -5, 4), ("sell", 10, 8), ("sell", 50, 8), ("buy", 30, 6), ("buy", 999, 6)]


def orders_at(times):
    rows = [(time, *order) for time in times for order in LADDER]
    return pd.DataFrame(rows, columns=["time", "side", "price", "mw"])


def seeded_orders(seed):
    """Few prices, so that orders tie, and whole MW, so that the curves can meet along an edge."""
    draw, rows = np.random.default_rng(seed), []
    for time in HOURS:
        rows += [(time, "buy", 999, draw.integers(2, 9)), (time, "sell", 90, 8)]
        for side in draw.choice(["sell", "sell", "buy"], draw.integers(1, 9)):
            rows.append((time, side, 10 * draw.integers(-2, 8), draw.integers(0, 6)))
    table = pd.DataFrame(rows, columns=["time", "side", "price", "mw"])
    return table.sample(frac=1, random_state=seed)


def crossing(orders):
    """The lowest price at which all who would pay more can be served."""
    sells, buys = (orders[orders["side"] == side] for side in ("sell", "buy"))
    return min(
        price
        for price in orders["price"]
        if sells["mw"][sells["price"] <= price].sum() >= buys["mw"][buys["price"] > price].sum()
    )


def greatest_welfare(orders, share, band):
    """The auction as its own linear programme, in which each order is accepted in part or whole."""
    others, firm = orders[orders["price"] < 999], orders[orders["price"] == 999]
    usual = firm.groupby("time")["mw"].sum().to_numpy()
    accepted, shift = cp.Variable(len(others)), cp.Variable(len(HOURS))
    sold = cp.multiply(np.where(others["side"] == "sell", 1, -1), accepted)
    in_hour = np.array([others["time"] == time for time in HOURS], float)
    limits = [accepted >= 0, accepted <= others["mw"].to_numpy(), in_hour @ sold == usual + shift]
    limits += [cp.abs(shift) <= share * band * usual, cp.sum(shift) == 0]
    return -cp.Problem(cp.Minimize(others["price"].to_numpy() @ sold), limits).solve("HIGHS")


@pytest.mark.parametrize("seed", range(20))
def test_the_price_is_the_crossing_and_the_saving_is_the_gain_in_welfare(seed):
    orders = seeded_orders(seed)
    outcome = flexlib.clear(market_from_orders(orders, 999, 0.8, 0.5), design="standard")
    assert outcome.baseline.price.tolist() == [crossing(hour) for _, hour in orders.groupby("time")]
    gain = greatest_welfare(orders, 0.8, 0.5) - greatest_welfare(orders, 0, 0)
    assert outcome.saving == pytest.approx(gain, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_supply_gains_what_the_sellers_and_the_other_buyers_gain(seed):
    orders = seeded_orders(seed)
    outcome = flexlib.clear(market_from_orders(orders, 999, 0.8, 0.5), design="standard")
    others = orders[orders["price"] < 999]

    def surplus(price):
        margin = others["time"].map(price) - others["price"]
        return (margin.where(others["side"] == "sell", -margin).clip(0) * others["mw"]).sum()

    gain = surplus(outcome.interim.price) - surplus(outcome.baseline.price)
    assert outcome.gains["generators"] == pytest.approx(gain, abs=1e-6)


def test_the_loads_split_the_firm_demand():
    market = market_from_orders(orders_at(HOURS), 999, flexible_share=0.25, band=0.5)
    assert [load.name for load in market.loads] == ["fixed", "flexible"]
    assert market.baseline[0].tolist() == [4.5, 1.5]
    assert (market.lower[0].tolist(), market.upper[0].tolist()) == ([4.5, 0.75], [4.5, 2.25])
    assert market.index.equals(HOURS)


def test_a_given_demand_faces_the_sell_orders_and_any_buyers():
    orders, demand = orders_at(HOURS), pd.Series([3, 5, 13, 20], HOURS)[::-1]
    alone = market_from_orders(orders[orders["side"] == "sell"], demand=demand)
    assert flexlib.clear(alone).baseline.price.tolist() == [-5, 10, 50, 50]
    beside = market_from_orders(orders, 999, demand=demand / 10)
    assert beside.baseline.sum(axis=1).tolist() == [6.3, 6.5, 7.3, 8]
    assert flexlib.clear(beside).baseline.price.tolist() == [30] * 4


def test_headers_sides_and_numbers_may_be_written_loosely():
    loose = orders_at(HOURS).astype(str).assign(note="x").rename(columns={"mw": " MW"})
    loose["side"] = loose["side"].str.upper() + " "
    assert np.array_equal(market_from_orders(loose, 999).capacity, [[6, 6, 8]] * 4)


def test_numbered_intervals_need_their_length():
    assert market_from_orders(orders_at([3, 1, 2]), 999, interval_hours=0.5).interval_hours == 0.5
    with pytest.raises(InputError, match="give interval_hours"):
        market_from_orders(orders_at([1, 2]), 999)


@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
@pytest.mark.parametrize("written", [list, lambda times: [time.isoformat() for time in times]])
def test_a_day_on_which_the_clocks_change(day, hours, written):
    times = pd.date_range(day, periods=hours, freq="h", tz="Europe/Berlin")
    market = market_from_orders(orders_at(written(times[::-1])), 999)
    assert market.interval_hours == 1
    assert (market.index == times).all()
    assert (market.baseline == 3).all()


@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/Helsinki"])
@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_a_change_of_the_clocks_without_a_zone_is_refused(step, zone, day):
    times = pd.date_range(day, f"{day} 23:00", freq=step, tz=zone).tz_localize(None)
    with pytest.raises(InputError, match=f"{day} 0[123]:.*ive the times a zone"):
        market_from_orders(orders_at(times), 999)


@pytest.mark.parametrize("times", [HOURS, HOURS.tz_localize("Asia/Tokyo"), pd.Index([1, 2, 3])])
@pytest.mark.parametrize("kind", [object, "category", "arrow"])
def test_the_type_of_the_times_does_not_matter(times, kind):
    orders = orders_at(times)
    if kind == "arrow":
        pytest.importorskip("pyarrow")
        orders = orders.convert_dtypes(dtype_backend="pyarrow")
    else:
        orders = orders.astype({"time": kind})
    index = market_from_orders(orders, 999, interval_hours=1).index
    assert list(map(str, index)) == list(map(str, times))


@pytest.mark.parametrize("kind", ["float32", "Float32"])
def test_single_precision_keeps_its_decimals(kind):
    rows = [("sell", 10, 0.7), ("sell", 50, 5), ("buy", 999.99, 0.3), ("buy", 999.99, 0.4)]
    orders = pd.DataFrame(rows, columns=["side", "price", "mw"]).assign(time=1)
    market = market_from_orders(orders.astype({"price": kind, "mw": kind}), 999.99)
    assert flexlib.clear(market).baseline.price.tolist() == [10]


def changed(column, value, row=6):
    orders = orders_at(HOURS).astype({column: object})
    orders.loc[row, column] = value
    return orders


ORDERS = orders_at(HOURS)
SELLS = ORDERS[ORDERS["side"] == "sell"]
FAULTS = [
    (ORDERS.to_numpy(), {}, "must be a DataFrame, not an ndarray"),
    (ORDERS.drop(columns="mw"), {}, "one column each for 'mw', but has 'time', 'side', 'price'"),
    (ORDERS.assign(Price=1), {}, "one column each for 'price'"),
    (ORDERS[:0], {}, "no rows"),
    (changed("side", "bid"), {}, "neither 'sell' nor 'buy': 'bid' in row 6"),
    (changed("side", None), {}, "neither 'sell' nor 'buy': None in row 6"),
    (changed("mw", -2), {}, "negative mw .*: -2 in row 6"),
    (changed("mw", "1,5"), {}, "mw that is not a finite number: '1,5' in row 6"),
    (changed("price", np.inf), {}, "price that is not a finite number: inf in row 6"),
    (changed("time", "6/5/2024 1:00"), {}, "ISO 8601 text: '6/5/2024 1:00' in row 6"),
    (changed("time", "2024-05-06T01:00Z"), {}, "no time zone, though other rows have one"),
    (changed("time", pd.NaT).infer_objects(), {}, "no time: NaT in row 6"),
    (orders_at(HOURS.delete(2)), {}, "jump from 2024-05-06 01:00:00 to 2024-05-06 03:00:00"),
    (orders_at(HOURS.delete(2)), {"interval_hours": 1}, "lacks an interval"),
    (orders_at(HOURS[::2]), {"interval_hours": 1}, "interval_hours is 1, but .* steps by 2 h"),
    (orders_at([1, 2, 4]), {"interval_hours": 1}, "jump from 2 to 4"),
    (ORDERS.drop([8, 9]), {}, "no buy order at 2024-05-06 01:00"),
    (ORDERS.drop([5, 6, 7]), {}, "no sell order at 2024-05-06 01:00"),
    (changed("mw", 21, 9), {}, "it is 21 MW, but 20 MW is for sale at 999 or less"),
    (changed("mw", 7, 9), {"firm_price": 30}, "it is 13 MW, but 12 MW is for sale at 30 or less"),
    (ORDERS, {"firm_price": 999_000}, "highest buy order is at 999"),
    (ORDERS, {"firm_price": None}, "firm_price must be the price"),
    (ORDERS, {"band": 25}, "band must be a number from 0 to 1"),
    (ORDERS, {"flexible_share": np.nan}, "flexible_share must be"),
    (ORDERS, {"currency": None}, "currency must be"),
    (SELLS, {}, "no buy orders, so give the demand"),
    (ORDERS, {"demand": pd.Series(1, HOURS), "firm_price": 9999}, "highest buy order is at 999"),
    (SELLS, {"demand": pd.Series([], dtype=float)}, "demand has no values"),
    (SELLS, {"demand": [1] * 4}, "demand must be a Series"),
    (SELLS, {"demand": pd.Series(1, HOURS[:3])}, "demand has no value at 2024-05-06 03:00"),
    (SELLS[:9], {"demand": pd.Series(1, HOURS)}, "orders has no rows at 2024-05-06 03:00"),
    (SELLS, {"demand": pd.Series(1, HOURS.repeat(2))}, "more than one value at"),
    (SELLS, {"demand": pd.Series(1, HOURS.tz_localize("UTC"))}, "both have a time zone"),
    (SELLS, {"demand": pd.Series([1] * 4)}, "or both are numbers"),
    (SELLS, {"demand": pd.Series([1, -1, 1, 1], HOURS)}, "negative .* at 2024-05-06 01:00"),
    (SELLS, {"demand": pd.Series(21, HOURS)}, "20 MW is for sale. It is short at 2024"),
]


@pytest.mark.parametrize(("orders", "arguments", "message"), FAULTS)
def test_a_fault_is_named(orders, arguments, message):
    with pytest.raises(InputError, match=message):
        market_from_orders(orders, **{"firm_price": 999} | arguments)


def test_too_many_steps_are_refused_before_their_table_is_made(monkeypatch):
    monkeypatch.setattr(module, "MAX_LOAD_INTERVALS", 11)
    with pytest.raises(InputError, match="3 steps × 4 intervals .* one day at a time"):
        market_from_orders(ORDERS, 999)
