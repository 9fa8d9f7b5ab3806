"""Hypothesis strategies for small whole-number markets, in which ties and kinks are common."""

import numpy as np
from hypothesis import strategies as st

from flexlib import Generator, Load, Market


@st.composite
def markets(draw, quadratic=True):
    length = draw(st.integers(2, 4))

    def series(low, high):
        return np.array(draw(st.lists(st.integers(low, high), min_size=length, max_size=length)))

    loads = []
    for j in range(draw(st.integers(1, 3))):
        baseline = series(0, 3) + (j == 0)
        lower, upper = (baseline - 2 + series(0, 2)).clip(0), baseline + 2 - series(0, 2)
        loads.append(Load(f"load {j}", baseline, lower, upper))
    total = sum(load.baseline for load in loads)
    sunny = np.arange(length) == draw(st.integers(0, length - 1))
    units = [Generator("sun", draw(st.integers(-1, 1)), sunny * (total + 1) + series(0, 2))]
    for i in range(draw(st.integers(1, 3))):
        slope = draw(st.sampled_from([0, 0.5])) if quadratic else 0
        units.append(Generator(f"unit {i}", series(1, 4), series(1, 3), slope))
    return Market([*units, Generator("backup", 6, total + 2)], loads)


def rescaled(market, power=1.0, price=1.0, hours=None):
    units = [
        Generator(g.name, g.cost * price, g.capacity * power, g.quadratic * price / power)
        for g in market.generators
    ]
    loads = [
        Load(b.name, b.baseline * power, b.lower * power, b.upper * power) for b in market.loads
    ]
    return Market(units, loads, hours or market.interval_hours)
