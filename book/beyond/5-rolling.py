# %% [markdown]
# <!-- anchor: rolling -->
# # Rolling clearing
#
# What survives if the market clears every hour, on forecasts that are wrong? Most of the saving can, but the
# promise to loads does not, and the market may even fail to clear. A rule that never puts energy off restores
# all of Theorem 4.3, for part of the saving.

# %% tags=["parameters"]
errors = [0.02, 0.1, 0.3]  # relative error of the renewables' forecast, an hour ahead
draws = 8  # days for each error
markets = 10  # fresh seeded small markets, added to the stored ones

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.display.guarantees import show_guarantees
from flexbook.display.prose import listed, mark
from flexbook.examples.grids import coarsened
from flexbook.examples.markets import three_hours
from flexbook.plots.open_questions import days_by_error
from flexbook.surveys.argument_checks import require_size, require_sizes
from flexbook.surveys.forecasts import rolling_days
from flexbook.surveys.guarantees import read_search, search, tally
from flexbook.surveys.theorem_parts import failing
from flexlib import Generator, Load, Market
from flexlib.extensions import clear_rolling
from flexlib.study import build_market, builtin_day, load_scenario

require_sizes("errors", errors)
require_size("draws", draws, whole=True, least=1)
require_size("markets", markets, whole=True)

# %%
day = coarsened(build_market(builtin_day(), replace(load_scenario("stated"), loads=6)), hours=1)
days = rolling_days(day, "renewables", errors, draws)

