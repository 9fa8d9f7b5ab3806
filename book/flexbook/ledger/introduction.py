"""The claims of the abstract and of §1."""

from collections.abc import Iterator
from dataclasses import replace

from flexbook.display.prose import not_run
from flexbook.examples.markets import counterexample
from flexbook.ledger.entries import (
    AS_READ,
    HOLDS,
    SLIP,
    UNCHECKED,
    UNSETTLED,
    Entry,
    words,
)
from flexbook.ledger.runs import Runs
from flexbook.surveys.near_ties import near_tie
from flexbook.surveys.stored_results import read_results
from flexlib import dispatch
from flexlib.settlement import accounts
from flexlib.study import measures, run_study
from flexlib.tolerances import TOLERANCE


def entries(runs: Runs) -> Iterator[Entry]:
    yield _efficiency(runs)
    yield from _context()
    before, after = (dispatch(counterexample(alpha)) for alpha in (0, 1))
    bills, costs = (before.bills.sum(), after.bills.sum()), (before.cost, after.cost)
    profits = [accounts(result)["profit"].sum() for result in (before, after)]
    yield Entry(
        "§1",
        "loads can be “worse off under flexible dispatch, even as generators capture more profit”",
        "03-counterexample.ipynb#Two-hours,-one-load",
        {HOLDS: bills[1] > bills[0] and costs[1] < costs[0] and profits[1] > profits[0]},
        words(
            "The bill rises by {bill:$g} and the profit by {profit:$g}. Cost falls by {cost:$g}.",
            bill=bills[1] - bills[0],
            profit=profits[1] - profits[0],
            cost=costs[0] - costs[1],
        ),
    )
    yield from _headline(runs)


def _efficiency(runs: Runs) -> Entry:
    saved = [outcome.saving for outcome in runs.sample.results]
    near = near_tie(runs.study.market)
    return Entry(
        "Abstract",
        "the mechanism obtains “a more efficient dispatch”",
        "09b-sensitivity.ipynb#Near-ties",
        {HOLDS: min(saved) > TOLERANCE, AS_READ: min(saved) > -TOLERANCE},
        words(
            """We read: never dearer than the baseline. It is dearer in {dearer} of {markets}
            markets, and cheaper in {cheaper}. {lost} The gain needs much spare output at one
            lowest price: with the study's renewables in {parts} offers within {spread:$.3f} per
            MWh, it can fall from {tied:.1%} to {near:.3%}.""",
            dearer=sum(amount < -TOLERANCE for amount in saved),
            cheaper=sum(amount > TOLERANCE for amount in saved),
            markets=runs.sample.size,
            lost=not_run(runs.sample.not_run),
            parts=near.parts,
            spread=near.spread,
            tied=near.tied_saving,
            near=near.saving,
        ),
    )


def _context() -> Iterator[Entry]:
    yield Entry(
        "§1",
        "renewables met more than all demand in South Australia on 11 October 2020",
        "11-own-data.ipynb#South-Australia,-unscaled",
        {UNCHECKED: True},
        "It is quoted from another source, and our South Australian data are of other weeks.",
    )
    shares = read_results("peak-shares").set_index(["period", "resource"]).sort_index()
    solar, renewables = (
        shares.loc["May 2019", name].set_index("share_of") for name in ("solar", "renewables")
    )
    yield Entry(
        "§1",
        "in CAISO, “solar regularly provides” over 60% of generation, and reached 80% in May 2019",
        "reference/data-and-method.ipynb#Solar-in-May-2019",
        {
            verdict: ((found["peak"].round(2) >= 0.8) & (found["days_above_60"] > 1)).any()
            for verdict, found in ((HOLDS, solar), (SLIP, renewables))
        },
        words(
            """That month solar peaks at {solar:.1%} of demand. All renewables together peak at
            {peak:.1%}, and pass 60% on {days} days. We take it that renewables are meant.""",
            solar=solar.at["demand", "peak"],
            peak=renewables.at["demand", "peak"],
            days=renewables.at["demand", "days_above_60"],
        ),
    )
    yield Entry(
        "§1, related work",
        "the model is “compatible with schemes to limit the incentives to misreport” a baseline",
        "beyond/2-honesty.ipynb",
        {UNCHECKED: True},
        "The paper points to such a scheme but does not combine the two, and nor do we.",
    )


def _headline(runs: Runs) -> Iterator[Entry]:
    wide = run_study(runs.day, replace(runs.stated, amplitude=2 * runs.stated.amplitude))
    left, left_if_wide = (measures.curtailed_energy(o.interim) for o in (runs.study, wide))
    saved = -wide.table()["change_percent"]["generation_cost"] / 100
    link = "clarifications.ipynb#The-case-study"
    yield Entry(
        "§1",
        "“curtailment of renewable generation can be eliminated”",
        link,
        {HOLDS: left == 0, UNSETTLED: True},
        words(
            """Our band, fitted to §5.2's re-dispatch of 10%, leaves {left:,.0f} MWh. One twice as
            wide leaves {wide:,.0f}, at a re-dispatch of {share:.1%}. The paper gives no band.""",
            left=left,
            wide=left_if_wide,
            share=measures.redispatched_share(wide),
        ),
    )
    yield Entry(
        "§1",
        "that leads to “a 15% reduction in the net generation costs”",
        link,
        {HOLDS: abs(saved - 0.15) < 0.01, UNSETTLED: True},
        words(
            "With our estimated costs the wide band saves {wide:.1%}, the usual one {usual:.1%}.",
            wide=saved,
            usual=-runs.change["generation_cost"],
        ),
    )
