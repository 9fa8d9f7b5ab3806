"""A market that clears in the page, as one self-contained piece of HTML.

``mathematics/`` clears it and knows nothing of the page; ``interface/`` draws it. Tests hold the
mathematics to flexlib.
"""

from flexbook.live.markup import live_market
from flexbook.live.preset import Dial, Preset

__all__ = ["Dial", "Preset", "live_market"]
