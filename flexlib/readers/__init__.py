"""Readers for users' own files: generation by fuel, and bids."""

from flexlib.readers.bids.market import read_market
from flexlib.readers.generation.readings import Readings, RefusedDay, read_days, read_generation

__all__ = ["Readings", "RefusedDay", "read_days", "read_generation", "read_market"]
