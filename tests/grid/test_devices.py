"""Links, dams and stores with limits on their level: by hand, and under every design."""

from dataclasses import replace

import numpy as np
import pytest

import flexlib
from flexlib import Generator, InputError, Load, Market
from flexlib.designs.catalogue import look_up
from flexlib.designs.names import NAMED
from flexlib.extensions import Grid, Link, Network, Storage

BUS_OF = {"sun": "island", "gas": "shore", "town": "shore"}
MARKET = Market(
    [Generator("sun", 0, [12, 0]), Generator("gas", [20, 30], 9)],
    [Load("town", [2, 6], lower=2, upper=6)],
)
GAS_ALONE = Market([Generator("gas", [20, 30], 9)], [Load("town", 4)])


def linked(*links, **more):
    return Grid(Network([], BUS_OF | more.pop("bus_of", {}), links=links), **more)


def failing(outcome):
    checks = flexlib.verify(outcome)
    return set(checks.index[(checks["verdict"] != "holds") & (checks["kind"] == "result")])


def test_a_link_with_losses_and_a_cost_by_hand():
    grid = linked(Link("island", "shore", 5, efficiency=0.8, cost=1, name="cable"))
    outcome = flexlib.clear(MARKET, design="standard", grid=grid)
    before, after = outcome.baseline, outcome.interim
    assert before.sent["cable"].tolist() == pytest.approx([2.5, 0])
    assert before.price["shore"].tolist() == pytest.approx([1 / 0.8, 30])
    assert after.delivered["cable"].tolist() == pytest.approx([4, 0])
    assert (before.cost, after.cost) == pytest.approx((2.5 + 180, 5 + 40 + 60))
    account = outcome.links.loc["cable", ["baseline_profit", "revenue", "cost", "profit"]]
    assert account.tolist() == pytest.approx([0, 80, 5, 75], abs=1e-9)
    assert outcome.gains["links"] == pytest.approx(75)


def test_a_link_runs_backwards_only_with_a_negative_minimum():
    for minimum, sent in ((0, 0), (-1.5, -1.5)):
        result = linked(Link("shore", "island", 5, minimum=minimum)).dispatch(MARKET)
        assert result.sent.iloc[0, 0] == pytest.approx(sent)


def test_parallel_links_share_by_capacity_and_carry_nothing_round():
    links = (Link("island", "shore", mw, minimum=-mw, name=str(mw)) for mw in (4, 8))
    sent = linked(*links).dispatch(MARKET).sent
    assert sent.to_numpy() == pytest.approx(np.array([[2, 4], [0, 0]]))


def test_a_dam_spills_what_it_can_neither_hold_nor_use():
    dam = Storage("dam", power=2, energy=1, charge_power=0, inflow=[5, 0], spill_cost=3)
    result = Grid(storage=[dam]).dispatch(GAS_ALONE)
    assert result.discharge["dam"].tolist() == pytest.approx([2, 1])
    assert result.spill["dam"].tolist() == pytest.approx([2, 0])
    assert result.cost == pytest.approx(20 * 2 + 30 * 3 + 3 * 2)


def test_levels_and_the_costs_of_charging_and_holding():
    store = Storage("tank", 9, 5, min_level=[0, 1], max_level=[3, 5], charge_cost=2, holding_cost=1)
    result = Grid(storage=[store]).dispatch(GAS_ALONE)
    assert result.level["tank"].tolist() == pytest.approx([3, 1])
    assert result.cost == pytest.approx(20 * 7 + 30 * 2 + 2 * 3 + 1 * (3 + 1))


def everything():
    """The pump must run and the tank must fill, so both may make a loss."""
    stores = [
        Storage("dam", 0.5, 1, charge_power=0, inflow=[2, 0], spill_cost=0.1, cost=0.2),
        Storage("tank", 1, 2, min_level=[0, 1], charge_efficiency=0.9),
    ]
    cable = Link("island", "shore", 5, efficiency=0.9, cost=1)
    pump = Link("shore", "island", 1, minimum=0.2, efficiency=0.5)
    return linked(cable, pump, storage=stores, bus_of={"dam": "shore", "tank": "shore"})


