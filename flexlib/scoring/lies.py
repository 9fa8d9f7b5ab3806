"""The scorecard's tests that change the bids: a load's lies, a plant's lies, and a cent.

Every design meets the same few lies, so each gain is a lower bound on what lying can bring.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from flexlib.bids import Generator, Load
from flexlib.designs.design import Design
from flexlib.extensions.honesty import with_bid
from flexlib.scoring.case import Case
from flexlib.scoring.false_bids import (
    held_back,
    leaning_baselines,
    scaled_band,
    true_worth,
    with_cost,
)
from flexlib.settlement import Outcome, gains_by_side
from flexlib.tolerances import CENT

SMALL_SHARE = 0.01
FEW_OFFERS, PLANTS_TO_AN_OFFER = 10, 5


class LoadsLies:
    """The load with the most room offers nothing, hides some room, or claims another baseline."""

    def __init__(self, case: Case) -> None:
        market, limits = case.market, (case.grid, case.constraints)
        room = (market.upper - market.lower).sum(axis=0)
        self.column = np.flatnonzero(room >= (1 - 1e-9) * room.max())[-1]
        self.case, self.load = case, market.loads[self.column]

        def bidding(*bids: Load) -> list[Case]:
            return [case.with_market(with_bid(market, bid)) for bid in bids]

        name = self.load.name
        (self.withdrawn,) = bidding(scaled_band(market, name, 0))
        narrower = (scaled_band(market, name, share) for share in (0.5, 0.75))
        self.hidden = bidding(*narrower, held_back(market, name, *limits))
        claims = leaning_baselines(market, name, case.grid, [1], case.constraints)
        self.claimed = bidding(*claims.values())

    def columns(self, design: Design, honest: Outcome) -> dict[str, float]:
        reward = gains_by_side(honest)["loads"][self.column]
        staying_put = gains_by_side(self.withdrawn.operator.run(design))["loads"][self.column]
        return {
            "reward": reward,
            "reward_if_staying_put": staying_put,
            "gain_by_withdrawing": max(staying_put - reward, 0),
            "gain_by_hiding": best_gain(self.load, honest, self.hidden, design),
            "gain_by_false_baseline": best_gain(self.load, honest, self.claimed, design),
        }


class PlantsLies:
    """A plant foresees the prices, and moves its offer.

    The large plant is the offer that has most to gain from the change in prices. The small one is
    a new plant like it, a hundredth of its size. Where the prices of the baseline and of problem
    (1) lie on either side of its cost, each offers nearly the latter price. The large one also
    tries a fifth more than that price, as it would in any market that it can move.
    """

    def __init__(self, case: Case) -> None:
        market, before, after = case.market, case.operator.baseline, case.operator.dispatch()
        old, new = (
            np.broadcast_to(d.buses.at_offers(d.price), market.cost.shape) for d in (before, after)
        )
        at_stake = (new - market.cost) * (after.generation - before.generation).to_numpy()
        column = int(at_stake.sum(axis=0).round(2).argmax())
        large, cost, price = market.generators[column], market.cost[:, column], new[:, column]
        crossed = (old[:, column] - cost) * (price - cost) <= 1e-9
        nearly = np.where(crossed, cost + 0.99 * (price - cost), cost)
        higher = np.where(crossed, price + 0.2 * np.abs(price), cost)

        small = _part_of(large, SMALL_SHARE, "small plant")
        self.large, self.small = large, small
        self.large_lies = [case.with_market(with_cost(market, large, c)) for c in (nearly, higher)]
        self.joined = case.with_plants({bid: bid for bid in market.generators} | {small: large})
        self.small_lies = [self.joined.with_market(with_cost(self.joined.market, small, nearly))]

    def columns(self, design: Design, honest: Outcome) -> dict[str, float]:
        joined = self.joined.operator.run(design)
        return {
            "gain_by_small_offer": best_gain(self.small, joined, self.small_lies, design),
            "gain_by_large_offer": best_gain(self.large, honest, self.large_lies, design),
        }


class Cent:
    """Each plant's offer rises by a part of a cent, which is drawn with a fixed seed.

    Without a grid, a market of few offers has each stand for several equal plants.
    """

    def __init__(self, case: Case) -> None:
        plants = {bid: bid for bid in case.market.generators}
        if len(plants) < FEW_OFFERS and case.grid is None:
            plants = {
                _part_of(bid, 1 / PLANTS_TO_AN_OFFER, f"plant {n}"): bid
                for bid in plants
                for n in range(PLANTS_TO_AN_OFFER)
            }
        units = list(dict.fromkeys(plant.unit for plant in plants))
        rise = dict(zip(units, np.random.default_rng(0).uniform(0, CENT, len(units)), strict=True))
        self.dearer = case.with_plants(
            {replace(bid, cost=bid.cost + rise[bid.unit]): whole for bid, whole in plants.items()}
        )

    def columns(self, design: Design, honest: Outcome) -> dict[str, float]:
        before, after = (
            gains_by_side(o)["loads"] for o in (honest, self.dearer.operator.run(design))
        )
        return {"moved_by_a_cent": np.abs(after - before).sum()}


def best_gain(
    party: Load | Generator, honest: Outcome, lies: Iterable[Case], design: Design
) -> float:
    """The most dollars that any of the ``lies`` adds. One that is refused gains nothing."""
    outcomes = filter(None, (lie.outcome_if_accepted(design) for lie in lies))
    worths = [true_worth(outcome, honest.market, party) for outcome in (honest, *outcomes)]
    return max(worths) - worths[0]


def _part_of(offer: Generator, share: float, label: str) -> Generator:
    name = f"{offer.name} ({label})"
    return Generator(name, offer.cost, share * offer.capacity, offer.quadratic / share)
