"""A small seeded model of a weekday's sessions: a fit, never a measurement.

Each hour of the day has its share of the arrivals. Within it the square roots of the stay and of
the energy are jointly normal, which keeps both positive and both means right.
"""

import numpy as np
import pandas as pd

from flexbook.charging.acn import CHARGER_KW
from flexlib.inputs.locations import DATA
from flexlib.inputs.time_index import HOUR

FIT = DATA / "fitted-sessions.csv"
SESSIONS_A_DAY = 115  # about as many as the two car parks have on a working day


def stay_hours(sessions: pd.DataFrame) -> pd.Series:
    return (sessions["departure"] - sessions["arrival"]) / HOUR


def fit_sessions(sessions: pd.DataFrame) -> pd.DataFrame:
    """The model's six numbers for each hour of arrival."""
    roots = pd.DataFrame({"stay": stay_hours(sessions), "energy": sessions["energy_kwh"]}) ** 0.5
    by_hour = roots.groupby(sessions["arrival"].dt.hour.rename("hour"))
    columns = {
        "share": by_hour.size() / len(sessions),
        "root_stay_mean": by_hour["stay"].mean(),
        "root_stay_deviation": by_hour["stay"].std(),
        "root_energy_mean": by_hour["energy"].mean(),
        "root_energy_deviation": by_hour["energy"].std(),
        "correlation": by_hour["stay"].corr(roots["energy"]),
    }
    return pd.DataFrame(columns).round(4)


def fitted_sessions(count: int, first_day: object, days: int = 1, seed: int = 0) -> pd.DataFrame:
    """``count`` sessions drawn from the fit, which begin on ``days`` days from ``first_day``.

    >>> fitted_sessions(100, "2020-07-02")["arrival"].dt.day.unique().tolist()
    [2]
    """
    fit, draw = pd.read_csv(FIT), np.random.default_rng(seed)
    # Evenly spread quantiles give each hour its share, so that a small draw is still typical.
    quantiles = (np.arange(count) + draw.random(count)) / count
    shares = fit["share"].cumsum() / fit["share"].sum()
    rows = fit.iloc[np.searchsorted(shares[:-1], quantiles)].reset_index()

    common, own = draw.standard_normal((2, count))
    mixed = rows["correlation"] * common + np.sqrt(1 - rows["correlation"] ** 2) * own
    stay = (rows["root_stay_mean"] + rows["root_stay_deviation"] * common) ** 2
    energy = (rows["root_energy_mean"] + rows["root_energy_deviation"] * mixed) ** 2
    # A car stays at least until it has its energy, to the next whole minute.
    minutes = np.ceil(60 * np.maximum(stay, energy / CHARGER_KW))

    start = 60 * (24 * draw.integers(days, size=count) + rows["hour"])
    arrival = pd.Timestamp(first_day) + pd.to_timedelta(
        start + draw.integers(60, size=count), "min"
    )
    departure = arrival + pd.to_timedelta(minutes, "min")
    sessions = pd.DataFrame({"arrival": arrival, "departure": departure, "energy_kwh": energy})
    return sessions.sort_values("arrival", kind="stable", ignore_index=True)


def statistics(sessions: pd.DataFrame) -> pd.Series:
    """What decides a fleet's flexibility, by which a draw is compared with the real sessions."""
    stay, energy = stay_hours(sessions), sessions["energy_kwh"]
    idle = stay - energy / CHARGER_KW
    overnight = sessions["departure"].dt.normalize() > sessions["arrival"].dt.normalize()
    found = {
        "mean energy (kWh)": energy.mean(),
        "median energy (kWh)": energy.median(),
        "mean stay (h)": stay.mean(),
        "median stay (h)": stay.median(),
        "mean time plugged in and full (h)": idle.clip(0).mean(),
        "stay past midnight (%)": 100 * overnight.mean(),
        "need a faster charger (%)": 100 * (idle < 0).mean(),
    }
    return pd.Series(found)
