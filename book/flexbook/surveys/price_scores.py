"""The tapered price, and scores for any price: stability, size, both directions, and fairness.

Not part of the paper. The dispatch does not depend on κ, so one clearing serves every design.
"""

from collections.abc import Mapping
from contextlib import suppress
from math import comb

import numpy as np
import pandas as pd

from flexbook.examples.changed_market import with_data
from flexbook.surveys.argument_checks import require_size
from flexlib.bids import Market
from flexlib.clearing import clear
from flexlib.designs.own_price import FlexibilityPrice, pricing_for
from flexlib.errors import InputError
from flexlib.extensions.stable_price import VALUE_PRICE
from flexlib.flexibility_price import RULES, Priced, Rule, Shifts
from flexlib.inputs.profiles import Array
from flexlib.mechanism import interim_problem, settle
from flexlib.problem import Problem
from flexlib.settlement import Outcome
from flexlib.solving.one_bus import solve
from flexlib.tolerances import PRICE_TOLERANCE

_MOST_PLAYERS = 12
# The tapered price fades in shifts below this fraction of the typical one, Σ Δ² / Σ |Δ|.
_TAPER = 0.5


def _tapered_price(shifts: Shifts) -> Priced:
    kappa, fallback = VALUE_PRICE.price(shifts)
    if fallback:
        return kappa, fallback
    price, size, sign = shifts.baseline_price, np.abs(shifts.shifted), np.sign(shifts.shifted)
    taper = np.minimum(1, size / (_TAPER * np.average(size, weights=size)))
    pivot = np.average(price, weights=taper * size)
    # Clipping the pivot instead would let the least shift move the price of every interval.
    weight = taper * (sign * (pivot - price)).clip(0)
    return shifts.surplus * sign * weight / (weight @ size), ()


TAPERED_PRICE = Rule(_tapered_price)
"""The value price, faded out where little shifts, so that κ/S is continuous in the shifts.

>>> import flexlib
>>> from flexbook.examples.markets import three_hours
>>> flexlib.clear(three_hours(), TAPERED_PRICE).flexibility_price.round(6).tolist()
[-45.0, 45.0, -45.0]
"""

DESIGNS = {**RULES, "value": VALUE_PRICE, "tapered": TAPERED_PRICE}
SCORES = {
    "price_change": "noise: κ",
    "rule_change": "noise: κ/S",
    "magnitude": "size",
    "upward_share": "paid for shifts up",
    "shapley_cost": "off Shapley: cost",
    "shapley_surplus": "off Shapley: surplus",
}


def shapley_values(market: Market) -> pd.DataFrame:
    """Each load's exact Shapley value in dollars, in two games, for up to 12 loads that can shift.

    A coalition offers its flexibility while all others keep to their baselines. It is worth the
    ``surplus`` S that results, or the generation ``cost_saved``.

    >>> from flexbook.examples.markets import three_hours
    >>> shapley_values(three_hours())["surplus"].round(6).tolist()
    [270.0, 0.0, 0.0]
    """
    baseline = solve(Problem.inflexible(market))
    everyone = interim_problem(baseline)
    players = np.flatnonzero(everyone.movers)
    if (count := len(players)) > _MOST_PLAYERS:
        raise InputError(
            f"exact Shapley values for {count} shifting loads take 2^{count} clearings; "
            f"pool them into at most {_MOST_PLAYERS}"
        )
    values = np.zeros((len(market.loads), 2))
    for coalition in range(1, 2**count):
        inside = np.zeros(len(market.loads), dtype=bool)
        inside[players] = coalition >> np.arange(count) & 1
        lower, upper = (
            np.where(inside, bound, market.baseline) for bound in (everyone.lower, everyone.upper)
        )
        interim = solve(Problem(market, lower, upper, everyone.ceiling))
        worth = settle(baseline, interim, pricing_for("l2")).surplus, baseline.cost - interim.cost
        # A coalition counts for each member who could have come last, against each who is next.
        size = int(inside.sum())
        weight = np.where(inside[players], 1 / size, -1 / max(count - size, 1)) / comb(count, size)
        values[players] += np.outer(weight, worth)
    return pd.DataFrame(values + 0.0, baseline.demand.columns, ["surplus", "cost_saved"])


def _perturbed(market: Market, noise: float, seed: int) -> Market:
    """Factors near 1: one for each generator's cost, and in each interval for each bid's MW."""
    draw = np.random.default_rng(seed).standard_normal
    shapes = market.capacity.shape, market.baseline.shape, len(market.generators)
    supply, demand, cost = (np.exp(noise * draw(shape)) for shape in shapes)
    bids = {key: getattr(market, key) * demand for key in ("baseline", "lower", "upper")}
    return with_data(market, cost=market.cost * cost, capacity=market.capacity * supply, **bids)


