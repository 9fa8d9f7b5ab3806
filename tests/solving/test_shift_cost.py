"""A cost of shifting, under every design, against an independent statement."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from grid.random_grids import random_grid
from solving.statement import Statement

import flexlib
from flexlib import Generator, InputError, Load, Market

WHOLE = ("standard", "two-settlement", "rounds")  # the designs that dispatch problem (1)
DESIGNS = (*WHOLE, "paper", "step-cap", "one-price")
each_seed = pytest.mark.parametrize("seed", range(8))


def near(value):
    return pytest.approx(value, abs=2e-5)


def with_costs(market, seed):
    """Whole and half dollars, so that a cost often equals a gap between two prices."""
    costs = np.random.default_rng([seed, 5]).choice([0, 0.5, 1, 2, 3, 5], len(market.loads))
    costs[0] = costs[0] or 1
    loads = [
        Load(bid.name, bid.baseline, bid.lower, bid.upper, shift_cost=cost)
        for bid, cost in zip(market.loads, costs, strict=True)
    ]
    return Market(market.generators, loads, market.interval_hours), costs


def one_bus(seed):
    draw = np.random.default_rng([seed, 7])
    times = draw.integers(2, 6)
    sunny = draw.permutation(times) < (times + 1) // 2
    units = [
        Generator("sun", 0, sunny * draw.integers(6, 16, times)),
        Generator("hydro", 2, draw.integers(1, 6)),
        Generator("gas", draw.integers(3, 6, times), 3, quadratic=0.25 * (seed % 4 == 3)),
        Generator("peaker", 8, 30),
    ]
    loads = []
    for k in range(3):
        baseline, down, up = draw.integers([[1], [0], [0]], [[5], [4], [4]], (3, times))
        loads.append(Load(f"load {k}", baseline, (baseline - down).clip(0), baseline + up))
    loads.append(Load("fixed", draw.integers(1, 3, times)))
    return with_costs(Market(units, loads, draw.choice([1, 0.5, 2])), seed)


def offered_at(market, price):
    """All output whose marginal cost is at most each interval's price, in MW."""
    gap = np.reshape(price, (-1, 1)) - market.cost
    rising = gap / np.where(market.quadratic > 0, 2 * market.quadratic, 1)
    flat = market.capacity * (gap > -1e-7)
    return np.where(market.quadratic > 0, rising.clip(0, market.capacity), flat).sum(axis=1)


def constraints_9(model, price):
    cheap, shift = price < price.min() + 1e-7, model.d - model.market.baseline
    within = model.d.sum(axis=1)[cheap] <= offered_at(model.market, price)[cheap]
    return [within, cp.multiply(np.where(cheap, 1, -1)[:, None], shift) >= 0]


def step_caps(model, price):
    """No price step is passed, and no load's energy costs more at the baseline price."""
    dearer = price @ (model.d - model.market.baseline)
    return [model.d.sum(axis=1) <= offered_at(model.market, price), dearer <= 0]


def assert_accounts(outcome, model):
    """The saving and each load's gain are net of a cost that is counted here afresh."""
    baseline_cost = model.least(model.d == model.market.baseline)
    final_cost = model.least(cp.abs(model.d - outcome.demand.to_numpy()) <= 1e-8)
    assert outcome.baseline.cost == near(baseline_cost)
    assert outcome.interim.cost == near(final_cost)
    assert outcome.saving == near(baseline_cost - final_cost)
    assert outcome.gains.sum() == near(outcome.saving)

    model.d.value = outcome.demand.to_numpy()
    loads = outcome.loads
    gains = (loads["baseline_bill"] - loads["net_bill"]).to_numpy() - model.shift_costs.value
    assert loads["shift_cost"].to_numpy() == near(model.shift_costs.value)
    assert outcome.gains["loads"] == near(gains.sum())
    losers = outcome.losers.query("side == 'loads'")["name"]
    assert set(loads.index[gains < -0.01]) <= set(losers) <= set(loads.index[gains < 0])
    return gains


