"""Charging sessions, for the chapter on real loads.

``acn`` reads the real sessions, and ``model`` is their seeded fit. ``markets`` puts either into a
market, ``scores`` says who gains there, and ``results`` reads what ``make sessions`` stored.
"""
