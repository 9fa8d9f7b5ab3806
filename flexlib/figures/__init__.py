"""The paper's figures, drawn from any outcome, one that compares designs, and a map."""

from flexlib.figures.case_study import figure2, figure3
from flexlib.figures.designs import figure_of_designs
from flexlib.figures.grid_map import figure_of_network

__all__ = ["figure2", "figure3", "figure_of_designs", "figure_of_network"]
