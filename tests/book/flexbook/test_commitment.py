from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import flexlib
from flexbook.commitment.examples import checked, counterexample, seeded
from flexbook.commitment.fleet import Fleet, Unit
from flexbook.commitment.make_whole import charges, verify
from flexbook.commitment.market import CommittedMarket
from flexbook.commitment.program import Limits, relaxed_cost
from flexbook.commitment.schedule import Schedule
from flexbook.examples.markets import three_hours
from flexbook.rts import data
from flexbook.rts.committed import committed_days
from flexlib import Generator, InputError, Load, Market, SolveError
from flexlib.designs.papers_mechanism import paper
from flexlib.problem import Problem


def failed(checks):
    return [claim.removeprefix("Theorem 4.3 ") for claim in checks.index[checks.verdict != "holds"]]


@pytest.mark.parametrize(
    ("design", "pricing", "prices", "bills", "make_whole"),
    [
        ("paper", "fixed", [10, 30], [60, 120], [100, 0]),
        ("paper", "relaxed", [20, 20], [120, 80], [40, 40]),
        ("two-settlement", "fixed", [10, 30], [60, 0], [100, 120]),
        ("two-settlement", "relaxed", [20, 20], [120, 80], [40, 40]),
    ],
)
def test_the_counterexample_by_hand(design, pricing, prices, bills, make_whole):
    result = CommittedMarket(*counterexample()).clear(design, pricing)
    stages = result.baseline, result.interim
    assert [stage.cost for stage in stages] == pytest.approx([160, 120])
    assert [stage.price[1] for stage in stages] == pytest.approx(prices)
    paid = result.loads.join(charges(result)).loc["fleet"]
    assert [*paid[["baseline_bill", "net_bill"]]] == pytest.approx(bills, abs=1e-9)
    assert [*paid[["baseline_charge", "charge"]]] == pytest.approx(make_whole, abs=1e-9)


def test_a_readers_design_runs_with_starts_and_its_gains_add_up():
    def old_bills(operator):
        return operator.settle(operator.dispatch(), bills=operator.baseline.bills)

    outcome = CommittedMarket(*counterexample()).clear(old_bills)
    # Imports earn their cost, coal is spared its loss of 100, and loads pay 60 of the 120.
    assert outcome.saving == pytest.approx(40)
    assert outcome.gains[["loads", "generators", "operator"]].tolist() == pytest.approx(
        [0, 100, -60]
    )


def test_make_whole_payments_do_not_mend_the_counterexample():
    assert [failed(checks) for _, checks in checked(None)] == [["(iii)", "(iv)", "(v)"]] * 2


def test_with_free_starts_it_is_the_papers_mechanism():
    market = three_hours()
    result = CommittedMarket(market, {"peaker": Unit(no_load=1e-3)}).clear()
    plain = flexlib.clear(market)
    assert np.allclose(result.interim.demand, plain.demand)
    assert np.allclose(result.loads["net_bill"], plain.loads["net_bill"])
    assert failed(verify(result)) == ["No generator loses"]  # which the paper does not promise


@pytest.mark.parametrize("seed", range(4))
def test_no_states_are_cheaper_than_those_found(seed):
    market, units = seeded(seed)
    units = dict([next(iter(units.items()))])
    found = CommittedMarket(market, units).clear("two-settlement").interim.schedule
    costs = []
    for states in product([0.0, 1.0], repeat=len(market.index)):
        other = Schedule(found.fleet, found.problem, np.array(states)[:, None], 0)
        if (other.output.sum(axis=1) - other.demand.sum(axis=1)).abs().max() < 1e-6:
            costs.append(other.cost)
    assert found.cost == pytest.approx(min(costs))
    assert found.bound == pytest.approx(found.cost)


@pytest.mark.parametrize("seed", range(8))
def test_what_is_proved_of_two_settlement(seed):
    result = CommittedMarket(*seeded(seed)).clear("two-settlement")
    assert not {"(i)", "(ii)", "(iv)"} & set(failed(verify(result)))
    assert not {"(i)", "(ii)", "Costs are covered"} & set(failed(verify(result, make_whole=True)))
    before, after = result.baseline.schedule, result.interim.schedule
    changed = np.array([*before.fleet.units])[(before.on != after.on).any(axis=0)]
    same = result.generators.drop(changed)
    assert (same["profit"] >= same["baseline_profit"] - 1e-6).all()


