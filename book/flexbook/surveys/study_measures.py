"""What the chapters report of a study, besides what the commands write."""

import pandas as pd

from flexlib.bids import flexible_loads
from flexlib.settlement import Outcome
from flexlib.study.measures import curtailment
from flexlib.tolerances import least_loss, power_tolerance, price_tolerance


def section_5_2(outcome: Outcome) -> pd.DataFrame:
    """The statements of §5.2, each with the cases that it speaks of and those where it is true."""
    market, demand, loads = outcome.market, outcome.demand.to_numpy(), outcome.loads
    power = power_tolerance(market)
    losing_loads = outcome.losers.query("side == 'loads'")["name"]
    shift, spilt = demand - market.baseline, curtailment(outcome.baseline).to_numpy() > 0
    flexible, total = flexible_loads(market), shift.sum(axis=1)
    inside = (market.lower - power <= demand) & (demand <= market.upper + power)
    saved = (loads["baseline_bill"] - loads["net_bill"]).to_numpy()
    rise_in_profit = outcome.generators.eval("profit - baseline_profit").to_numpy()
    least = least_loss(loads["baseline_bill"].abs().sum())  # the dollars that count as any
    kappa, moves = outcome.flexibility_price.to_numpy(), abs(total) > power
    drop = (outcome.baseline.price - outcome.interim.price).to_numpy()
    rows = {
        "stays within its band": ("loads", inside.all(axis=0)),
        "moves up only in curtailed intervals, and down only in others": (
            "loads",
            (shift[spilt] >= -power).all(axis=0) & (shift[~spilt] <= power).all(axis=0),
        ),
        "pays no more than at the baseline": ("loads", ~loads.index.isin(losing_loads)),
        "saves more than every inflexible load": (
            "flexible loads",
            saved[flexible] > saved[~flexible].max(initial=0) + least,
        ),
        "gets no flexibility payment": (
            "inflexible loads",
            loads["flexibility_payment"].abs().to_numpy()[~flexible] <= least,
        ),
        "earns no more profit than before": ("generators", rise_in_profit <= least),
        "the band's lower edge is reached": (
            "intervals with a shift down",
            (demand - market.lower).sum(axis=1)[total < -power] <= power,
        ),
        "at least four fifths of the way to that edge is used": (
            "intervals with a shift down",
            (-total >= 0.8 * (market.baseline - market.lower).sum(axis=1))[total < -power],
        ),
        "the band's upper edge is not reached": (
            "intervals with a shift up",
            (market.upper - demand).sum(axis=1)[total > power] > power,
        ),
        "the flexibility price has the sign of the shift": (
            "intervals with a shift that is paid",
            (kappa * total)[moves & (kappa != 0)] > 0,
        ),
        "the baseline price is a lower bound of the interim price": (
            "intervals in which they differ",
            drop[abs(drop) > price_tolerance(outcome.baseline.price.to_numpy())] < 0,
        ),
    }
    counts = {text: (int(true.sum()), len(true), of) for text, (of, true) in rows.items()}
    frame = pd.DataFrame.from_dict(counts, orient="index", columns=["true for", "of", "cases"])
    return frame.rename_axis("statement")


def percentages(rows: pd.DataFrame) -> pd.DataFrame:
    """The headline figures of each row, in per cent of the baseline; NaN where that is zero.

    Rows may be sums of rows, such as a season's.
    """

    def share(part: pd.Series, whole: str) -> pd.Series:
        return 100 * part / rows[whole].abs().where(rows[whole] != 0)

    def fall(measure: str, design: str = "flexible") -> pd.Series:
        before = f"baseline_{measure}"
        return share(rows[before] - rows[f"{design}_{measure}"], before)

    columns = {
        "re-dispatched": share(2 * rows["energy_shifted"], "energy"),
        "cost saved": fall("cost"),
        "bills saved": fall("bills"),
        "curtailment absorbed": fall("curtailment"),
        "surplus": share(rows["surplus"], "baseline_bills"),
        "cost of (9)": share(rows["constraints_cost"], "baseline_cost"),
        "standard: cost saved": fall("cost", "standard"),
        "standard: bills added": -fall("bills", "standard"),
        "standard: shifters' bills added": -fall("shifters_bills", "standard"),
    }
    return pd.DataFrame(columns) + 0.0


def hurt(rows: pd.DataFrame) -> pd.DataFrame:
    """For each row, who pays more in the standard market than at the baseline."""

    def rises(measure: str) -> pd.Series:
        before = rows[f"baseline_{measure}"]
        return rows[f"standard_{measure}"] - before > least_loss(before.abs().to_numpy())

    columns = {
        "some load": (rows["standard_loads_hurt"].fillna(0) > 0).astype(bool),
        "loads together": rises("bills"),
        "flexible loads together": rises("shifters_bills"),
    }
    return pd.DataFrame(columns)
