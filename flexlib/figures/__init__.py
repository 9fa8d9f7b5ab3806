"""The paper's figures, drawn from any outcome."""

from flexlib.figures.case_study import figure2, figure3

__all__ = ["figure2", "figure3"]
