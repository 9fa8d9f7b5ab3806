"""What the tests of ``from_pypsa`` share."""

import re
from pathlib import Path

import pytest

import flexlib
from flexlib.extensions import from_pypsa
from tools.networks import scigrid_file

FOLDERS = Path(__file__).parent / "folders"


def imported(network, band=0.0):
    """The market, the grid and the notes."""
    notes = []
    return *from_pypsa(network, band, on_note=notes.append), notes


def follow_remedies(refusal, network):
    """Run the code that a refusal prints. Returns the network ``n`` that it leaves."""
    scope = {"n": network}
    for code in dict.fromkeys(re.findall("`(.+?)`", refusal, re.DOTALL)):
        exec(code, scope)
    return scope["n"]


def remedied(network):
    """The network after the remedies of its one refusal."""
    with pytest.raises(flexlib.InputError) as refusal:
        imported(network)
    return follow_remedies(str(refusal.value), network)


def settled(network, band=0.1):
    market, grid, _ = imported(network, band)
    outcome = grid.clear(market, "two-settlement")
    assert (flexlib.verify(outcome)["verdict"] == "holds").all()
    return outcome


def real(name):
    """A third party's network, kept beside the measured days."""
    path = scigrid_file().with_name(name)
    if not path.exists():
        pytest.skip(f"there is no {path}")
    return path