# %% tags=["answer"]
# The answer
days["loses"] = ["(iv)" in parts for parts in days["failing"]]
days["negative"], days["no outcome"] = days["surplus"] < -0.01, days["surplus"].isna()
rolling, repaired = (days[days["design"] == design] for design in ("rolling", "repaired"))
middle, wrong = errors[len(errors) // 2], rolling[1:]
say(
    """On the CAISO day, with an error of {error:g}% one hour ahead, {kept:.0%} of the saving in generation
    cost is left on average, and {careful:.0%} with that rule. Without it, some load pays more than its
    baseline bill on {losing} of our {days} simulated days with error.""",
    error=100 * middle,
    kept=rolling.loc[rolling["error"] == middle, "saving"].mean(),
    careful=repaired.loc[repaired["error"] == middle, "saving"].mean(),
    losing=wrong["loses"].sum(),
    days=len(wrong),
)
assert not any(repaired["failing"])

# %% [markdown]
# > **Not the authors' work**
# >
# > They clear the day once, and their §6 leaves rolling clearing open. Each result is
# > marked as proved or measured.
#
# ## The rules
#
# The paper has no rolling design, so these rules are ours.
#
# 1. Before each interval the operator runs steps 2 and 3 for the whole day. It knows the present
#    capacities and forecasts the later ones. The past is fixed, and ties keep to the last run's plan.
# 2. Only the present interval is binding. Generators get that run's price, or the baseline price if total
#    demand does not shift.
# 3. Energy that was put off is still owed. So a load may always take what the last run planned for it, even
#    where constraints (9) now forbid that. If the forecast says that this cannot be served, the run drops (9).
# 4. A shortage that is only forecast stops nothing. The run plans on an imaginary reserve, dearer than any
#    offer. Nobody is paid its price.
# 5. The day is settled once, afterwards. The baseline prices, $S$ and $\kappa$ come from what happened.
#
# > **Proposition: what survives, if the day has an outcome**
# >
# > Each load gets its energy exactly once, within its bounds, and parts (i) to (iii) of Theorem 4.3 hold.
#
# *Proof.* Every run imposes (1c) on the whole day with the past fixed, and the last run's plan is what happened.
# Each interval balances at a price that supports its output, and $\kappa$ pays out $S$. ∎
#
# With perfect forecasts nothing is lost (**proved**). The first run is the paper's step 3. Its plan stays
# feasible and optimal in each later run, and ties keep to it. Only a price can differ, since a past interval no
# longer holds it up. Where anything is generated, it can only be lower.
#
# ## Two hours by hand
#
# One load takes 2 MW in each of two hours and can move 1 MWh. The forecast promises 3 MW of sun in the second
# hour. None comes.

# %%
units = [Generator("solar", 0, [0, 0]), Generator("gas", 20, 2), Generator("peaker", 50, 9)]
no_sun = Market(units, [Load("fleet", baseline=2, lower=1, upper=3)])
forecast = {"solar": [0, 3]}
outcome = clear_rolling(no_sun, forecast)

# %% tags=["prose"]
# The load waits in vain
hours = {
    "baseline (MW)": outcome.baseline.demand["fleet"],
    "dispatch (MW)": outcome.demand["fleet"],
    "baseline price ($/MWh)": outcome.baseline.price,
    "generators' price ($/MWh)": outcome.interim.price,
}
table(pd.DataFrame(hours).set_axis(["first hour", "second hour"]), ".0f")
say(
    """The load waits, and then needs the peaker. The second hour's price *rises*, against Lemma B.2, and
    the surplus is {surplus:$.0f}. Paying out a negative surplus is a charge: the load's bill goes from
    {before:$.0f} to {after:$.0f}. **Theorem 4.3 {parts} fails**, and no market with a shift has fewer
    intervals or loads.

    No other settlement of this dispatch would do (**proved**). It costs {cost:$.0f} to generate, and the
    load may be charged at most {before:$.0f}. The load, a generator or the operator must lose.

    Now take the peaker away. The true market still clears, with gas in both hours.""",
    surplus=outcome.surplus,
    before=outcome.loads["baseline_bill"]["fleet"],
    after=outcome.loads["net_bill"]["fleet"],
    parts=listed(failing(flexlib.verify(outcome))),
    cost=outcome.interim.cost,
)

# %%
no_peaker = Market(units[:2], no_sun.loads)
try:
    clear_rolling(no_peaker, forecast)
except flexlib.InputError as error:
    say("`InputError`: {error}", error=error)

# %% [markdown]
# The rolling market has no outcome, so **part (i) fails** too. An operator would have to shed load.
#
# ## Two repairs
#
# **Make loads whole.** The operator refunds each load's loss. That restores part (iv)
# and gives up part (ii), revenue neutrality. It does nothing for a day without an outcome.
#
# **Never put energy off.** With `repair=True` no run plans a rise in the future. Demand rises only in the
# present, into spare output at the lowest offer in the market, and only if no load is due to fall in that
# interval. Loads then take that much less later. An offer that is known to have no capacity does not count as the
# lowest. One that is only forecast to have none does, since the forecast may be wrong.
#
# > **Proposition: with the repair, Theorem 4.3 holds whatever the forecast**
# >
# > This asks only that the true baseline can be served, and that $\kappa$ has the paper's three properties.
#
# *Proof.* No plan exceeds the baseline in a later interval, so every run has a solution, and parts (i) to (iii)
# hold. Where demand rises the price stays at the lowest offer, and where it falls the price cannot rise. So no
# price is above its baseline, and $S \ge 0$. In each interval all loads move the same way, so each load's
# flexibility payment is at least zero. Each moves energy only into intervals at the lowest possible price, so its
# energy bill does not rise. That gives (iv). A load that stays put misses only a fall in prices, which gives (v). ∎
#
# ## The CAISO day
#
# We take the day of [the case study](../06-case-study.ipynb) in hourly intervals, with six loads. The forecast of
# renewable output is the truth times a random walk, so its error grows with the square root of the lead time.
# These errors are synthetic, not CAISO's. Each size of error scales the same few walks, so the means are rough.

# %% tags=["prose"]
# The simulated days
show(
    days_by_error(days),
    """Each mark is one day's forecasts. On the right, a mark below the line is a day on which a
    flexible load loses. With the repair there is none.""",
    alt="""Two panels with a mark for each simulated day. On the left, rolling clearing keeps all of the
    saving with no error and from about half to all of it with large errors, while the repair achieves about
    three fifths throughout. On the right, some rolling days fall below zero gain, and no repaired day
    does.""",
)
by_case = pd.concat([rolling, repaired])
by_case = by_case.groupby(["design", by_case["error"].map(lambda e: f"{100 * e:g}%")], sort=False)
summary = {
    "no load loses": by_case["loses"].sum().map(partial(mark, unit="day")),
    "the market clears": by_case["no outcome"].sum().map(partial(mark, unit="day")),
    "mean saving": by_case["saving"].mean(),
    "least saving": by_case["saving"].min(),
    "days tried": by_case.size(),
}
summary = pd.DataFrame(summary).rename(index={"repaired": "never put off"})
table(summary.rename_axis(["design", "error"]), {"mean saving": ".0%", "least saving": ".0%"})

# %% tags=["prose"]
# What the errors and the repairs cost
foresight = flexlib.clear(day)
best = (foresight.baseline.cost - flexlib.dispatch(day).cost) / foresight.saving
assert np.isclose(rolling["saving"].iloc[0], 1)
assert days["saving"].max() <= best + 1e-9
say(
    """All of the following is **measured**. With foresight the mechanism saves {saving:$,.0f}. A rolling
    day can save *more*. Too bright a forecast puts off so much that constraints (9) must give way, and
    those constraints have a cost: the standard market saves {best:.0%} as much.

    The damage is in the prices. The plan fills some sunny hours to the brim, and a little less sun then
    lifts the price of all the energy in them from zero. So even a small error can turn the surplus
    negative, as it is on {negative} of the {days} days with error. The flexible loads pay for that. Their
    saving on energy often covers it, but in the worst case a bill changes by {worst:+.0%}. Inflexible
    loads pay their baseline bill in every case.

    Making loads whole costs the operator {refund:$,.0f} a day on average, and {top:$,.0f} at most. Never
    putting energy off costs {dearer:$,.0f} a day in generation. Even with perfect forecasts it keeps only
    {perfect:.0%} of the saving, because the night before the sun cannot take part.""",
    saving=foresight.saving,
    best=best,
    negative=wrong["negative"].sum(),
    days=len(wrong),
    worst=-wrong["least gain"].min(),
    refund=wrong["refund"].mean(),
    top=wrong["refund"].max(),
    dearer=(wrong["saving"].mean() - repaired["saving"][1:].mean()) * foresight.saving,
    perfect=repaired["saving"].iloc[0],
)

# %% [markdown]
# ## Small markets
#
# Last, we give seeded small markets a forecast of their cheap unit that has nothing to do with the truth. The
# checks are those of [the table of guarantees](6-guarantees.ipynb#The-table), on its markets and some fresh ones.
# A cross counts the markets in which a guarantee fails.

# %% tags=["prose"]
# The stored search, with fresh markets added
stored = read_search().query("setting == 'forecast error'")
counts = tally(stored, search("forecast error", [None, *range(markets)]))
show_guarantees(counts)
plain = counts.loc["forecast error", "paper"]
say(
    """Each row has {cases} markets. Without the last repair, {unserved} put off more than could be served.
    They have no outcome, and count against part (i) alone.""",
    cases=plain["cases"],
    unserved=plain["no outcome"],
)
assert not counts.loc[("forecast error", "never put off"), ["i", "ii", "iii", "iv", "v"]].any()

# %% [markdown]
# ## Exercise
#
# In the three-hour market of [the mechanism](../04-mechanism.ipynb), forecast no sun at all. The sun comes. How
# much of the saving is left, and why is it the same as with the repair and a perfect forecast?

# %% tags=["solution"]
# Solution
market = three_hours()
gloomy, careful = clear_rolling(market, {"solar": 0}), clear_rolling(market, {}, repair=True)
assert np.allclose(gloomy.demand, careful.demand)
say(
    """{left:$.0f} of {whole:$.0f}. In both cases the first hour passes without a shift, and only the last
    is brought forward.""",
    left=gloomy.saving,
    whole=flexlib.clear(market).saving,
)
