"""The paper's figures, drawn from any outcome, and one that compares designs."""

from flexlib.figures.case_study import figure2, figure3
from flexlib.figures.designs import figure_of_designs

__all__ = ["figure2", "figure3", "figure_of_designs"]
