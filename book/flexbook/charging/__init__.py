"""Charging sessions, for the chapter on real loads.

``acn`` reads the real sessions, ``model`` is their seeded fit, and ``files`` and ``times`` read a
reader's own; ``inputs`` chooses among them. ``markets`` puts sessions into a market, and ``scores``
says who gains there. ``given_prices`` bills them without a market. ``results`` reads what
``make sessions`` stored.
"""
