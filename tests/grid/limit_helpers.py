"""What the tests of grids share, with problem (1) on a grid in PyPSA."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from strategies import rescaled

from flexlib import Market
from flexlib.grid.layout import Layout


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


def assert_agrees_with_pypsa(result):
    """The same cost, and PyPSA's prices in our range. Returns how many prices were unique."""
    cost, price = _pypsa(result)
    close(result.cost, cost, 1e-7 * max(abs(cost), 1))
    ends = result.price_range()
    least, greatest, ours = (np.ravel(x) for x in (ends["least"], ends["greatest"], result.price))
    for found in (price, ours):
        assert (least - 1e-6 <= found).all()
        assert (found <= greatest + 1e-6).all()
    unique = greatest - least < 1e-7
    close(ours[unique], price[unique])
    return unique.sum()


def _pypsa(result):
    """Each unit's steps stand at a bus of their own, behind a link with its ramps and minimum."""
    pypsa = pytest.importorskip("pypsa")
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    pypsa.options.api.legacy_string_dtype = False
    market, network = result.market, result.network
    model, hours = pypsa.Network(), market.interval_hours
    model.set_snapshots(range(len(market.index)))
    model.snapshot_weightings = model.snapshot_weightings * hours
    buses, units = list(network.buses) if network else ["grid"], list(result.ramps.index)
    model.add("Carrier", "AC")
    model.add("Bus", buses + units, carrier="AC")

    def at(names):
        return [network.bus_of[name] if network else "grid" for name in names]

    def table(names, columns):
        rows = [np.broadcast_to(column, len(market.index)) for column in columns]
        return pd.DataFrame(np.transpose(rows), model.snapshots, names)

    if lines := network and network.lines:
        names = list(network.labels)
        model.add(
            "Transformer",
            names,
            bus0=[line.start for line in lines],
            bus1=[line.end for line in lines],
            x=[line.reactance for line in lines],
            r=1,
            s_nom=1.0,
            s_max_pu=table(names, [np.minimum(line.capacity, 1e6) for line in lines]),
            phase_shift=np.rad2deg([line.phase_shift for line in lines]),
        )
    size, names = market.capacity.sum(axis=1).max(), [bid.name for bid in market.generators]
    steps = np.array([np.broadcast_to(rate, 2) for rate in result.ramps]) * hours / size
    up, down = np.where(steps < 1, steps, np.nan).T
    least = table(units, [result.minimum.get(unit, 0) for unit in units]) / size
    limits = {"ramp_limit_up": up, "ramp_limit_down": down, "p_min_pu": least}
    model.add("Link", units, bus0=units, bus1=at(units), p_nom=size, carrier="AC", **limits)
    offers = {"p_max_pu": market.capacity.T, "marginal_cost": market.cost.T}
    offers = {key: table(names, columns) for key, columns in offers.items()}
    model.add("Generator", names, bus=[bid.unit for bid in market.generators], p_nom=1.0, **offers)
    names, energy = [load.name for load in market.loads], market.baseline.sum(axis=0) * hours
    band = {"p_min_pu": table(names, -market.upper.T), "p_max_pu": table(names, -market.lower.T)}
    band |= {"e_sum_min": -energy, "e_sum_max": -energy}
    model.add("Generator", names, bus=at(names), p_nom=1.0, **band)
    for store in result.storage:
        cyclic = store.initial == "cyclic"
        model.add(
            "StorageUnit",
            store.name,
            bus=at([store.name])[0],
            p_nom=float(store.power),
            p_min_pu=float(-store.charge_power / store.power),
            max_hours=float(store.energy / store.power),
            efficiency_store=float(store.charge_efficiency),
            efficiency_dispatch=float(store.discharge_efficiency),
            standing_loss=float(store.standing_loss),
            marginal_cost=float(store.cost),
            cyclic_state_of_charge=cyclic,
            state_of_charge_initial=0 if cyclic else store.initial,
        )
    _, condition = model.optimize(
        solver_name="highs", io_api="direct", include_objective_constant=False, output_flag=False
    )
    assert condition == "optimal"
    return model.objective, np.ravel(model.buses_t.marginal_price[buses])


def on_grid(dispatch, grid):
    """The same schedules and prices, as if they had been found on another grid."""
    return replace(dispatch, layout=Layout(dispatch.market, grid))
