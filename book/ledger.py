# %% [markdown]
# (ledger)=
# # The claims ledger
#
# Which of the paper's claims stand? This page lists every theorem, lemma, figure, table and quantitative
# statement, {glue:text}`entries` in all. Each verdict is computed when the book is built, and each claim
# links to the place that shows it.
#
# | Verdict | Claims | Meaning |
# |---|--:|---|
# | <span class="verdict holds">holds</span> | {glue:text}`holds` | true in every run, as the paper states it |
# | <span class="verdict rule">holds given a rule</span> | {glue:text}`given` | true once a choice that the paper leaves open is made |
# | <span class="verdict differs">differs</span> | {glue:text}`differs` | our result is another, and the entry says by how much |
# | <span class="verdict checked">cannot be checked</span> | {glue:text}`unchecked` | the entry says what is missing |
#
# No theorem or lemma differs. Of the claims that do, {glue:text}`slips` are slips of wording or detail that change no
# result; one marked † may come from our text conversion of the paper. The others concern the case study.
#
# General claims are tried on {glue:text}`markets` small random markets, which is evidence and not proof. A claim *bites*
# where it is not trivially true. {ref}`symbols` explains the notation. The case study runs on {ref}`a fit of the day, with estimated costs
# <data-and-method>`, so a difference there may lie in our inputs.

# %% tags=["parameters"]
markets = 120  # seeded markets on which to try the general claims

# %% tags=["hide-cell"]
from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexlib import Load, Market, definition
from flexlib.claims import ablations
from flexlib.claims import markets as small
from flexlib.claims.ledger import Ledger
from flexlib.claims.proofs import price_properties, seeded_outcomes, survey
from flexlib.extensions import misreport_gains
from flexlib.extensions.counterexamples import hiding_counterexample
from flexlib.figures.notebook import markdown, number, quote
from flexlib.merit_order import marginal_cost
from flexlib.settlement import accounts
from flexlib.study import builtin_day, calibrate, load_scenario, measures, run_study
from flexlib.study.market import split_demand

ledger = Ledger()
outcomes = seeded_outcomes(markets)
found = survey(outcomes)
day, stated = builtin_day(), load_scenario("stated")
study = run_study(day, stated)
change = study.table()["change_percent"]
LEAST = "Rule: the price is the least optimal dual."


def surveyed(claim, label, step, rule=""):
    bites, fails = found.loc[step, ["bites in", "fails in"]].astype(int)
    evidence = f"Fails in {fails} of {markets} markets, and bites in {bites}."
    ledger.test(claim, label, fails == 0 < bites, evidence, rule)


def bill(alpha, baseline=(2, 2)):
    return flexlib.dispatch(small.counterexample(alpha, baseline)).bills["load"]


# %% [markdown]
# ## §1 Introduction

# %% tags=["hide-input"]
ledger.cannot_test(
    "Renewables exceeded demand in South Australia on 11 October 2020",
    "own-data",
    "It is quoted from another source, and our South Australian data are of other weeks.",
)
ledger.cannot_test(
    "In CAISO, solar often exceeds 60% of generation, and reached 80% in May 2019",
    "why-shift",
    "It is quoted from another source. We hold no data of May 2019, and keep solar only within renewables.",
)
ledger.cannot_test(
    "The model is compatible with schemes against false baselines",
    "honesty",
    "The paper points to such a scheme but does not combine the two, and nor do we.",
)
before, after = (flexlib.dispatch(small.counterexample(alpha)) for alpha in (0, 1))
profits = [accounts(result)["profit"].sum() for result in (before, after)]
ledger.test(
    "Loads can lose while cost falls and generators gain",
    "theorem-3-1",
    bill(1) > bill(0) and after.cost < before.cost and profits[1] > profits[0],
    f"The bill goes from {bill(0):g} to {bill(1):g}, the cost from {before.cost:g} to "
    f"{after.cost:g}, and the profit from {profits[0]:g} to {profits[1]:g}.",
)
wide = run_study(day, replace(stated, amplitude=2 * stated.amplitude))
saved = -wide.table()["change_percent"]["generation_cost"]
ledger.test(
    "Curtailment can be eliminated",
    "no-curtailment",
    measures.curtailed_energy(wide.interim) == 0,
    f"It ends at a re-dispatch of {measures.redispatched_share(wide):.1%}.",
)
ledger.test(
    "That cuts generation cost by 15%",
    "no-curtailment",
    abs(saved - 15) < 1,
    f"Ending it saves {saved:.1f}%. Our case study leaves some, and saves {-change['generation_cost']:.1f}%.",
)
markdown(ledger.next_table())

