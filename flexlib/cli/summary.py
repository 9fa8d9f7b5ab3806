"""What ``study`` and ``clear`` print. Each summary returns the exit status."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from flexlib.bids import Market, flexible_loads
from flexlib.checks import PROMISE, RESULT
from flexlib.cli.results import has_more_accounts
from flexlib.designs.verification import NOT_PROMISED, failures
from flexlib.settlement import Outcome

LARGE = 1e4  # dollars, from which cents are left out


def describe_market(market: Market) -> str:
    flexible, units = int(flexible_loads(market).sum()), {bid.unit for bid in market.generators}
    return (
        f"{_count(len(units), 'generator')}, {_count(len(market.loads), 'load')} "
        f"({flexible} flexible), {_count(len(market.index), 'interval')} of "
        f"{60 * market.interval_hours:g} minutes"
    )


def _count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def print_outcome(outcome: Outcome, checks: pd.DataFrame, out: Path, more: str = "") -> int:
    """Table 1, the shift, ``more``, and what the checks found."""
    table = outcome.table()
    dollars = "z,.0f" if table["baseline"].abs().max() >= LARGE else "z,.2f"
    print(f"\n{'Table 1, in dollars':<21}{'baseline':>16}{'flexible':>16}{'change':>11}")
    for row, (before, after, change) in table.iterrows():
        percent = "" if np.isnan(change) else f"{change:+z.1f}%"
        amounts = f"{before:{dollars}}".rjust(16) + f"{after:{dollars}}".rjust(16)
        print(f"{row.replace('_', ' '):<21}{amounts}{percent:>11}".rstrip())

    _print_shift(outcome, dollars)
    if has_more_accounts(outcome):
        _print_gains(outcome, table, dollars)
    print(more, end="")
    _print_checks(outcome, checks, dollars)
    print(f"Results are in {out}")
    return 1 if failures(checks, RESULT) else 0


def _print_shift(outcome: Outcome, dollars: str) -> None:
    shifted = outcome.loads["energy_shifted"].sum()
    sentence = f"\nLoads shift {shifted:,.1f} MWh."
    if outcome.design != "paper":
        print(sentence)
        return
    print(f"{sentence} The surplus is ${outcome.surplus:{dollars}}.")
    if shifted > 0 and np.allclose(outcome.baseline.price, outcome.interim.price, 1e-9, 0):
        print("The shift changes no price, so it leaves nothing to pay for flexibility.")


def _print_gains(outcome: Outcome, table: pd.DataFrame, dollars: str) -> None:
    total = outcome.baseline.cost, outcome.interim.cost
    generation = table.loc["generation_cost", ["baseline", "flexible"]]
    if not np.allclose(total, generation, rtol=1e-9):  # Table 1 has the generators' cost alone
        print(
            "With the costs that are not the generators', the total cost goes from "
            f"${total[0]:{dollars}} to ${total[1]:{dollars}}."
        )
    gains = (f"{party} {gain:{dollars}}" for party, gain in outcome.gains.items())
    print(f"Gains in dollars: {', '.join(gains)}.")


def _print_checks(outcome: Outcome, checks: pd.DataFrame, dollars: str) -> None:
    """A wrong result is one thing, and a promise that is not kept in this setting another."""
    if failures(checks, NOT_PROMISED):
        print(
            f"Full lines earn the operator a rent of ${outcome.operator['rent']:{dollars}}. "
            "That is no fault: Theorem 4.3 (ii) is about one bus."
        )
    if failures(checks, RESULT):
        failed = ", ".join(failures(checks, RESULT, PROMISE))
        print(f"CHECKS FAILED: {failed}. Do not rely on these results; see checks.csv.")
    elif broken := failures(checks, PROMISE):
        print(
            "The result is right, but the design does not keep these promises here: "
            f"{', '.join(broken)}. The notes say for whom, and by how much."
        )
    else:
        whose = "paper's" if outcome.design == "paper" else "design's"
        count = (checks["kind"] != NOT_PROMISED).sum()
        print(f"All {count} checks of the result and of the {whose} guarantees hold.")


def print_comparison(table: pd.DataFrame, checks: Mapping[str, pd.DataFrame], out: Path) -> int:
    """The table of ``flexlib.compare``, turned on its side to fit a terminal."""
    dollars = "{:z,.0f}" if table["saving"].abs().max() >= LARGE else "{:z,.2f}"
    formats = {"share_kept": "{:z.1%}", "loads_losing": "{:,}", "sellers_losing": "{:,}"}
    rows = {
        name.replace("_", " "): column.map(formats.get(name, dollars).format, "ignore").fillna("-")
        for name, column in table.drop(columns="broken_promises").items()
    }
    print(f"\n{pd.DataFrame(rows).T.rename_axis(columns='In dollars').to_string()}\n")

    for name, found in checks.items():
        if wrong := failures(found, RESULT):
            print(f"CHECKS FAILED for {name}: {', '.join(wrong)}. Do not rely on its results.")
        elif broken := failures(found, PROMISE):
            print(f"Promises that {name} does not keep here: {', '.join(broken)}.")
    if not table["broken_promises"].any():
        print("Every design keeps its promises.")
    print(f"Results are in {out}")
    return 1 if any(failures(found, RESULT) for found in checks.values()) else 0
