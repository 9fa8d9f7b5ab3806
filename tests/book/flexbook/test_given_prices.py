"""Bills at given prices need no market, and are those that flexlib's markets give."""

import numpy as np
import pandas as pd
import pytest

import flexlib
from flexbook.charging.given_prices import fleet_bills, traps
from flexbook.charging.model import fitted_sessions
from flexlib import Generator, Market
from flexlib.extensions import loads_from_sessions

CHARGER_KW = 5  # too slow for some of the fitted sessions


def cleared(prices, sessions, design):
    loads = loads_from_sessions(
        sessions, prices.index, power_kw=CHARGER_KW, raise_power=True, warn_if_cut=False
    )
    return flexlib.clear(Market([Generator("grid", prices, 99)], loads), design=design)


@pytest.mark.parametrize("seed", range(6))
def test_the_bills_are_those_of_the_market(seed):
    """With ties, negative prices, sessions that the horizon cuts, and costs of shifting."""
    draw, times = (
        np.random.default_rng(seed),
        pd.date_range("2024-05-06 09:00", periods=60, freq="30min"),
    )
    prices = pd.Series(draw.integers(-2, 6, len(times)) * 10.0, times)
    sessions = fitted_sessions(25, "2024-05-06", days=2, seed=seed)
    sessions["shift_cost"] = draw.choice([0, 10, 25], len(sessions)) * (seed % 2)

    bills, standard = (
        fleet_bills(prices, sessions, CHARGER_KW),
        cleared(prices, sessions, "standard"),
    )
    expected = standard.loads.sum().reindex(bills.index, fill_value=0)
    assert bills.tolist() == pytest.approx(expected.tolist())
    gains = [standard.gains["loads"], cleared(prices, sessions, "paper").gains["loads"]]
    found = traps(prices, sessions, CHARGER_KW).loc["cleared whole", ["standard", "paper"]]
    assert found.tolist() == pytest.approx(gains)
    assert gains[0] > gains[1] > 0


def test_the_remedy_for_too_large_a_market_gives_the_same_bills():
    times = pd.date_range("2024-05-06", periods=72, freq="h")
    prices = pd.Series(np.random.default_rng(0).uniform(0, 90, len(times)), times)
    sessions = fitted_sessions(30, "2024-05-06", days=2)
    parts = (cleared(prices, part, "standard").loads for part in (sessions[:9], sessions[9:]))
    whole = cleared(prices, sessions, "standard").loads
    assert pd.concat(parts)["net_bill"].tolist() == pytest.approx(whole["net_bill"].tolist())


def test_the_traps_by_hand():
    """One car could wait past midnight for $10. Summed, the other takes its hour at $0."""
    prices = pd.Series(50.0, pd.date_range("2024-01-01", periods=48, freq="h"))
    prices.iloc[[25, 40]] = 10, 0
    visits = [("2024-01-01 22:00", "2024-01-02 03:00"), ("2024-01-02 15:00", "2024-01-02 18:00")]
    sessions = pd.DataFrame(visits, columns=["arrival", "departure"]).assign(energy_kwh=[1000, 500])
    found = traps(prices, sessions, charger_kw=2000)
    assert found["baseline bill"].tolist() == pytest.approx([75] * 4)
    assert found["standard"].tolist() == pytest.approx([65, 25, 65, 75])
    assert found["paper"].tolist() == pytest.approx([25, 25, 65, 75])
