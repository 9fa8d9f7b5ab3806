"""The rules for ties and prices hold out on a real network that is pushed past its own demand."""

import pytest
from readers.pypsa.helpers import real, settled

from tools.networks import quiet_pypsa

pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore:::pypsa")


@pytest.mark.sweep
def test_ties_are_broken_though_full_lines_nearly_repeat_each_other():
    network = quiet_pypsa().Network(real("pypsa-eur-68.nc"))
    network.loads_t["p_set"] *= 1.4
    outcome = settled(network)
    assert outcome.baseline.notes + outcome.interim.notes == ()
    assert outcome.interim.cost == pytest.approx(365_046_505.95, rel=1e-6)
