"""The paper's open questions, taken up. None of this is the authors' work.

- A ``Grid`` with a ``Network`` of ``Line`` and ``Link``, ramp limits and ``Storage``.
- A market and its grid from a PyPSA network: ``from_pypsa``.
- A market from an auction's orders: ``market_from_orders``.
- Loads from a table of charging sessions: ``loads_from_sessions``.
- A flexibility price that is easy to explain: ``VALUE_PRICE``.
- What a false bid gains: ``misreport_gains``.
- Clearing on forecasts, one interval at a time: ``clear_rolling``.

Power is in MW, ramps in MW per hour, prices in $/MWh and money in dollars.
"""

import lazy_loader

# The names in __init__.pyi load on first use, since only a grid needs the solvers.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
