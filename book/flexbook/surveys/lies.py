"""What one load or one generator gains by a false bid, with the same lies under every design.

Only a few lies are tried, so each gain is a lower bound on what lying can bring.
"""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from flexbook.surveys.false_bids import held_back, leaning_baselines, scaled_band
from flexlib import Generator, InputError, Load, Market, Outcome
from flexlib.designs import Operator
from flexlib.designs.comparison import Designs, clear_each
from flexlib.extensions import Grid, Network
from flexlib.extensions.honesty import with_bid
from flexlib.merit_order import hourly_cost
from flexlib.settlement import gains_by_side
from flexlib.tolerances import CENT, least_loss

SMALL_PLANT, SMALL_SHARE = "small plant", 0.01
Outcomes = dict[str, Outcome]


def lies(market: Market, designs: Designs = None, grid: Grid | None = None) -> pd.DataFrame:
    """A row for each design, in dollars: those of ``load_lies``, ``false_offers`` and ``cent``."""
    honest = clear_each(market, designs, grid=grid)
    parts = (test(honest, designs, grid) for test in (load_lies, false_offers, cent))
    return pd.concat(parts, axis=1).rename_axis("design")


def load_lies(honest: Outcomes, designs: Designs = None, grid: Grid | None = None) -> pd.DataFrame:
    """The load with the most room offers nothing, hides some room, or claims another baseline.

    ``reward`` is its gain over the baseline if it is honest, and ``staying_put`` if it offers
    nothing. ``hiding`` and ``false_baseline`` are the most that such a lie adds to the reward.
    """
    market = _any(honest).market
    room = (market.upper - market.lower).sum(axis=0)
    who = market.loads[np.flatnonzero(room >= (1 - 1e-9) * room.max())[-1]].name
    baseline_bill = _any(honest).baseline.bills[who]

    def gain(outcomes: Outcomes) -> pd.Series:
        return baseline_bill - pd.Series(
            {name: found.loads.at[who, "net_bill"] for name, found in outcomes.items()}
        )

    def tried(bids: Iterable[Load]) -> list[pd.Series]:
        return [
            gain(found) for found in _cleared((with_bid(market, b) for b in bids), designs, grid)
        ]

    reward = gain(honest)
    (staying_put,) = tried([scaled_band(market, who, 0)])
    narrower = [scaled_band(market, who, share) for share in (0.5, 0.75)]
    hidden = tried([*narrower, held_back(market, who, grid)])
    claimed = tried(leaning_baselines(market, who, grid, shares=[1]).values())
    columns = {
        "reward": reward,
        "staying_put": staying_put,
        "hiding": _best_beyond(reward, hidden),
        "false_baseline": _best_beyond(reward, claimed),
    }
    return pd.DataFrame(columns)


def false_offers(honest: Outcomes, designs: Designs, grid: Grid | None) -> pd.DataFrame:
    """What a plant adds to its true profit if it foresees the prices, and moves its offer.

    The large plant is the offer that has most to gain from the change in prices. The small one is
    a new plant like it, a hundredth of its size. Where the prices of the baseline and of problem
    (1) lie on either side of its cost, each offers nearly the latter price. The large one also
    tries a fifth more than that price, as it would in any market that it can move.
    """
    first = _any(honest)
    market, before, after = first.market, first.baseline, first.standard
    assert after is not None
    old, new = (
        np.broadcast_to(d.buses.at_offers(d.price), market.cost.shape) for d in (before, after)
    )
    at_stake = (new - market.cost) * (after.generation - before.generation).to_numpy()
    column = int(at_stake.sum(axis=0).round(2).argmax())
    large, cost, price = market.generators[column], market.cost[:, column], new[:, column]
    crossed = (old[:, column] - cost) * (price - cost) <= 1e-9
    offer = np.where(crossed, cost + 0.99 * (price - cost), cost)
    higher = np.where(crossed, price + 0.2 * np.abs(price), cost)

    small = Generator(SMALL_PLANT, large.cost, SMALL_SHARE * large.capacity)
    larger, its_grid = _with_offers(market, [*market.generators, small]), _beside(grid, large.unit)
    columns = {
        "small_offer": _gain_by_offer(
            clear_each(larger, designs, grid=its_grid), small, [offer], designs, its_grid
        ),
        "large_offer": _gain_by_offer(honest, large, [offer, higher], designs, grid),
    }
    return pd.DataFrame(columns)


