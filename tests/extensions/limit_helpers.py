"""What the tests of ramp and line limits share, with problem (1) under either in PyPSA."""

import logging

import numpy as np
import pandas as pd
from strategies import rescaled

from flexlib import Market


def failing(checks):
    return set(checks.index[checks["verdict"] != "holds"])


def close(actual, expected, atol=1e-6):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=atol)


def restated(market, power=1.0, price=1.0, hours=None):
    """The same bids in reverse order and in other units."""
    market = rescaled(market, power, price, hours)
    return Market(market.generators[::-1], market.loads[::-1], market.interval_hours)


def assert_same_outcome(actual, expected, power=1.0, price=1.0):
    """Equal by name, once the units are undone. One price may stand for that of every bus."""
    for step in ("baseline", "interim"):
        ours, theirs = getattr(actual, step), getattr(expected, step)
        close(ours.generation[theirs.generation.columns] / power, theirs.generation)
        close(ours.demand[theirs.demand.columns] / power, theirs.demand)
        close((ours.price / price).sub(theirs.price, axis=0), 0)
    close((actual.flexibility_price / price).sub(expected.flexibility_price, axis=0), 0, 1e-5)
    close(actual.loads["net_bill"] / (power * price) - expected.loads["net_bill"], 0, 1e-5)


def assert_agrees_with_pypsa(result, ramps=None, network=None):
    """The same cost, and PyPSA's prices in our range. Returns how many prices were unique."""
    cost, price = _pypsa(result.market, ramps or {}, network)
    close(result.cost, cost, 1e-7 * max(abs(cost), 1))
    ends = result.price_range()
    least, greatest, ours = (np.ravel(x) for x in (ends["least"], ends["greatest"], result.price))
    for found in (price, ours):
        assert (least - 1e-6 <= found).all()
        assert (found <= greatest + 1e-6).all()
    unique = greatest - least < 1e-7
    close(ours[unique], price[unique])
    return unique.sum()


def _pypsa(market, ramps, network):
    import pypsa

    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    pypsa.options.api.legacy_string_dtype = False
    model, hours = pypsa.Network(), market.interval_hours
    model.set_snapshots(range(len(market.index)))
    model.snapshot_weightings = model.snapshot_weightings * hours
    buses = list(network.buses) if network else ["grid"]
    model.add("Carrier", "AC")
    model.add("Bus", buses, carrier="AC")
    for line in network.lines if network else ():
        ends = {"bus0": line.start, "bus1": line.end}
        model.add("Line", line.name, **ends, x=line.reactance, r=1, s_nom=min(line.capacity, 1e6))

    def add(bids, series, **fixed):
        names = [bid.name for bid in bids]
        at = [network.bus_of[name] if network else "grid" for name in names]
        frames = {k: pd.DataFrame(v, model.snapshots, names) for k, v in series.items()}
        model.add("Generator", names, bus=at, p_nom=1.0, **frames, **fixed)

    step = [ramps.get(unit.name, np.nan) * hours for unit in market.generators]
    offers = {"p_max_pu": market.capacity, "marginal_cost": market.cost}
    add(market.generators, offers, ramp_limit_up=step, ramp_limit_down=step)
    energy = market.baseline.sum(axis=0) * hours
    band = {"p_min_pu": -market.upper, "p_max_pu": -market.lower}
    add(market.loads, band, e_sum_min=-energy, e_sum_max=-energy)
    _, condition = model.optimize(
        solver_name="highs", io_api="direct", include_objective_constant=False, output_flag=False
    )
    assert condition == "optimal"
    return model.objective, np.ravel(model.buses_t.marginal_price[buses])
