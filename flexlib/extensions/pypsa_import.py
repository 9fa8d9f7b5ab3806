"""The public home of ``from_pypsa``."""

from flexlib.grid.pypsa_import import from_pypsa

__all__ = ["from_pypsa"]
