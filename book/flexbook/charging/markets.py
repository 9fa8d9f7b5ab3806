"""Sessions in a market: a large fleet on CAISO's supply."""

from collections.abc import Iterable, Mapping

import pandas as pd

from flexbook.charging.acn import CHARGER_KW
from flexbook.charging.model import stay_hours
from flexbook.surveys.sensitivity import with_fuel
from flexlib import Generator, Load, Market
from flexlib.extensions import loads_from_sessions
from flexlib.study import Day, load_scenario

# An ASSUMPTION. The other units end at their output of the day, which a large fleet exceeds.
PEAKER = Generator("peaker", cost=90, capacity=100_000)
RENEWABLE_SCALE = 1.6  # an ASSUMPTION, between the renewables as they were and the paper's 2.2
OTHERS = "other demand"


def offers(renewables: pd.Series, capacity: Mapping[str, float]) -> list[Generator]:
    """The case study's generators with fuel in their costs, and a peaker."""
    costs = with_fuel(load_scenario("stated")).costs
    megawatts = {"renewables": renewables, **capacity}
    return [*(Generator(name, costs[name], mw) for name, mw in megawatts.items()), PEAKER]


def with_power(sessions: pd.DataFrame, charger_kw: float) -> pd.DataFrame:
    """The sessions with ``charger_kw`` wherever they state no power."""
    stated = sessions.reindex(columns=["power_kw"])["power_kw"]
    return sessions.assign(power_kw=stated.fillna(charger_kw))


def as_loads(
    sessions: pd.DataFrame, index: pd.DatetimeIndex, charger_kw: float, cars_each: float = 1
) -> list[Load]:
    """Each session as ``cars_each`` like cars. The chapter reports what is cut or too fast."""
    scaled = with_power(sessions, charger_kw)
    needed = (scaled["energy_kwh"] / stay_hours(scaled)).fillna(0)
    scaled["power_kw"] = scaled["power_kw"].clip(lower=needed)
    scaled[["energy_kwh", "power_kw"]] *= cars_each
    return loads_from_sessions(scaled, index, raise_power=True, warn_if_cut=False)


def fleet_market(
    generators: Iterable[Generator],
    demand: pd.Series,
    sessions: pd.DataFrame,
    cars: float,
    charger_kw: float = CHARGER_KW,
) -> Market:
    """``demand``, which cannot shift, and on top of it the sessions scaled up to ``cars``."""
    fleet = as_loads(sessions, demand.index, charger_kw, cars / len(sessions))
    return Market(generators, [Load(OTHERS, demand), *fleet])


def on_caiso(
    day: Day,
    sessions: pd.DataFrame,
    cars: float,
    renewable_scale: float,
    charger_kw: float = CHARGER_KW,
) -> Market:
    """The fleet's market on one day, for sessions that begin on that day."""
    generators = offers(renewable_scale * day.renewables, day.capacity)
    return fleet_market(generators, day.demand, sessions, cars, charger_kw)
