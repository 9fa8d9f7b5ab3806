"""The mechanism on a network. Not part of the paper.

A *place* is one bus in one interval, and stands wherever the paper has an interval: c_min is the
lowest baseline price of any place, and 𝒯 the places at that price. Demand can rise at the cheap
buses while it falls at the others, so an interval has one κ for each of these two sides.
"""

import numpy as np
import pandas as pd

from flexlib import flexibility_price as designs
from flexlib.bids import Market
from flexlib.claims.checks import Evidence, verdict, verdicts
from flexlib.errors import InputError
from flexlib.extensions.network import Network, NetworkDispatch, dispatch_on_network, solve
from flexlib.extensions.network_outcome import NetworkOutcome, by_place, flattened
from flexlib.extensions.repair import final_dispatch, payout_notes
from flexlib.mechanism import at_lowest_price
from flexlib.problem import Problem, power_tolerance
from flexlib.profiles import Array, Mask


def clear_on_network(
    market: Market,
    network: Network,
    flexibility_price: designs.Design = "l2",
    *,
    repair: bool = False,
) -> NetworkOutcome:
    """Run the mechanism with a price ($/MWh) at each bus.

    The operator keeps ``interim.rent`` dollars. The surplus can be negative, and a load can lose;
    ``notes`` then warns. With ``repair`` the shift is cut until parts (iv) and (v) hold.

    An objective of your own gets κ in order of time, with two entries for an interval that has
    both cheap buses and others.

    >>> from flexlib.extensions.limit_cases import line_counterexample
    >>> outcome = clear_on_network(*line_counterexample())
    >>> round(outcome.surplus, 6), round(outcome.interim.rent, 6)
    (-100.0, 100.0)
    """
    design = designs.look_up(flexibility_price)
    baseline = solve(Problem.inflexible(market), network)
    cheap, spare = cheap_places(baseline)
    may_rise = cheap @ network._at(market.loads).T > 0
    problem = Problem(
        market,
        ceiling=np.where(cheap.any(axis=1), market.baseline.sum(axis=1) + spare, np.inf),  # (9a)
        lower=np.where(may_rise, market.baseline, market.lower),  # (9b)
        upper=np.where(may_rise, market.upper, market.baseline),  # (9c)
    )
    interim = solve(problem, network, cheap)
    final, notes = final_dispatch(baseline, interim, lambda p: solve(p, network), design, repair)

    kappa, surplus, more = _flexibility_price(baseline, final, design)
    kappa_frame, cheap_frame = (
        pd.DataFrame(x, market.index, network.buses) for x in (kappa, cheap)
    )
    return NetworkOutcome(baseline, final, kappa_frame, surplus, cheap_frame, notes + more)


def _flexibility_price(
    baseline: NetworkDispatch, final: NetworkDispatch, design: designs.Rule | designs.Objective
) -> tuple[Array, float, tuple[str, ...]]:
    """Step 4: κ by interval and bus, the surplus, and notes."""
    market, (cheap, spare) = baseline.market, cheap_places(baseline)
    at, hours = baseline.network._at(market.loads), market.interval_hours
    before, after = market.baseline @ at * hours, final.demand.to_numpy() @ at * hours
    old, new = baseline.price.to_numpy(), final.price.to_numpy()
    surplus = float(((old - new) * after).sum()) + 0.0  # Definition 4.1

    # One row for each side of an interval that has buses: first its cheap ones, then the others.
    sides = np.stack([cheap, ~cheap], axis=1)
    times, side = np.nonzero(sides.any(axis=2))
    buses = sides[times, side]
    before, after = before[times] * buses, after[times] * buses
    shift, kappa = (after - before).sum(axis=1), np.zeros(len(times))
    moves = np.abs(shift) > power_tolerance(market) * hours
    notes: tuple[str, ...] = ()
    if moves.any() and isinstance(design, designs.Rule):
        weight = np.where(after.any(axis=1, keepdims=True), after, before)[moves]
        prices = (np.average(x[times][moves], axis=1, weights=weight) for x in (old, new))
        series = shift, after.sum(axis=1), spare[times] * (side == 0) * hours
        shifts = designs.Shifts(surplus, *(values[moves] for values in series), *prices)
        kappa[moves], notes = design.price(shifts), design.notes(shifts)
    elif moves.any() and callable(design):
        kappa = designs.minimise(design, shift * moves, surplus)
    by_bus = np.zeros(cheap.shape)
    np.add.at(by_bus, times, kappa[:, None] * buses)
    return by_bus, surplus, notes + payout_notes(baseline, kappa, shift, surplus)


def cheap_places(baseline: NetworkDispatch) -> tuple[Mask, Array]:
    """𝒯 by interval and bus, and each interval's unused MW that are offered there at c_min."""
    market = baseline.market
    cheap, supply = at_lowest_price(market, baseline.price.to_numpy())
    there = cheap @ baseline.network._at(market.generators).T
    spare = ((supply - baseline.generation.to_numpy()) * there).sum(axis=1)
    return cheap, np.where(spare > power_tolerance(market), spare, 0.0)


def verify_on_network(outcome: NetworkOutcome) -> pd.DataFrame:
    """``flexlib.verify`` for ``clear_on_network``, with one more row for the congestion rent.

    >>> from flexlib.extensions.limit_cases import line_counterexample
    >>> checks = verify_on_network(clear_on_network(*line_counterexample()))
    >>> checks.verdict[["Theorem 4.3 (ii)", "Congestion rent"]].tolist()
    ['FAILS', 'holds']
    """
    if not isinstance(outcome, NetworkOutcome):
        raise InputError("verify_on_network takes the result of clear_on_network()")
    e, market = Evidence(by_place(outcome)), outcome.market
    before, after = outcome.baseline, outcome.interim
    network, flow = after.network, after.flow.to_numpy()
    net = (e.interim.generation.sum(axis=1) - e.demand.sum(axis=1)).to_numpy()
    unmet = net - (flow @ network._incidence).ravel()
    room = [line.capacity for line in network.lines] - np.abs(flow)
    rise = (e.shift.sum(axis=1) * e.cheap).reshape(outcome.cheap.shape).sum(axis=1)
    signed = np.where(e.cheap[:, None], e.shift, -e.shift).ravel()
    e.standard = flattened(dispatch_on_network(market, network))
    restated = {
        "Constraints (9)": np.r_[cheap_places(before)[1] - rise, signed] / e.power,
        "Theorem 4.3 (i)": np.r_[-np.abs(unmet), room.ravel()] / e.power,
    }
    checks = verdicts(e, restated)
    kept = e.loads["net_bill"].sum() - e.generators["revenue"].sum()
    slacks = np.r_[after.rent, -abs(kept - after.rent)] / e.money
    checks.loc["Congestion rent"] = verdict("the operator keeps the rent, and never loses", slacks)
    return checks
