"""The paper's open questions, taken up. None of this is the authors' work."""

from flexlib.extensions.congestion import clear_on_network, verify_on_network
from flexlib.extensions.network import Line, Network, dispatch_on_network
from flexlib.extensions.ramping import clear_with_ramps, dispatch_with_ramps, verify_with_ramps

__all__ = [
    "Line",
    "Network",
    "clear_on_network",
    "clear_with_ramps",
    "dispatch_on_network",
    "dispatch_with_ramps",
    "verify_on_network",
    "verify_with_ramps",
]