@each_seed
@pytest.mark.parametrize("design", DESIGNS)
def test_on_one_bus(design, seed):
    market, costs = one_bus(seed)
    outcome, model = flexlib.clear(market, design=design), Statement(market, costs)
    gains = assert_accounts(outcome, model)

    limits = {"paper": constraints_9, "step-cap": step_caps}
    if design in limits:
        more = limits[design](model, outcome.baseline.price.to_numpy())
        assert outcome.interim.cost == near(model.least(*more))
    elif design in WHOLE:
        assert outcome.interim.cost == near(model.least())
        assert model.dual_value(outcome.interim.price.to_numpy()) == near(outcome.interim.cost)
    assert outcome.saving > -1e-6
    if design != "standard":
        assert gains.min() > -1e-6
        assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6])
@pytest.mark.parametrize("design", [name for name in DESIGNS if name != "step-cap"])
@pytest.mark.sweep
def test_on_a_grid(design, seed):
    free, grid = random_grid(seed, quadratic=seed % 4 == 3)
    market, costs = with_costs(free, seed)
    model = Statement(market, costs, grid)
    if model.least(model.d == market.baseline) == np.inf:
        with pytest.raises(InputError):
            flexlib.clear(market, design=design, grid=grid)
        return
    outcome = flexlib.clear(market, design=design, grid=grid)
    gains = assert_accounts(outcome, model)
    assert outcome.saving > -1e-6
    if design in WHOLE:
        assert outcome.interim.cost == near(model.least())
        assert model.dual_value(outcome.interim.price.to_numpy()) == near(outcome.interim.cost)
    if design in ("two-settlement", "rounds", "one-price"):
        assert gains.min() > -1e-6
        assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}


@pytest.mark.parametrize("seed", [seed for seed in range(12) if seed % 4 != 3])
def test_the_price_is_what_the_last_mwh_of_an_interval_costs(seed):
    """The least optimal dual is the slope of the least cost on the side of less demand."""
    market, costs = one_bus(seed)
    model, price = Statement(market, costs), flexlib.dispatch(market).price
    whole, step = model.least(), 1e-3
    for t in market.index:
        model.extra.value = -step * (market.index == t)[:, None]
        assert (whole - model.least()) / (step * model.hours) == near(price[t])


@each_seed
def test_ties_are_shared_pro_rata(seed):
    market, costs = one_bus(seed)
    model, width = Statement(market, costs), market.upper - market.lower
    weight = np.divide(1, width, out=np.zeros(width.shape), where=width > 0)
    spread = cp.sum(cp.multiply(weight, cp.square(model.d - market.baseline)))
    cheapest = model.least()
    if market.quadratic.any():  # then the units' output is unique, and the rest is linear
        model.least(objective=model.cost + 1e-5 * spread)
    else:
        model.least(model.cost <= cheapest + 1e-9, objective=spread)
    assert flexlib.dispatch(market).demand.to_numpy() == pytest.approx(model.d.value, abs=1e-3)


def test_the_seeded_costs_matter():
    """They hold back some shifts and leave others, so the tests above are not empty."""
    held_back = paid = 0
    for seed in range(12):
        market, _ = one_bus(seed)
        free = [Load(bid.name, bid.baseline, bid.lower, bid.upper) for bid in market.loads]
        moved = flexlib.clear(market).loads
        moved_free = flexlib.clear(Market(market.generators, free, market.interval_hours)).loads
        held_back += moved["energy_shifted"].sum() < moved_free["energy_shifted"].sum() - 1e-6
        paid += moved["shift_cost"].sum() > 0
    assert held_back >= 2
    assert paid >= 6


@pytest.mark.parametrize("design", DESIGNS)
def test_a_cost_of_zero_changes_nothing(design):
    market, _ = one_bus(1)
    bids = [(bid.name, bid.baseline, bid.lower, bid.upper) for bid in market.loads]
    plain, zero = (
        flexlib.clear(Market(market.generators, loads), design=design)
        for loads in ([Load(*bid) for bid in bids], [Load(*bid, shift_cost=0) for bid in bids])
    )
    assert plain.loads.equals(zero.loads)
    assert plain.interim.price.equals(zero.interim.price)


@pytest.mark.parametrize("cost", [-1, np.nan, np.inf, "high", [1, 2]])
def test_a_bad_cost_is_refused_by_name(cost):
    with pytest.raises(InputError, match="'car'.*shift_cost"):
        Load("car", [1, 0], 0, 1, shift_cost=cost)


