"""What the case study reports: Table 1 as the paper prints it, and an outcome as one row."""

import tomllib
from typing import Any

import pandas as pd

from flexlib.bids import flexible_loads
from flexlib.checks import PROMISE, RESULT
from flexlib.clearing import dispatch
from flexlib.designs.broken_promises import notes_on
from flexlib.designs.settling import settled
from flexlib.designs.verification import failures, verify, with_standard
from flexlib.economic_dispatch import Dispatch
from flexlib.inputs.locations import DATA
from flexlib.settlement import Outcome
from flexlib.study.day import RENEWABLES
from flexlib.tolerances import power_tolerance

# The cells of Table 1 from which all others follow.
INDEPENDENT_TOTALS = (
    ("generation_revenue", "baseline"),
    ("generation_cost", "baseline"),
    ("generation_revenue", "flexible"),
    ("generation_cost", "flexible"),
    ("demand_cost", "flexible"),
)
OK, REFUSED, FAILED, CHECKS_FAILED = "ok", "refused", "failed", "checks failed"
# How columns start: Table 1's words for no flexibility and for the design, then problem (1).
PREFIXES = ("baseline", "flexible", "standard")

# Each column's decimals: cents and kWh, so that no rounding noise reaches a file.
MEASURES = {
    **{f"{prefix}_cost": 2 for prefix in PREFIXES},
    "constraints_cost": 2,
    "surplus": 2,
    **{f"{prefix}_bills": 2 for prefix in PREFIXES},
    **{f"{prefix}_shifters_bills": 2 for prefix in PREFIXES},
    "energy": 3,
    "energy_shifted": 3,
    **{f"{prefix}_curtailment": 3 for prefix in PREFIXES},
}
COUNTS = ("standard_loads_hurt", "standard_shifters_hurt", "checks_held", "checks_run", "intervals")


def curtailment(dispatch: Dispatch) -> pd.Series:
    """Renewable output that is available but not dispatched, in MW."""
    column = dispatch.generation.columns.get_loc(RENEWABLES)
    unused = dispatch.market.capacity[:, column] - dispatch.generation[RENEWABLES]
    return unused.where(unused > power_tolerance(dispatch.market), 0.0).rename("curtailment")


def curtailed_energy(dispatch: Dispatch) -> float:
    """The day's curtailment, in MWh."""
    return float(curtailment(dispatch).sum()) * dispatch.market.interval_hours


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


def redispatched_share(outcome: Outcome) -> float:
    """Σ|d* − d⁰| / Σd⁰. A shifted MWh counts twice: where it leaves and where it arrives."""
    baseline = outcome.market.baseline
    return float(abs(outcome.demand.to_numpy() - baseline).sum() / baseline.sum())


def compare_designs(outcome: Outcome, standard: Dispatch | None = None) -> pd.DataFrame:
    """A row for each design. Money is in dollars, and ``curtailment`` in MWh.

    ``bills`` is what all loads pay, net of flexibility payments, and ``shifters_bills`` the part of
    it that the flexible loads pay. ``loads_hurt`` and ``shifters_hurt`` count those who pay more
    than at the baseline. ``standard`` is the market's dispatch by problem (1), if already solved.
    """
    market, standard = outcome.market, standard or dispatch(outcome.market)
    baseline, shifters = outcome.baseline, flexible_loads(market)

    def account(case: Outcome) -> dict[str, float]:
        bills, losers = case.loads["net_bill"], case.losers
        hurt = bills.index.isin(losers["name"][losers["side"] == "loads"])
        return {
            "cost": case.interim.cost,
            "curtailment": curtailed_energy(case.interim),
            "bills": bills.sum(),
            "shifters_bills": bills[shifters].sum(),
            "loads_hurt": int(hurt.sum()),
            "shifters_hurt": int(hurt[shifters].sum()),
        }

    rows = (
        account(settled(baseline, baseline, baseline.bills)),
        account(outcome),
        account(settled(baseline, standard, standard.bills)),
    )
    return pd.DataFrame(rows, pd.Index(PREFIXES, name="design"))


def summarise(outcome: Outcome) -> dict[str, Any]:
    """``status``, ``reason``, ``notes``, ``MEASURES`` and ``COUNTS``, with every check made."""
    market, outcome = outcome.market, with_standard(outcome)
    assert outcome.standard is not None
    designs, checks = compare_designs(outcome, outcome.standard), verify(outcome)
    failed, is_wrong = failures(checks, RESULT, PROMISE), bool(failures(checks, RESULT))
    values = {f"{d}_{name}": designs.at[d, name] for d in PREFIXES for name in designs.columns}
    values |= {
        "constraints_cost": values["flexible_cost"] - values["standard_cost"],
        "surplus": outcome.surplus,
        "energy": market.baseline.sum() * market.interval_hours,
        "energy_shifted": outcome.loads["energy_shifted"].sum(),
        "checks_held": len(checks) - len(failed),
        "checks_run": len(checks),
        "intervals": len(market.index),
    }
    return {
        "status": CHECKS_FAILED if is_wrong else OK,
        "reason": f"these checks fail: {', '.join(failed)}" if is_wrong else "",
        "notes": " ".join([*outcome.notes, *notes_on(outcome, checks)]),
        **{name: round(float(values[name]), digits) + 0.0 for name, digits in MEASURES.items()},
        **{name: int(values[name]) for name in COUNTS},
    }
