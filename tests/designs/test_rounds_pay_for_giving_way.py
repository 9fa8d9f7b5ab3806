import pytest

import flexlib
from flexlib import Generator, Load, Market


def test_a_load_that_moves_and_gives_way_gains_without_breaking_a_promise():
    units = [Generator("sun", 0, [1, 0, 0]), Generator("gas", [9, 5, 3], 9)]
    loads = [Load("a", [0, 1, 0], 0, [1, 1, 0]), Load("b", [0, 0, 1], 0, [1, 0, 1])]
    outcome = flexlib.clear(Market(units, loads), design=flexlib.designs.rounds(4))
    account = outcome.loads.loc["b", ["energy_shifted", "baseline_bill", "net_bill"]]
    assert account.tolist() == pytest.approx([0, 3, 1.5])
    assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}