def fleet_alone(seed):
    """Cars at given prices, which often empty an interval. Sizes and prices are in odd units."""
    draw = np.random.default_rng(seed)
    times, power, dollars = draw.integers(3, 6), 10.0 ** (seed % 5 - 3), 0.1 * 7 ** (seed % 3)
    loads = []
    for k in range(3):
        baseline = power * draw.integers(0, 2, times)
        upper = np.maximum(baseline, power * draw.integers(0, 3, times))
        cost = dollars * draw.choice([0, 1, 2, 4])
        loads.append(Load(f"car {k}", baseline, 0, upper, shift_cost=cost))
    grid = Generator("grid", dollars * draw.integers(1, 10, times), power * draw.integers(3, 5))
    return Market([grid, Generator("peaker", 12 * dollars, 1e9)], loads)


@pytest.mark.parametrize("seed", range(20, 60))
def test_the_small_programme_equals_the_grids_and_keeps_the_least_price(seed):
    market = fleet_alone(seed)
    ours = flexlib.dispatch(market)
    # A constraint that never binds sends the same market through the grid's programme.
    theirs = flexlib.dispatch(market, constraints=lambda p, d: [d[0, 0] >= 0 * p[0, 0] - 1])
    np.testing.assert_allclose(ours.demand, theirs.demand, atol=1e-7 * market.upper.max())
    ends = theirs.price_range()
    np.testing.assert_allclose(ours.price_range(), ends, atol=1e-7)
    bounded = np.isfinite(ends["least"])
    np.testing.assert_allclose(ours.price[bounded], ends["least"][bounded], atol=1e-7)


@each_seed
def test_the_duals_meet_the_optimality_conditions(seed):
    market, costs = one_bus(seed)
    for found in (flexlib.dispatch(market), flexlib.clear(market).interim):
        dual = {name: values.to_numpy() for name, values in found.duals.items()}
        at_lower, at_upper = dual["demand_lower"] + dual["only_up"], dual["demand_upper"]
        at_upper = at_upper + dual["only_down"]
        faced = (dual["balance"] + dual["cheap_capacity"])[:, None]
        slope = at_lower - at_upper - faced - dual["energy"]  # of the cost of shifting
        demand, problem = found.demand.to_numpy(), found.problem
        shift = demand - market.baseline
        assert (slope >= np.where(shift > 1e-7, costs, 0) - 1e-6).all()
        assert (slope <= np.where(shift < -1e-7, 0, costs) + 1e-6).all()
        assert at_lower * (demand - problem.lower) == near(0)
        assert at_upper * (problem.upper - demand) == near(0)


def test_one_car_beside_a_country():
    units = [Generator("sun", 0, [0, 9e4, 0]), Generator("gas", [30, 30, 4], 9e4)]
    loads = [
        Load("country", 3e4, 2.9e4, 3.1e4, shift_cost=10),
        Load("keen", [0.007, 0, 0.007], 0, [0.007, 0.02, 0.007], shift_cost=3),
        Load("loath", [0.007, 0, 0.007], 0, [0.007, 0.02, 0.007], shift_cost=5),
    ]
    moved = flexlib.clear(Market(units, loads)).loads["energy_shifted"]
    assert moved.tolist() == pytest.approx([1000, 0.014, 0.007])


def test_the_checks_count_the_cost():
    """The dispatch that is best without the cost is not, and its loser is found."""
    units = [Generator("gas", [1, 2], 3)]
    free = flexlib.clear(Market(units, [Load("load", 2, 1, 3)]), design="two-settlement")
    costly = Market(units, [Load("load", 2, 1, 3, shift_cost=1.5)])
    honest = flexlib.clear(costly, design="two-settlement")
    forced = replace(honest.interim, demand=free.demand, generation=free.interim.generation)
    forged = honest.formula(replace(honest, interim=forced))
    checks = flexlib.verify(replace(forged, promises=honest.promises))
    failed = set(checks.index[checks["verdict"] == "FAILS"])
    assert {"Best responses", "Cost falls", "No load loses"} <= failed
    assert forged.losers["loss"].tolist() == [near(0.5)]
