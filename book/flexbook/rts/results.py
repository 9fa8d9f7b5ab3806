"""The stored results on RTS-GMLC, and their totals. ``python -m tools.rts`` rebuilds them."""

import pandas as pd

from flexbook.surveys.stored_results import read_results

DESIGNS = ("paper", "standard", "two-settlement")
PARTIES = ["loads", "generators", "storage", "operator"]


def read(part: str) -> pd.DataFrame:
    """The ``"year"``, ``"sample"``, ``"start-up"``, ``"starts"`` or ``"fortnight"`` of ``rows``.

    A run that failed has a ``reason``, and no figures.
    """
    table = read_results(f"rts-{part}")
    words = table.filter(regex="reason|failed")
    return table.assign(**words.astype(object).fillna(""))


def ran(days: pd.DataFrame) -> pd.DataFrame:
    """The rows that have figures."""
    return days[days["reason"] == ""]


def headline(days: pd.DataFrame | None = None) -> pd.DataFrame:
    """Totals in dollars by case and design, by default over the year.

    ``kept`` is the design's share of problem (1)'s saving, and the gains of the four parties add
    up to ``saving``. ``losing_days`` are those on which a load pays more than its baseline
    bill, and ``losses`` is what such loads lose in all.
    """
    totals = {}
    for case, given in (read("year") if days is None else days).groupby("case", sort=False):
        rows = ran(given)
        for design in DESIGNS:
            saving = rows["paper_saving" if design == "paper" else "possible"].sum()
            totals[case, design] = {
                "days": len(rows),
                "days_not_run": len(given) - len(rows),
                "baseline_cost": rows["baseline_cost"].sum(),
                "saving": saving,
                "kept": saving / rows["possible"].sum(),
                **{party: rows[f"{design}_{party}"].sum() for party in PARTIES},
                "losing_days": int((rows[f"{design}_losers"] > 0).sum()),
                "losses": rows[f"{design}_losses"].sum(),
            }
    return pd.DataFrame.from_dict(totals, orient="index").rename_axis(["case", "design"])


def fails(days: pd.DataFrame, claim: str, column: str = "paper_failed") -> pd.Series:
    """Whether a claim of ``verify`` fails on each day. Theorem 4.3 (iv) is named ``"(iv)"``."""
    return days[column].str.split(";").map(lambda claims: claim in claims).astype(bool)


def kept(days: pd.DataFrame, saving: str = "paper_saving") -> float:
    """The share of problem (1)'s saving that the mechanism achieves over these days."""
    return float(ran(days)[saving].sum() / ran(days)["possible"].sum())


def kept_with_curtailment() -> float:
    """That share on one bus, over the year's days on which some output is curtailed."""
    return kept(read("year").query("case == 'one bus' and curtailed_mwh > 0"))


def sampled() -> pd.DataFrame:
    """Every case on the days of the sample, those of the year included."""
    year, sample = read("year"), read("sample")
    return pd.concat([year[year["date"].isin(sample["date"])], sample], ignore_index=True)


def start_up() -> pd.DataFrame:
    """The days with start-up costs. The true ``saving`` lies between ``least`` and ``most``."""
    days = ran(read("start-up"))
    return days.assign(
        saving=days["baseline_cost"] - days["cost"],
        least=(days["baseline_bound"] - days["cost"]).clip(0),
        most=days["baseline_cost"] - days["bound"],
        baseline_gap=1 - days["baseline_bound"] / days["baseline_cost"],
        gap=1 - days["bound"] / days["cost"],
    )
