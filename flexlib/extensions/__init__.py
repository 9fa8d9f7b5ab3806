"""The paper's open questions, taken up. None of this is the authors' work.

- A flexibility price that is easy to explain: ``VALUE_PRICE``.
- What a false bid gains: ``misreport_gains``.
- Ramp limits: ``dispatch_with_ramps``, ``clear_with_ramps`` and ``verify_with_ramps``.
- A ``Network`` of ``Line``: ``dispatch_on_network``, ``clear_on_network``, ``verify_on_network``.
- Clearing on forecasts, one interval at a time: ``clear_rolling``.

Power is in MW, ramps in MW per hour, prices in $/MWh and money in dollars.

>>> from flexlib.claims.markets import three_hours
>>> dispatch_with_ramps(three_hours(), {"gas": 3}).generation["gas"].round(6).tolist()
[4.0, 1.0, 4.0]
"""

from flexlib.extensions.congestion import clear_on_network, verify_on_network
from flexlib.extensions.honesty import misreport_gains
from flexlib.extensions.network import Line, Network, dispatch_on_network
from flexlib.extensions.ramping import clear_with_ramps, dispatch_with_ramps, verify_with_ramps
from flexlib.extensions.rolling import clear_rolling
from flexlib.extensions.stable_price import VALUE_PRICE

__all__ = [
    "VALUE_PRICE",
    "Line",
    "Network",
    "clear_on_network",
    "clear_rolling",
    "clear_with_ramps",
    "dispatch_on_network",
    "dispatch_with_ramps",
    "misreport_gains",
    "verify_on_network",
    "verify_with_ramps",
]
