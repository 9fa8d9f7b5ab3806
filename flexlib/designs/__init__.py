"""Market designs: ways to turn bids into a dispatch, and into what each party pays or earns.

A design is a function that is handed an ``Operator`` and returns what that settles. Ours and a
reader's are the same kind of thing. To add one here, write a file like ``standard`` and list it
in ``catalogue`` and ``names``.
"""

import lazy_loader

# The names in __init__.pyi load on first use, so that `flexlib --help` need not wait for pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