# %% [markdown]
# ## §2 The market

# %% tags=["hide-input"]
standards = [flexlib.dispatch(outcome.market) for outcome in outcomes]
rising = [result for result in standards if result.market.cost.min() >= 0]
lowest = min(result.price.min() for result in rising)
ledger.test(
    "(2): the price is the dual of (1b), and is not negative",
    "prices-as-duals",
    lowest >= 0 and found.loc["KKT conditions of (1)", "fails in"] == 0,
    f"The lowest price in the {len(rising)} markets without a negative cost is {lowest:g}.",
    "Rule: the least optimal dual, or the first offer where nothing runs.",
)
surveyed("Theorem 2.1: flexibility never raises the cost", "theorem-2-1", "Theorem 2.1")
three = small.three_hours()
hourly = [
    flexlib.dispatch(
        Market(
            [
                flexlib.Generator(g.name, c, p)
                for g, c, p in zip(three.generators, cost, capacity, strict=True)
            ],
            [Load("all", demand.sum())],
        )
    ).cost
    for cost, capacity, demand in zip(three.cost, three.capacity, three.baseline, strict=True)
]
together = flexlib.clear(three).baseline.cost
ledger.test(
    "Without flexibility, (1) is one dispatch for each interval",
    "problem-1",
    np.isclose(sum(hourly), together),
    f"The three hours cost {sum(hourly):g} one by one and {together:g} together.",
)
gap = max(abs(accounts(r)["profit"].sum() - r.bills.sum() + r.cost) for r in standards)
ledger.test(
    "Welfare problem (7) is problem (1)",
    "welfare",
    gap < 1e-6,
    f"Welfare and minus the cost differ by at most {gap:.6f} in {markets} markets.",
)
markdown(ledger.next_table())

# %% [markdown]
# ## §3 Participation

# %% tags=["hide-input"]
ledger.test(
    "Theorem 3.1: an offer can leave a load worse off",
    "theorem-3-1",
    bill(0.75) > bill(0),
    f"At α = 0.75 its utility is {number(-bill(0.75), 'g')}, against {number(-bill(0), 'g')}.",
)
curve = pd.Series({alpha: -bill(alpha) for alpha in np.arange(21) / 20})
ledger.test(
    "Figure 1: utility peaks at −5 as α reaches 0.5",
    "figure-1",
    np.isclose(curve.max(), -5) and curve.idxmax() == 0.5,
    f"The peak is {number(curve.max(), 'g')}, at α = {curve.idxmax():g}.",
)
ledger.test(
    "The baseline is at least as good only for α below 0.5†",
    "slip-figure-1",
    bill(0.25) >= bill(0) > bill(0.75),
    f"The inequality is reversed: α = 0.25 gains {bill(0) - bill(0.25):g}, and α = 0.75 loses {bill(0.75) - bill(0):g}.",
)
least, greatest = flexlib.dispatch(small.counterexample(0.5)).price_range().loc[0]
ledger.test(
    "The load is worse off for all α ≥ 0.5",
    "the-jump",
    (curve[curve.index >= 0.5] < curve[0]).all(),
    f"True above 0.5. At 0.5 the first price may be from {least:g} to {greatest:g}, and the least gives "
    f"a gain of {bill(0) - bill(0.5):g}.",
)
losses = [bill(alpha, (3, 2)) - bill(0, (3, 2)) for alpha in (1e-4, 0.1, 0.5, 1)]
ledger.test(
    "With another baseline, every α > 0 hurts",
    "any-alpha",
    min(losses) > 0,
    f"The least loss is {min(losses):g}.",
    "Rule: the baseline is at the capacity, not just close to it.",
)
fleet = [flexlib.dispatch(small.several_generators(alpha)).bills["fleet"] for alpha in (0, 1)]
ledger.test(
    "More generators do not change this",
    "any-alpha",
    fleet[1] > fleet[0],
    f"With three, a bill goes from {fleet[0]:g} to {fleet[1]:g}.",
)
ledger.test(
    "The price jumps to the next marginal cost when the cheap hour fills",
    "theorem-3-1",
    after.price[0] == after.market.cost[1, 0] > before.price[0],
    f"It goes from {before.price[0]:g} to {after.price[0]:g}.",
)
surveyed("Theorem 3.2: generators follow, and make no loss", "theorem-3-2", "Theorem 3.2")
markdown(ledger.next_table())

