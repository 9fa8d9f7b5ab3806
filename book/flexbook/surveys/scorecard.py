"""Any designs, held to the same tests on one market or on each day of a year.

``python -m tools.designs`` stores the years of the designs that have a name.
"""

from collections.abc import Iterable

import pandas as pd

from flexbook.rts.market import ONE_BUS, rts_day
from flexbook.surveys.stored_results import read_results
from flexlib import Market
from flexlib.designs.comparison import Designs, clear_each, side_by_side
from flexlib.designs.verification import verdicts
from flexlib.extensions import Grid
from flexlib.inputs.locations import measured_folder
from flexlib.study import build_market, load_scenario, read_day
from flexlib.study.day import digest

CASES = {
    "caiso": "CAISO, 2020",
    "one bus": "RTS-GMLC, one bus",
    "full grid": "RTS-GMLC, full grid",
}
# Each design is checked against all of these, whatever it promises.
TESTS = ("No load loses", "No generator loses", "No free ride", "One price", "Budget balances")
PARTIES = ["loads", "generators", "storage", "operator"]


def scores(market: Market, designs: Designs = None, grid: Grid | None = None) -> pd.DataFrame:
    """The table of ``flexlib.compare``, with the same ``TESTS`` in place of each one's promises.

    ``failed`` lists those that fail, ``losses`` is what the loads that lose do so by in all, and
    ``on_offer`` is the saving of problem (1).

    >>> from flexbook.examples.markets import counterexample
    >>> scores(counterexample(1), ["paper", "standard"])["losses"].tolist()
    [0.0, 2.0]
    """
    outcomes = clear_each(market, designs, grid=grid)
    checks = {name: verdicts(found, TESTS) for name, found in outcomes.items()}
    table = side_by_side(outcomes, checks).rename(columns={"broken_promises": "failed"})
    first = next(iter(outcomes.values()))
    assert first.standard is not None
    losers = (found.losers for found in outcomes.values())
    return table.drop(columns=["share_kept", "operator_balance"]).assign(
        losses=[lost.loc[lost["side"] == "loads", "loss"].sum() for lost in losers],
        on_offer=first.baseline.cost - first.standard.cost,
        baseline_cost=first.baseline.cost,
    )


def day_of(case: str, date: object) -> tuple[Market, Grid | None, str]:
    """A day of one of ``CASES``: its market, any grid, and the digest of any measured input."""
    if case == "caiso":
        day = read_day(measured_folder() / f"{pd.Timestamp(str(date)):%Y%m%d}.csv")
        return build_market(day, load_scenario("stated")), None, digest(day)
    if case == "one bus":
        return rts_day(date, **ONE_BUS)[0], None, ""
    return *rts_day(date), ""


def over_days(case: str, dates: Iterable[object], designs: Designs = None) -> pd.DataFrame:
    """The ``scores`` of any ``designs`` on days of a case: a row for each day and design.

    >>> days = over_days("one bus", ["2020-04-15"], ["paper", "one-price"])
    >>> totals(days)["kept"].round(2).tolist()
    [0.63, 0.81]
    """
    tables = []
    for date in dates:
        market, grid, measured = day_of(case, date)
        table = scores(market, designs, grid).reset_index()
        tables.append(table.assign(case=case, date=date, input_digest=measured))
    return pd.concat(tables, ignore_index=True)


def stored(part: str) -> pd.DataFrame:
    """The ``"year"``, ``"lies"``, ``"withdrawals"`` or ``"one-price"``, as ``tools.designs`` has
    them. A day that could not be run has a ``reason``, and no figures."""
    table = read_results(f"designs-{part}")
    words = table.filter(["reason", "failed", "input_digest"])
    return table.assign(**words.astype(object).fillna(""))


def totals(days: pd.DataFrame) -> pd.DataFrame:
    """Rows of ``scores`` added up by ``case`` and ``design``, in dollars.

    ``kept`` is the share of the saving on offer, and the gains of the ``PARTIES`` add up to the
    ``saving``. The column of each of the ``TESTS`` counts the days on which it fails.
    """
    failed = days["failed"].fillna("").str.split("; ")
    counted = days.rename(columns={f"{party}_gain": party for party in PARTIES}).assign(
        days=1, **{test: [test in claims for claims in failed] for test in TESTS}
    )
    columns = ["days", "baseline_cost", "on_offer", "saving", *PARTIES, "losses", *TESTS]
    sums = counted.groupby(["case", "design"], sort=False)[columns].sum()
    return sums.assign(kept=sums["saving"] / sums["on_offer"].where(sums["on_offer"] > 0))
