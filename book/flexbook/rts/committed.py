"""Days of RTS-GMLC on one bus, with thermal units that must be started."""

import numpy as np
import pandas as pd

from flexbook.commitment.fleet import Unit
from flexbook.rts import data
from flexbook.rts.market import banded
from flexlib import Generator, Market


def committed_days(*dates: object, band: float = 0.1) -> tuple[Market, dict[str, Unit]]:
    """Days in a row as one market, and its units. Every unit was on, and may stop at once.

    Without lines, the loads of a region act as one, and so do all the units that cost nothing.
    """
    offers, units, thermal = [], {}, data.thermal()
    for name, (output, cost) in data.cost_curves().items():
        unit = thermal.loc[name]
        slopes = np.diff(cost) / np.diff(output)
        widths = np.diff(output[1:], prepend=0)  # the first step reaches down to zero
        offers.append(Generator.stepped(name, zip(slopes.round(9), widths, strict=True)))
        units[name] = Unit(
            minimum=unit["minimum"],
            start_cost=unit["start_cost"],
            no_load=cost[0] - slopes[0] * output[0],
            up=int(unit["hours_up"]),
            down=int(unit["hours_down"]),
            was_on=True,
        )
    weather = pd.concat(map(data.free_output, dates))
    demand = pd.concat(map(data.demand, dates))
    free = Generator("sun, wind and water", 0, weather.sum(axis=1))
    regions = demand.T.groupby(data.buses()["region"]).sum().T
    return Market([*offers, free], banded(regions, band), index=regions.index), units