def _gain_by_offer(
    honest: Outcomes,
    plant: Generator,
    offers: list[np.ndarray],
    designs: Designs,
    grid: Grid | None,
) -> pd.Series:
    market = _any(honest).market
    own = np.array([bid.unit == plant.unit for bid in market.generators])

    def profit(outcomes: Outcomes) -> pd.Series:
        """By the true costs."""
        profits = {}
        for name, found in outcomes.items():
            hourly = hourly_cost(market, found.interim.generation.to_numpy())[:, own].sum()
            revenue = found.generators.at[plant.unit, "revenue"]
            profits[name] = revenue - hourly * market.interval_hours
        return pd.Series(profits)

    def offering(cost: np.ndarray) -> Market:
        false = Generator(plant.name, cost, plant.capacity, plant.quadratic, unit=plant.unit)
        return _with_offers(
            market, [false if bid.name == plant.name else bid for bid in market.generators]
        )

    found = _cleared(map(offering, offers), designs, grid)
    return _best_beyond(profit(honest), [profit(outcomes) for outcomes in found])


def cent(honest: Outcomes, designs: Designs, grid: Grid | None, parts: int = 5) -> pd.DataFrame:
    """How far the loads' gains move in all when each plant's offer rises by up to a cent.

    ``moved`` is the sum of the changes' sizes. A market of under ten offers has each stand for
    ``parts`` equal plants. Each plant's rise is drawn once, with a fixed seed.
    """
    market = _any(honest).market
    offers = list(market.generators)
    if len(offers) < 10 and grid is None:
        offers = [
            Generator(f"{bid.name} {n}", bid.cost, bid.capacity / parts, bid.quadratic * parts)
            for bid in offers
            for n in range(parts)
        ]
    units = list(dict.fromkeys(bid.unit for bid in offers))
    rise = dict(zip(units, np.random.default_rng(0).uniform(0, CENT, len(units)), strict=True))
    offers = [
        Generator(bid.name, bid.cost + rise[bid.unit], bid.capacity, bid.quadratic, unit=bid.unit)
        for bid in offers
    ]
    after = clear_each(_with_offers(market, offers), designs, grid=grid)
    moved = {
        name: np.abs(gains_by_side(after[name])["loads"] - gains_by_side(found)["loads"]).sum()
        for name, found in honest.items()
    }
    return pd.DataFrame({"moved": moved, "on_offer": _on_offer(_any(honest))})


def withdrawals(market: Market) -> dict[str, int]:
    """Two comparisons of each load's bill in the standard market, on one bus.

    It counts the loads that pay more than if ``nobody`` offered, and more than if they ``alone``
    offered nothing.
    """
    outcome = Operator(market).run("standard")
    bills, worse = outcome.loads["net_bill"], 0
    for load, bill in bills.items():
        alone = Operator(with_bid(market, scaled_band(market, str(load), 0))).dispatch()
        worse += int(bill - alone.bills[load] > least_loss(np.abs(bill)))
    return {
        "loads": len(bills),
        "nobody": int((outcome.losers["side"] == "loads").sum()),
        "alone": worse,
    }


def _any(outcomes: Outcomes) -> Outcome:
    """For what all designs share: the market, the baseline and problem (1)."""
    return next(iter(outcomes.values()))


def _on_offer(outcome: Outcome) -> float:
    assert outcome.standard is not None
    return outcome.baseline.cost - outcome.standard.cost


def _cleared(markets: Iterable[Market], designs: Designs, grid: Grid | None) -> list[Outcomes]:
    """A bid that the operator refuses, such as a baseline beyond capacity, gains nothing."""
    found = []
    for market in markets:
        with suppress(InputError):
            found.append(clear_each(market, designs, grid=grid))
    return found


def _best_beyond(honest: pd.Series, tried: list[pd.Series]) -> pd.Series:
    return pd.concat([honest, *tried], axis=1).max(axis=1) - honest


def _with_offers(market: Market, offers: Iterable[Generator]) -> Market:
    return Market(offers, market.loads, market.interval_hours, market.index)


def _beside(grid: Grid | None, unit: str) -> Grid | None:
    """The grid with the small plant at the bus of ``unit``."""
    if grid is None or grid.network is None:
        return grid
    network = grid.network
    bus_of = {**network.bus_of, SMALL_PLANT: network.bus_of[unit]}
    return Grid(
        Network(network.lines, bus_of, network.buses), grid.ramps, grid.storage, grid.minimum
    )
