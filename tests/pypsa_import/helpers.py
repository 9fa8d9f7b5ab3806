"""What the tests of ``from_pypsa`` share."""

from pathlib import Path

import flexlib
from flexlib.extensions import from_pypsa

FOLDERS = Path(__file__).parent / "folders"


def imported(network, band=0.0):
    """The market, the grid and the notes."""
    notes = []
    return *from_pypsa(network, band, on_note=notes.append), notes


def settled(network, band=0.1):
    market, grid, _ = imported(network, band)
    outcome = grid.clear(market, "two-settlement")
    assert (flexlib.verify(outcome)["verdict"] == "holds").all()
    return outcome