def score_prices(
    market: Market,
    designs: Mapping[str, FlexibilityPrice] | None = None,
    *,
    noise: float = 0.01,
    draws: int = 20,
    seed: int = 0,
) -> pd.DataFrame:
    """A row of unitless scores for each design; by default the five named ones and both new.

    Means over ``draws`` copies of the market with relative ``noise`` in costs, capacities and bids:

    - ``surplus_change``: the relative change in S, the same for every design;
    - ``price_change``: the relative change in κ, in the 1-norm;
    - ``rule_change``: the same for κ/S, which leaves out the jumps of S;
    - ``payment_change``: the share of S that passes from one load to another.

    A copy that cannot be served is left out, and from the last two a copy without surplus.
    ``unserved`` counts the former, and ``draws`` those that remain. On the market itself:

    - ``magnitude``: the largest price in size, over the least that any design can have;
    - ``upward_share``: the share of S that is paid for shifts up;
    - ``shapley_surplus``, ``shapley_cost``: the share of S that would have to change hands for
      the payments to be in proportion to each column of ``shapley_values``. Both are NaN where
      more than 12 loads can shift.

    >>> from flexbook.examples.markets import three_hours
    >>> score_prices(three_hours(), draws=2).loc[["l2", "value"], "magnitude"].round(2).tolist()
    [1.33, 1.0]
    """
    require_size("noise", noise)
    require_size("draws", draws, whole=True)
    require_size("seed", seed, whole=True)
    if not isinstance(designs, Mapping | None):
        raise InputError("designs must map a label to each flexibility price")
    outcome, copies = clear(market), []
    if not has_surplus(outcome):
        raise InputError("this market has no surplus, so every flexibility price is zero")
    for draw in np.random.SeedSequence(seed).generate_state(draws):
        with suppress(InputError):
            copies.append(clear(_perturbed(market, noise, draw)))
    paying = np.array([has_surplus(copy) for copy in copies], dtype=bool)
    surplus = np.array([copy.surplus for copy in copies]) / outcome.surplus
    shifted, fair = _shifted(outcome).sum(axis=1), np.full((len(market.loads), 2), np.nan)
    if outcome.interim.problem.movers.sum() <= _MOST_PLAYERS:
        fair = shapley_values(market).to_numpy()
    fair = fair / fair.sum(axis=0)

    rows = {}
    for name, design in (DESIGNS if designs is None else designs).items():
        kappa, shares = _per_dollar(outcome, design)
        size = np.abs(kappa).sum()
        change = np.zeros((len(copies), 3))
        for row, copy, ratio in zip(change, copies, surplus, strict=True):
            other, paid = _per_dollar(copy, design)
            row[:2] = np.abs(np.outer([ratio, 1], other) - kappa).sum(axis=1) / size
            row[2] = np.abs(paid - shares).sum() / 2
        distance = np.abs(fair - shares[:, None]).sum(axis=0) / 2
        rows[name] = {
            "surplus_change": _mean(np.abs(surplus - 1)),
            "price_change": _mean(change[:, 0]),
            "rule_change": _mean(change[paying, 1]),
            "payment_change": _mean(change[paying, 2]),
            "draws": int(paying.sum()),
            "unserved": draws - len(copies),
            "magnitude": np.abs(kappa).max() * np.abs(shifted).sum(),
            "upward_share": kappa @ shifted.clip(0),
            "shapley_surplus": distance[0],
            "shapley_cost": distance[1],
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("design")


def beats(scores: pd.DataFrame, design: str) -> pd.DataFrame:
    """Whether each row of ``score_prices`` does better than ``design``, on each of ``SCORES``."""
    loss = scores.assign(upward_share=(scores["upward_share"] - 0.5).abs())[list(SCORES)].round(6)
    return (loss < loss.loc[design]).rename(columns=SCORES)


def has_surplus(outcome: Outcome) -> bool:
    """Whether S is more than a rounding error, so that there is something to score."""
    turnover = outcome.baseline.price.abs().to_numpy() @ outcome.market.baseline.sum(axis=1)
    return bool(outcome.surplus > PRICE_TOLERANCE * turnover * outcome.market.interval_hours)


def _shifted(outcome: Outcome) -> Array:
    return (outcome.demand.to_numpy() - outcome.market.baseline) * outcome.market.interval_hours


def _per_dollar(outcome: Outcome, design: FlexibilityPrice) -> tuple[Array, Array]:
    """κ and each load's payment, for each dollar of surplus; zeros where there is none."""
    kappa = settle(
        outcome.baseline, outcome.interim, pricing_for(design)
    ).flexibility_price.to_numpy()
    kappa = kappa / outcome.surplus if has_surplus(outcome) else 0 * kappa
    return kappa, kappa @ _shifted(outcome)


def _mean(values: Array) -> float:
    return float(values.mean()) if len(values) else np.nan