# %% [markdown]
# ## §4 The mechanism
#
# Here and in the appendices, 𝒯 is always taken by the rule in the first row.

# %% tags=["hide-input"]
marginal = marginal_cost(study.market, study.baseline.generation.to_numpy())
literal = (marginal == marginal.min()).any(axis=1).sum()
ledger.test(
    "Footnote 5: 𝒯 is the time of curtailment",
    "which-intervals",
    (study.cheap == (measures.curtailment(study.baseline) > 0)).all(),
    f"It has {study.cheap.sum()} intervals; the literal definition gives {literal}.",
    "Rule: 𝒯 is the intervals at the lowest baseline price.",
)
(intervals, loads), units = study.demand.shape, len(study.generators)
sizes = {
    k: c.size for k, c in definition.economic_dispatch(study.interim.problem).constraints.items()
}
in_1 = sum(sizes[name] for name in ("balance", "energy", "generation_upper", "demand_upper"))
ledger.test(
    "Problem (1) has (1 + M + N) T + M constraints",
    "problem-1",
    in_1 == (1 + loads + units) * intervals + loads,
    f"The case study has {in_1:,}, with each pair of bounds counted once.",
)
added, claimed = sizes["cheap_capacity"] + sizes["demand_lower"], study.cheap.sum() + intervals
ledger.test(
    "Constraints (9) add only T more, and one for each interval of 𝒯",
    "slip-count",
    added == claimed,
    f"In the case study they are {added:,}, not {claimed}: (9b) and (9c) apply to each load.",
)
feasible = sum(
    ((p.lower <= p.market.baseline) & (p.market.baseline <= p.upper)).all()
    and (p.market.baseline.sum(axis=1) <= p.ceiling).all()
    for p in (outcome.interim.problem for outcome in outcomes)
)
ledger.test(
    "The baseline satisfies (9)",
    "constraints-9",
    feasible == markets,
    f"It does in {feasible} of {markets} markets.",
    "Rule: 𝒯 as above; the literal one breaks (9a) at night.",
)
surveyed(
    "Definition 4.1: the surplus is not negative",
    "appendix-b",
    "The surplus is not negative",
    LEAST,
)
worked, solved = (flexlib.clear(three, solver=solver) for solver in (None, "HIGHS"))
ledger.test(
    "Step 5: problem (11) determines each load's demand",
    "who-is-paid",
    np.allclose(worked.demand, solved.demand),
    "Its objective is constant, so every feasible point is optimal.",
    "Rule: ties are shared pro rata.",
)
for part, claim, rule in [
    ("i", "the market clears", ""),
    ("ii", "the operator breaks even", ""),
    ("iii", "generators follow, and make no loss", ""),
    ("iv", "no load is worse off than at its baseline", LEAST),
    ("v", "the gain goes to the loads that shift", LEAST),
]:
    surveyed(f"Theorem 4.3 ({part}): {claim}", "appendix-c", f"Theorem 4.3 ({part})", rule)

