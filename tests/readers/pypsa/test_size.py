"""A network of 200 buses clears, and one past the limit is refused before PyPSA reads it."""

from pathlib import Path

import pytest
from readers.pypsa.helpers import imported, settled

from flexlib import InputError
from flexlib.grid import size

pypsa = pytest.importorskip("pypsa")
GRID200 = Path(__file__).parent / "grid200.nc"


@pytest.mark.sweep
def test_200_buses_with_free_wind_clear_by_the_rules():
    outcome = settled(GRID200)
    costs = outcome.baseline.cost, outcome.interim.cost
    assert costs == pytest.approx((3_659_942.98, 3_382_617.47), abs=0.01)
    assert not outcome.baseline.notes + outcome.interim.notes


def test_a_year_of_3000_buses_is_refused():
    network = pypsa.Network(snapshots=range(8760))
    network.add("Bus", [str(bus) for bus in range(3000)])
    with pytest.raises(InputError, match=r"\(buses: 3,000\) × 8,760 intervals is over the limit"):
        imported(network)


@pytest.mark.parametrize("source", [GRID200, GRID200.with_name("folders") / "no_circuits"])
def test_a_file_or_folder_is_refused_unread(source, monkeypatch):
    monkeypatch.setattr(size, "MAX_ENTRIES", 3)
    monkeypatch.setattr(pypsa, "Network", lambda path: pytest.fail("it was read"))
    with pytest.raises(InputError, match="the grid is too large"):
        imported(source)
