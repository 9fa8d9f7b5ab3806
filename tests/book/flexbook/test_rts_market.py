import numpy as np
import pytest

from flexbook.rts import data
from flexbook.rts.committed import committed_days
from flexbook.rts.market import offers, rts_day
from flexlib import InputError

DAY = "2020-04-15"


def test_the_system_has_its_published_size():
    assert (len(data.buses()), len(data.lines()), len(data.thermal())) == (73, 120, 73)
    assert data.battery()[1:] == (50, 150, 0.85)
    assert np.allclose(data.buses().groupby("region")["share"].sum(), 1)
    assert data.demand("2020-02-29").shape == (24, 51)


@pytest.mark.parametrize(
    ("unit", "point", "dollars"),
    [("123_STEAM_2", 3, 3775.855), ("107_CC_1", 0, 4772.495), ("123_STEAM_3", 2, 6497.031)],
)
def test_an_hour_costs_what_it_does_in_the_plexos_solution(unit, point, dollars):
    """PLEXOS rounds a curve's outputs to 0.1 MW, so these are points that rounding leaves alone."""
    assert data.cost_curves()[unit][1][point] == pytest.approx(dollars, abs=1e-3)


def test_an_offer_lies_under_the_cost_curve_and_meets_it_at_full_output():
    for name, (output, cost) in data.cost_curves().items():
        price, width = np.array(offers()[name]).T
        offered = np.interp(output, np.r_[0, width.cumsum()], np.r_[0, (price * width).cumsum()])
        assert (offered <= cost + 1e-6).all()
        assert [width.sum(), offered[-1]] == pytest.approx([output[-1], cost[-1]])


@pytest.mark.parametrize(("costs", "prices"), [("fuel", 4), ("one", 1)])
def test_mean_costs_keep_the_cost_of_full_output(costs, prices):
    steps = np.concatenate(list(offers(costs).values()))
    assert len(set(steps[:, 0].round(9))) == prices
    full = sum(cost[-1] for _, cost in data.cost_curves().values())
    assert steps.prod(axis=1).sum() == pytest.approx(full)


def test_a_unit_that_is_on_has_its_own_cost_curve():
    market, units = committed_days(DAY)
    for name, (output, cost) in data.cost_curves().items():
        steps = [bid for bid in market.generators if bid.unit == name]
        spent = units[name].no_load + np.cumsum([bid.cost * bid.capacity for bid in steps])
        assert spent == pytest.approx(cost[1:])
        assert units[name].minimum == pytest.approx(output[0])


@pytest.mark.parametrize(
    ("network", "costs"), [(False, [582_222, 9_838, 15_700]), (True, [593_441, 783, 18_489])]
)
def test_15_april_without_ramps_or_battery(network, costs):
    market, grid = rts_day(DAY, network=network, ramps=False, battery=0)
    paper, standard, _ = grid.compare(market).values()
    assert [paper.baseline.cost, paper.saving, standard.saving] == pytest.approx(costs, abs=0.5)


@pytest.mark.parametrize(
    "wrong",
    [
        {"date": "2021-01-01"},
        {"date": "2020-04-15 10:00"},
        {"date": "April"},
        {"date": None},
        {"band": 10},
        {"band": "0.1"},
        {"battery": -1},
        {"costs": "six"},
        {"network": "no"},
        {"ramps": "False"},
    ],
    ids=str,
)
def test_bad_input_is_refused_by_name(wrong):
    with pytest.raises(InputError, match=f"^{next(iter(wrong))} must be"):
        rts_day(**({"date": DAY} | wrong))
