"""The market of §5.1: one generator for each resource, and demand split into noisy loads."""

import numpy as np
import pandas as pd

from flexlib.bids import Generator, Load, Market
from flexlib.clearing import clear
from flexlib.designs.catalogue import AnyDesign
from flexlib.errors import InputError
from flexlib.inputs.profiles import Array
from flexlib.readers.tables.advice import flag
from flexlib.settlement import Outcome
from flexlib.study.day import RENEWABLES, Day
from flexlib.study.scenario import Scenario

# The band's half-width swings by this fraction of its mean over the day. The paper says only
# that the bounds are sinusoidal.
SWING = 0.25
# A load's noise is a sum of waves with one to this many cycles a day.
WAVES = 12


def build_market(day: Day, scenario: Scenario) -> Market:
    """The bids of the case study. Loads are named ``load 0``, ``load 1``, ...; flexible ones last.

    >>> from flexlib.study import build_market, builtin_day, load_scenario
    >>> build_market(builtin_day(), load_scenario("stated"))
    Market(generators: 6, loads: 30, intervals: 288 of 0.08333 h)
    """
    capacity = {RENEWABLES: scenario.renewable_scale * day.renewables, **day.capacity}
    if unknown := [name for name in capacity if name not in scenario.costs]:
        flags = " ".join(flag(name) for name, role in day.columns.items() if role in unknown)
        raise InputError(
            f"no cost is known for {', '.join(map(repr, unknown))}: give one in $/MWh with "
            f"--cost NAME=VALUE, or under [costs] in a scenario file"
            + (f". Or give it a role, as in {flags}" if flags else "")
        )
    by_cost = sorted(capacity, key=lambda name: (scenario.costs[name], name))
    generators = [Generator(name, scenario.costs[name], capacity[name]) for name in by_cost]

    return Market(generators, split_demand(day, scenario), day.interval_hours, day.demand.index)


def split_demand(day: Day, scenario: Scenario, swing: float = SWING) -> list[Load]:
    """The day's demand as noisy loads, the last of them flexible."""
    index = day.demand.index
    hours = (index.hour + index.minute / 60).to_numpy()
    baselines = _shares(hours, scenario) * day.demand.to_numpy()
    band = scenario.amplitude * (1 + swing * np.cos(2 * np.pi * (hours - scenario.phase) / 24))
    inflexible = scenario.loads - int(scenario.flexible_share * scenario.loads + 0.5)
    loads = []
    for j, mw in enumerate(baselines):
        bounds = () if j < inflexible else (mw * (1 - band).clip(0), mw * (1 + band))
        # As a Series, a bid keeps its times when it is put into another market.
        loads.append(Load(f"load {j}", pd.Series(mw, index), *bounds))
    return loads


def run_study(day: Day, scenario: Scenario, design: AnyDesign = "paper") -> Outcome:
    """Build the case study's market, and clear it under the mechanism or another ``design``."""
    return clear(build_market(day, scenario), scenario.flexibility_price, design=design)


def _shares(hours: Array, scenario: Scenario) -> Array:
    """Each load's share of demand, a row for each load. The shares of an interval sum to one.

    The noise is smooth and tied to the clock, so it does not depend on the length of an interval.
    """
    angles = np.outer(np.arange(1, WAVES + 1), 2 * np.pi * hours / 24)
    waves = np.vstack([np.cos(angles), np.sin(angles)]) / np.sqrt(WAVES)
    draws = np.random.default_rng(scenario.seed).standard_normal((scenario.loads, len(waves)))
    weights = np.exp(scenario.noise * draws @ waves)
    return weights / weights.sum(axis=0)