offered = sum((o.loads["net_bill"] <= o.loads["baseline_bill"] + 1e-6).all() for o in outcomes)
lying, bid = hiding_counterexample()
hidden = misreport_gains(lying, {"half": bid}).loc["half", "gain"]
ledger.test(
    "The design gives loads an incentive to reveal their flexibility",
    "honesty",
    offered == markets,
    f"An offer is no worse than none in {offered} of {markets} markets. But in one example a load gains {hidden:g} by offering only part.",
    "Rule: the choice is between offering and not offering.",
)

with_surplus = [outcome.market for outcome in outcomes if outcome.surplus > 1e-6]
kept = {
    design: pd.DataFrame(price_properties(flexlib.clear(m, design)) for m in with_surplus)
    for design in ("l2", "l1", "budget-balance", "surplus")
}
for claim, designs, rule in [
    ("§4.3.1: the optimised price", ["l2", "l1"], ""),
    ("§4.3.2: the budget-balance price", ["budget-balance"], "Rule: κ = 0 where nothing shifts."),
    (
        "§4.3.3: the surplus price",
        ["surplus"],
        "Rule: each sum runs over the intervals on its side that shift.",
    ),
]:
    good = min(kept[d][["uniform", "signs", "total"]].all(axis=1).sum() for d in designs)
    evidence = f"It does in {good} of the {len(with_surplus)} markets with a surplus."
    ledger.test(
        f"{claim} has the three properties",
        "price-properties",
        good == len(with_surplus),
        evidence,
        rule,
    )
on_day = {design: flexlib.clear(study.market, design).flexibility_price for design in kept}
total_shift = study.demand.sum(axis=1) - study.market.baseline.sum(axis=1)
step = {design: kappa.diff().abs().max() / kappa.abs().max() for design, kappa in on_day.items()}
ledger.test(
    "The 2-norm gives a smooth price, the 1-norm a concentrated one",
    "three-prices",
    step["l2"] == min(step.values()) and (on_day["l1"] != 0).mean() < 0.05,
    f"On the CAISO day the first never steps by more than {step['l2']:.0%} of its peak, the least of these "
    f"designs. The second is paid in {(on_day['l1'] != 0).sum()} of {intervals} intervals.",
)
unpaid = ((on_day["l1"] == 0) & (total_shift.abs() > 1e-3)).sum()
ledger.test(
    "Footnote 6: under a norm, κ is zero only where nothing shifts",
    "slip-footnote-6",
    unpaid == 0,
    f"The 1-norm is zero in {unpaid} intervals that shift. The converse is meant.",
)
up = kept["budget-balance"]["pays for shifts up"].sum()
ledger.test(
    "Budget balance rewards only shifts down",
    "breakdowns",
    up == 0,
    f"It pays for a shift up in {up} markets.",
)
tops = [
    flexlib.clear(small.four_hours(mw), "surplus").flexibility_price.abs().max() for mw in (1, 0.01)
]
ledger.test(
    "The surplus price is volatile where the shift is small",
    "breakdowns",
    tops[1] > 10 * tops[0],
    f"A shift 100 times smaller makes it {tops[1] / tops[0]:.0f} times larger.",
)
markdown(ledger.next_table())

# %% [markdown]
# ## §5 The case study

