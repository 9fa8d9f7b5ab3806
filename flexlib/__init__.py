"""Market clearing and flexibility prices for shiftable demand (Werner, Wierman and Low, 2021).

Power is in MW, prices in $/MWh and money in dollars.

>>> import flexlib
>>> market = flexlib.Market(
...     generators=[
...         flexlib.Generator("solar", cost=0, capacity=[0, 9]),
...         flexlib.Generator("gas", cost=20, capacity=9),
...     ],
...     loads=[flexlib.Load("fleet", baseline=[2, 2], lower=1, upper=4)],
... )
>>> flexlib.clear(market).demand["fleet"].round(6).tolist()
[1.0, 3.0]
"""

import lazy_loader

from flexlib import moved

__version__ = "1.1.0"
# The names in __init__.pyi load on first use, so that `flexlib --help` does not wait for pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
moved.install()
