"""What the case study reports besides Table 1, and Table 1 as the paper prints it."""

import tomllib

import pandas as pd

from flexlib.economic_dispatch import Dispatch
from flexlib.locations import DATA
from flexlib.problem import flexible_loads, power_tolerance
from flexlib.settlement import Outcome
from flexlib.study.day import RENEWABLES

# The cells of Table 1 from which all others follow.
INDEPENDENT_TOTALS = (
    ("generation_revenue", "baseline"),
    ("generation_cost", "baseline"),
    ("generation_revenue", "flexible"),
    ("generation_cost", "flexible"),
    ("demand_cost", "flexible"),
)


def curtailment(dispatch: Dispatch) -> pd.Series:
    """Renewable output that is available but not dispatched, in MW."""
    column = dispatch.generation.columns.get_loc(RENEWABLES)
    unused = dispatch.market.capacity[:, column] - dispatch.generation[RENEWABLES]
    return unused.where(unused > power_tolerance(dispatch.market), 0.0).rename("curtailment")


def curtailed_energy(dispatch: Dispatch) -> float:
    """The day's curtailment, in MWh."""
    return float(curtailment(dispatch).sum()) * dispatch.market.interval_hours


def redispatched_share(outcome: Outcome) -> float:
    """Σ|d* − d⁰| / Σd⁰. A shifted MWh counts twice: where it leaves and where it arrives."""
    baseline = outcome.market.baseline
    return float(abs(outcome.demand.to_numpy() - baseline).sum() / baseline.sum())


def printed_table() -> pd.DataFrame:
    """Table 1 as printed, in millions of dollars."""
    rows = tomllib.loads((DATA / "printed.toml").read_text(encoding="utf-8"))
    columns = ["baseline", "flexible", "change_percent"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("total")


def table_as_printed(outcome: Outcome) -> pd.DataFrame:
    """Table 1 in the paper's apparent convention: millions, each interval counted as an hour.

    With five-minute intervals that is 12 times the dollars. Use it only to compare with the paper.
    """
    table = outcome.table()
    table[["baseline", "flexible"]] /= 1e6 * outcome.market.interval_hours
    return table


def section_5_2(outcome: Outcome) -> pd.DataFrame:
    """The statements of §5.2, each with the cases that it speaks of and those where it is true."""
    market, demand, loads = outcome.market, outcome.demand.to_numpy(), outcome.loads
    power, cents = power_tolerance(market), 1e-9 * loads["baseline_bill"].abs().sum()
    shift, cheap = demand - market.baseline, outcome.cheap.to_numpy()
    flexible, total = flexible_loads(market), shift.sum(axis=1)
    inside = (market.lower - power <= demand) & (demand <= market.upper + power)
    saved = (loads["baseline_bill"] - loads["net_bill"]).to_numpy()
    lost = outcome.generators.eval("baseline_profit - profit").to_numpy()
    kappa, moves = outcome.flexibility_price.to_numpy(), abs(total) > power
    drop = (outcome.baseline.price - outcome.interim.price).to_numpy()
    rows = {
        "stays within its band": ("loads", inside.all(axis=0)),
        "moves up only in curtailed intervals, and down only in others": (
            "loads",
            (shift[cheap] >= -power).all(axis=0) & (shift[~cheap] <= power).all(axis=0),
        ),
        "pays no more than at the baseline": ("loads", saved >= -cents),
        "saves more than every inflexible load": (
            "flexible loads",
            saved[flexible] > saved[~flexible].max(initial=0) + cents,
        ),
        "gets no flexibility payment": (
            "inflexible loads",
            loads["flexibility_payment"].abs().to_numpy()[~flexible] <= cents,
        ),
        "earns no more profit than before": ("generators", lost >= -cents),
        "the band's lower edge is reached": (
            "intervals with a shift down",
            (demand - market.lower).sum(axis=1)[total < -power] <= power,
        ),
        "the band's upper edge is not reached": (
            "intervals with a shift up",
            (market.upper - demand).sum(axis=1)[total > power] > power,
        ),
        "the flexibility price has the sign of the shift": (
            "intervals with a shift",
            (kappa * total)[moves] > 0,
        ),
        "the baseline price is a lower bound of the interim price": (
            "intervals in which they differ",
            drop[abs(drop) > 1e-9] < 0,
        ),
    }
    counts = {text: (int(true.sum()), len(true), of) for text, (of, true) in rows.items()}
    frame = pd.DataFrame.from_dict(counts, orient="index", columns=["true for", "of", "cases"])
    return frame.rename_axis("statement")