# %% tags=["hide-input"]
share = (day.renewables / day.demand).max()
ledger.test(
    "288 intervals and six resources; renewables peak at about 60%",
    "why-shift",
    (intervals, units) == (288, 6) and round(share, 1) == 0.6,
    f"{intervals} intervals, {units} resources, and a peak of {share:.0%}.",
)
ledger.cannot_test(
    "Costs are the EIA's variable O&M figures",
    "data-and-method",
    "The paper does not print them, and we did not have that table. Ours are estimates.",
)
ledger.cannot_test(
    "The simulated loads resemble measured load shapes",
    "case-study",
    "We found neither the authors' loads nor their code.",
)
savings = [
    -run_study(day, replace(stated, loads=count)).table()["change_percent"]["generation_cost"]
    for count in (2, 10, 100)
]
ledger.test(
    "Footnote 7: the number of loads does not change the picture",
    "number-of-loads",
    np.ptp(savings) < 1,
    f"With 2, 10 and 100 loads the cost falls by between {min(savings):.1f}% and {max(savings):.1f}%.",
)
when = study.cheap.index[study.cheap]
ledger.test(
    "Figure 2a: scaled by 220%, renewables are curtailed from hour 8 to 17",
    "figure-2",
    (when[0].hour, when[-1].hour) == (8, 17),
    f"From {when[0]:%H:%M} to {when[-1]:%H:%M}.",
    "Rule: the factor is 2.2, not 3.2.",
)
said = measures.section_5_2(study)
for claim, label, statement in [
    (
        "Figure 2b: all loads move up under curtailment and down otherwise",
        "figure-2",
        "moves up only in curtailed intervals, and down only in others",
    ),
    ("Figure 2c: each load stays within its band", "figure-2", "stays within its band"),
    (
        "Figure 3: κ has the sign of the shift",
        "figure-3",
        "the flexibility price has the sign of the shift",
    ),
    ("Each load is at least as well off", "load-by-load", "pays no more than at the baseline"),
    (
        "Flexible loads do better than inflexible ones",
        "load-by-load",
        "saves more than every inflexible load",
    ),
    ("Inflexible loads get no payment", "load-by-load", "gets no flexibility payment"),
    ("No generator's profit rises", "load-by-load", "earns no more profit than before"),
]:
    true, of, cases = said.loc[statement]
    ledger.test(claim, label, true == of, f"True for {true} of {of} {cases}.")
swinging = Market(study.market.generators, split_demand(day, stated, swing=1))
reshaped = measures.section_5_2(flexlib.clear(swinging))
for claim, statement, needed in [
    ("The lower bound is often tight", "the band's lower edge is reached", 0.5),
    ("The upper bound is never reached", "the band's upper edge is not reached", 1),
]:
    true, of, cases = reshaped.loc[statement]
    evidence = f"True for {true} of {of} {cases}; with our usual band, for {said.loc[statement, 'true for']}."
    rule = "Rule: the band closes at midnight, a shape that we chose to match this remark."
    ledger.test(claim, "load-by-load", true >= needed * of, evidence, rule)
true, of, cases = said.loc["the baseline price is a lower bound of the interim price"]
ledger.test(
    "Figure 3: the baseline price is a lower bound of the interim price",
    "figure-3",
    true == of,
    f"True for {true} of {of} {cases}. An upper bound is meant, as in Lemma B.2.",
)
cheaper = [o.table()["change_percent"] for o in outcomes if o.interim.cost < o.baseline.cost - 1e-6]
lower = sum(row["generation_profit"] < -1e-6 for row in cheaper)
ledger.test(
    "A gain in efficiency is likely to lower generators' profit",
    "table-1",
    lower > len(cheaper) / 2,
    f"The mechanism lowers it in {lower} of the {len(cheaper)} markets in which it saves cost. The standard market can raise it, as in §3.",
)
highest, deepest = study.flexibility_price.idxmax(), study.flexibility_price.idxmin()
ledger.test(
    "Figure 3: κ is highest around midday, and lowest early or late",
    "figure-3",
    9 <= highest.hour <= 15 and not 8 <= deepest.hour <= 17,
    f"It is highest at {highest:%H:%M} and lowest at {deepest:%H:%M}.",
)