@pytest.mark.parametrize("seed", range(4))
def test_relaxed_prices_leave_least_to_forgo(seed):
    """At the relaxation's prices, forgone profit is the gap between the two costs."""
    market, units = seeded(seed)
    rigid = Market(market.generators, [Load("all", market.baseline.sum(axis=1))])
    fixed, relaxed = (CommittedMarket(rigid, units).clear("paper", p) for p in ("fixed", "relaxed"))
    gap = relaxed.baseline.cost - relaxed_cost(Fleet(rigid, units), Problem.inflexible(rigid))
    assert relaxed.interim.forgone.sum() == pytest.approx(gap, abs=1e-6)
    assert fixed.interim.forgone.sum() >= gap - 1e-6


@pytest.mark.parametrize(
    ("terms", "states"),
    [
        ({}, [1, 0, 1, 0]),
        ({"up": 2}, [1, 1, 1, 0]),
        ({"down": 2}, [1, 1, 1, 0]),
        ({"start_cost": 20}, [1, 1, 1, 0]),
        ({"start_cost": 500}, [0, 0, 0, 0]),
        ({"start_cost": 500, "was_on": True}, [1, 1, 1, 0]),
    ],
)
def test_each_term_of_a_unit(terms, states):
    offers = [Generator("imports", [30, 0, 30, 0], 9), Generator("coal", 10, 9)]
    market = CommittedMarket(Market(offers, [Load("town", 5)]), {"coal": Unit(1, **terms)})
    assert market.baseline.on.ravel().tolist() == states


def test_half_hours_halve_all_but_the_starts():
    market, units = counterexample()
    halved = Market(market.generators, market.loads, interval_hours=0.5)
    result = CommittedMarket(halved, {"coal": replace(units["coal"], start_cost=50)})
    relaxed = result.clear(pricing="relaxed")
    assert relaxed.baseline.price.tolist() == pytest.approx([0, 20])
    assert [relaxed.saving, result.clear().loads["net_bill"].sum()] == pytest.approx([20, 60])


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.sweep
def test_a_part_of_rts_gmlc_costs_the_same_in_pypsa():
    pypsa = pytest.importorskip("pypsa")
    whole, terms = committed_days("2020-04-15")
    names = ["101_STEAM_3", "123_STEAM_2", "107_CC_1", "213_CC_3", "113_CT_1", "101_CT_1"]
    demand, free = whole.baseline.sum(axis=1) / 4, whole.capacity[:, -1] / 4
    units = {name: replace(terms[name], was_on=k % 2 == 0) for k, name in enumerate(names)}
    size = data.thermal()["capacity"]
    cost = {bid.unit: float(bid.cost) for bid in whole.generators if bid.name.endswith("step 2")}
    offers = [Generator(name, cost[name], size[name]) for name in names]
    market = Market([*offers, Generator("free", 0, free)], [Load("all", demand)])

    network = pypsa.Network(snapshots=range(24))
    network.add("Bus", "bus")
    network.add("Load", "all", bus="bus", p_set=demand)
    network.add("Generator", "free", bus="bus", p_nom=free.max(), p_max_pu=free / free.max())
    for name, unit in units.items():
        network.add(
            "Generator",
            name,
            bus="bus",
            committable=True,
            p_nom=size[name],
            p_min_pu=unit.minimum / size[name],
            marginal_cost=cost[name],
            stand_by_cost=unit.no_load,
            start_up_cost=unit.start_cost,
            min_up_time=unit.up,
            min_down_time=unit.down,
            up_time_before=99 * unit.was_on,
            down_time_before=99 * (not unit.was_on),
        )
    network.optimize(mip_rel_gap=0, log_to_console=False, include_objective_constant=False)

    found = CommittedMarket(market, units).baseline
    assert {-1, 1} <= set(np.diff(found.on, axis=0).flat)  # a start and a stop
    assert found.cost == pytest.approx(network.objective, rel=1e-8)


def test_a_search_that_is_cut_short_is_an_error():
    with pytest.raises(SolveError, match="Time limit"):
        CommittedMarket(*seeded(1), Limits(seconds=0)).clear()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m, u: Unit(minimum=-1), "minimum must be 0 or more"),
        (lambda m, u: Unit(up=1.5), "up must be 1 or more"),
        (lambda m, u: CommittedMarket(m, {"oil": Unit()}), "must name generators"),
        (lambda m, u: CommittedMarket(m, u).clear("hull"), "design must be one of"),
        (lambda m, u: CommittedMarket(m, u).clear("step-cap"), "cannot run with units"),
        (lambda m, u: CommittedMarket(m, u).clear(paper("l1")), "takes no other settings"),
        (lambda m, u: CommittedMarket(m, u).clear(pricing="hull"), "pricing must be one of"),
        (lambda m, u: CommittedMarket(m, u | {"imports": Unit(2)}).clear(), "no choice of units"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(*counterexample())