@pytest.mark.parametrize("design", [name for name in NAMED if look_up(name).on_grids])
def test_every_design_gives_a_right_result_whose_gains_add_up(design):
    outcome = flexlib.clear(MARKET, design=design, grid=everything())
    assert failing(outcome) == set()
    assert outcome.gains.sum() == pytest.approx(outcome.saving, abs=1e-8)
    assert list(outcome.gains.index) == ["loads", "generators", "storage", "links", "operator"]


def test_a_device_that_must_run_may_make_a_loss():
    outcome = flexlib.clear(MARKET, grid=everything())
    assert outcome.links["profit"].min() < -1
    assert flexlib.verify(outcome).at["Theorem 4.3 (iii)", "verdict"] == "holds"


def test_the_definition_gives_the_same_answer():
    quick, stated = (everything().dispatch(MARKET, solver=solver) for solver in (None, "HIGHS"))
    for name in ("price", "sent", "spill", "level"):
        assert getattr(stated, name).to_numpy() == pytest.approx(getattr(quick, name), abs=1e-6)


@pytest.mark.parametrize("stage", ["baseline", "interim"])
@pytest.mark.parametrize("name", ["sent", "delivered", "spill"])
def test_verify_finds_a_wrong_schedule(name, stage):
    outcome = flexlib.clear(MARKET, design="two-settlement", grid=everything())
    right = getattr(outcome, stage)
    wrong = replace(right, **{name: getattr(right, name) + [0.01, 0]})
    assert "Bids" in failing(replace(outcome, **{stage: wrong}))


def test_verify_finds_a_link_that_is_paid_too_little():
    outcome = flexlib.clear(MARKET, design="two-settlement", grid=everything())
    revenues = outcome.revenues.copy()
    revenues["links", "shore to island"] -= 50
    checks = flexlib.verify(replace(outcome, revenues=revenues))
    assert (checks.loc[["No link loses", "Accounts"], "verdict"] == "FAILS").all()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Link("a", "a", 1), "two different buses"),
        (lambda: Link("a", "b", np.inf), "link 'a to b': capacity is inf"),
        (lambda: Link("a", "b", [1, 2], minimum=1.5), r"minimum \(1.5 MW\) is above capacity"),
        (lambda: Link("a", "b", 1, efficiency=-1), "efficiency is negative"),
        (lambda: Network([], {}, links=[Link("a", "b", 1)] * 2), "2 links have the name"),
        (lambda: Network([], {}, links=["a"]), "links must be a list of Link"),
        (lambda: Network([], {}, ["a"], coordinates={"b": (0, 0)}), "'b', which is not a bus"),
        (lambda: Network([], {}, ["a"], coordinates={"a": 3}), "must be two numbers"),
        (lambda: Grid(fuels={"gas": 3}), "the fuel of 'gas' must be a name"),
        (lambda: Grid(fuels={"oil": "oil"}).dispatch(MARKET), "fuels names 'oil', not in the"),
        (lambda: linked(Link("island", "shore", [1, 2, 3])).dispatch(MARKET), "has 3 intervals"),
        (
            lambda: linked(Link("island", "shore", 1), bus_of={"gas": "island"}).dispatch(MARKET),
            "cannot be met within .*the links' limits on 'island to shore'",
        ),
        (lambda: Storage("s", 1, 2, max_level=3), r"max_level \(3 MWh\) is above energy"),
        (lambda: Storage("s", 1, 2, min_level=3), r"min_level \(3 MWh\) is above max_level"),
        (
            lambda: Grid(storage=Storage("s", 1, 5, min_level=[0, 3])).dispatch(MARKET),
            "storage 's' cannot bring its level between 3 and 5 MWh by the end of interval 1",
        ),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