printed, ours = measures.printed_table(), measures.table_as_printed(study)
amounts = printed[["baseline", "flexible"]].T
residuals = [
    amounts.eval("generation_revenue - generation_cost - generation_profit"),
    amounts.eval("demand_cost - flexibility_payment + demand_utility"),
    amounts.eval("generation_revenue + demand_utility"),
]
ledger.test(
    "Table 1 adds up: profit, utility and the operator's balance",
    "table-1",
    np.abs(residuals).max() < 0.015,
    f"The largest gap in the printed figures is ${np.abs(residuals).max():.2f} million.",
)
ledger.test(
    "Table 1: the direction of each change",
    "table-1",
    (
        np.sign(ours["flexible"] - ours["baseline"])
        == np.sign(printed["flexible"] - printed["baseline"])
    ).all(),
    "Compared in all six rows.",
)
revenue = study.table().loc["generation_revenue", "baseline"] / 1e6
ledger.test(
    "Table 1: amounts are in millions of dollars",
    "table-1",
    np.isclose(revenue, printed.iloc[0, 0], rtol=0.1),
    f"Our baseline revenue is ${revenue:.2f} million, {printed.iloc[0, 0] / revenue:.1f} times less. The table "
    "appears to count each five-minute interval as an hour.",
)
ceiling = calibrate.greatest_cost_share(day, stated)
needed = printed.loc["generation_cost", "baseline"] / printed.loc["generation_revenue", "baseline"]
fitted = measures.table_as_printed(run_study(day, load_scenario("calibrated")))
errors = [
    max(abs(side.loc[cell] / printed.loc[cell] - 1) for cell in measures.INDEPENDENT_TOTALS)
    for side in (ours, fitted)
]
ledger.test(
    "Table 1: the totals, apart from that factor",
    "calibrated-table",
    errors[0] < 0.01,
    f"As stated, the five independent totals are off by up to {errors[0]:.0%}. With fitted inputs they come "
    f"within {errors[1]:.1%}, which is not a reproduction. With free renewables, no constant costs make cost more than {ceiling:.1%} of revenue; the table has {needed:.1%}.",
)
ledger.test(
    "Loads gain 11% for re-dispatching 10%",
    "table-1",
    round(change["demand_utility"]) == 11,
    f"They gain {change['demand_utility']:.1f}% for {measures.redispatched_share(study):.1%}.",
)
markdown(ledger.next_table())

# %% [markdown]
# ## §6 and the appendices

# %% tags=["hide-input"]
surveyed(
    "§6: the shift never calls on a costlier generator",
    "appendix-b",
    "Outside 𝒯 no unit produces more",
)
surveyed("Appendix A: the KKT conditions, with (14)", "appendix-a", "KKT conditions of (1)")
inner = accounts(flexlib.clear(small.strictly_convex()).baseline)["profit"].sum()
ledger.test(
    "Appendix A: a unit strictly between its bounds earns zero",
    "slip-theorem-3-2",
    inner == 0,
    f"With a quadratic cost, one earns {inner:g}. The theorem needs only that this is not negative.",
)
surveyed("Lemma B.1: no interim bill exceeds the baseline bill", "appendix-b", "Lemma B.1", LEAST)
surveyed("Lemma B.2: no interim price exceeds the baseline price", "appendix-b", "Lemma B.2", LEAST)
interim = flexlib.clear(small.stepped_supply(room=1, step=1)).interim
last = ablations.last_unit_price(interim)
ledger.test(
    "Proof of Lemma B.1: the smallest subgradient can serve as the price",
    "which-price",
    np.allclose(last, interim.price),
    f"In one market it is {last[1]:g}, where no optimal dual is below {interim.price[1]:g}. The least dual serves.",
)
markdown(ledger.next_table())

# %% tags=["remove-cell"]
on_case_study = ("no-curtailment", "table-1", "calibrated-table")
slips = sum(e.verdict == "differs" and e.label not in on_case_study for e in ledger.entries)
results = [e for e in ledger.entries if e.claim.startswith(("Theorem", "Lemma"))]
assert all(entry.verdict.startswith("holds") for entry in results)
holds, given, differs, unchecked = ledger.tally().values()
quote(entries=len(ledger.entries), holds=holds, given=given, differs=differs, unchecked=unchecked)
quote(markets=markets, slips=slips)
