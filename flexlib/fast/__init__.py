"""The answer of ``flexlib.definition``, found through the structure of problem (1).

Shifting energy is a flow between intervals and loads. Minimum cuts in that network sort both by
price, which marks out all cheapest dispatches (``cuts``). The tie rule then picks one, through a
dual with one unknown for each load (``ties``). Nothing here is needed to understand the paper.
"""

import numpy as np

from flexlib.fast import cuts, ties
from flexlib.problem import Problem, peak
from flexlib.profiles import Array, Mask


def cheapest_demand(problem: Problem) -> Array:
    """The cheapest demand, in MW, with ties shared pro rata."""
    demand, movers = problem.market.baseline.copy(), problem.movers
    if movers.any():
        network = cuts.Network(problem)
        width = network.high - network.low
        least, most = cuts.narrow_to_cheapest(network)
        shift = ties.pro_rata(network.low, network.high, width, least, most, peak(problem.market))
        demand[:, movers] += shift
    return np.clip(demand, problem.lower, problem.upper)


def shortfall(problem: Problem) -> tuple[Mask, float]:
    """The intervals whose demand cannot all be served, and the MW missing from them together."""
    network = cuts.Network(problem)
    room = network.room(np.full(len(problem.ceiling), np.inf))
    stuck, _ = network.drain(room)
    missing = float((network.shift.sum(axis=1) - room)[stuck].sum() - network.shift.sum())
    return stuck, missing
