"""The paper's figures, drawn from any outcome, two that compare designs, and a map."""

from flexlib.figures.case_study import figure2, figure3
from flexlib.figures.designs import figure_of_designs
from flexlib.figures.grid_map import figure_of_network
from flexlib.figures.scorecard import figure_of_scorecard

__all__ = ["figure2", "figure3", "figure_of_designs", "figure_of_network", "figure_of_scorecard"]
