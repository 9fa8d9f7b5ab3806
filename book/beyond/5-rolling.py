# %% [markdown]
# (rolling)=
# # Rolling clearing
#
# What survives if the market clears every hour, on forecasts that are wrong? Most of the saving does, but
# the promise to loads does not. On the CAISO day, with an error of {glue:text}`error` one hour ahead,
# {glue:text}`kept` of the saving in generation cost is left on average. Yet on {glue:text}`losing` of our
# {glue:text}`days` simulated days with error, some load pays more than its baseline bill. A rule that never
# puts energy off restores all of Theorem 4.3, and keeps {glue:text}`kept_repaired` of the saving.
#
# :::{note}
# This chapter is not the authors' work. They clear the day once, and their §6 leaves rolling clearing
# open. We claim no novelty. Each result is marked as proved or measured.
# :::

# %% tags=["parameters"]
errors = [0.02, 0.1, 0.3]  # relative error of the renewables' forecast, one hour ahead
draws = 8  # days for each error
markets = 40  # seeded small markets

# %% tags=["hide-cell"]
from dataclasses import replace

import numpy as np
import pandas as pd

import flexlib
from flexlib.claims.markets import seeded_market, three_hours
from flexlib.extensions.counterexamples import forecast_counterexample
from flexlib.extensions.rolling import clear_rolling, make_whole, noisy_forecast
from flexlib.extensions.variants import coarsened
from flexlib.figures.forecast_error import days_by_error
from flexlib.figures.notebook import quote, show, table
from flexlib.study import build_market, builtin_day, load_scenario

PARTS = [f"Theorem 4.3 ({part})" for part in ("i", "ii", "iii", "iv", "v")]


def saved(outcome):
    return outcome.baseline.cost - outcome.interim.cost


def failed(outcome):
    """Which parts of Theorem 4.3 fail. Each load must have its energy, within its bounds."""
    verdict = flexlib.verify(outcome)["verdict"]
    assert verdict["Bids"] == "holds"
    return verdict[PARTS] != "holds"


# %% [markdown]
# ## The rules
#
# The paper has no rolling design, so these rules are ours.
#
# 1. Before each interval the operator runs steps 2 and 3 for the whole day. It knows the present
#    capacities and forecasts the later ones. The past is fixed, and ties keep to the standing plan.
# 2. Only the present interval is binding. Generators get that run's price, or the baseline price if total
#    demand does not shift.
# 3. Energy that was put off is still owed. So constraints (9) give way as far as the standing plan, and
#    altogether if nothing else can be served.
# 4. The day is settled once, afterwards. The baseline prices, $S$ and $\kappa$ come from what happened.
#
# :::{admonition} Proved: each load gets its energy exactly once
# :class: theorem
# Every run imposes (1c) on the whole day with the past fixed, and the last run's plan is what happened. So
# each load gets its energy, within its bounds. The one exception is a run with no solution, when more was
# put off than can be generated. `clear_rolling` then raises an error.
# :::
#
# With perfect forecasts nothing is lost (**proved**). The first run is the paper's step 3. Its plan stays
# feasible and optimal in each later run, and ties keep to it. Only a price can differ: it may be lower, since a past
# interval no longer holds it up.
#
# ## Two hours by hand
#
# One load takes 2 MW in each of two hours and can move 1 MWh. Gas offers 2 MW at \$20, and a peaker more at
# \$50. The forecast promises 3 MW of sun in the second hour. None comes.

# %%
market, forecast = forecast_counterexample()
outcome = clear_rolling(market, forecast)

# %% tags=["hide-input"]
hours = {
    "baseline (MW)": outcome.baseline.demand["fleet"],
    "dispatch (MW)": outcome.demand["fleet"],
    "baseline price ($/MWh)": outcome.baseline.price,
    "generators' price ($/MWh)": outcome.interim.price,
}
table(pd.DataFrame(hours).set_axis(["first hour", "second hour"]), ".0f")
assert np.allclose(outcome.loads[["baseline_bill", "net_bill"]], [80, 170])
assert np.allclose([outcome.surplus, outcome.interim.cost], [-90, 110])
assert failed(outcome)["Theorem 4.3 (iv)"]

# %% [markdown]
# The load waits, and then needs the peaker. The second hour's price *rises*, against Lemma B.2, and the
# surplus is $(20 - 50) \times 3 = -\$90$. Paying out a negative surplus is a charge: the load's bill goes
# from \$80 to \$170. **Theorem 4.3 (iv) fails**, and no market with a shift has fewer intervals or loads.
#
# No other settlement of this dispatch would do (**proved**). It costs \$110 to generate, and the load may be
# charged at most \$80. The load, a generator or the operator must lose.
#
# ## Two repairs
#
# **Make loads whole.** `make_whole(outcome)` has the operator refund each load's loss, here \$90. That
# restores part (iv) and gives up part (ii), revenue neutrality.
#
# **Never put energy off.** With `repair=True` no run plans a rise in the future. Demand rises only in the
# present, into spare output at the lowest offer in the market, and only if no load is due to fall in that
# interval. Loads then take that much less later.
#
# :::{admonition} Proved: with the repair, Theorem 4.3 holds whatever the forecast
# :class: theorem
# No plan exceeds the baseline in a later interval, so every run has a solution. Where demand rises the
# price stays at the lowest offer, and where it falls the price cannot rise. So no price is above its
# baseline, and $S \ge 0$. In each interval all loads move the same way, so each load's flexibility payment
# is at least zero. Each moves energy only into intervals at the lowest possible price, so its energy bill
# does not rise. That gives (iv). A load that stays put misses only a fall in prices, which gives (v).
# Parts (i) to (iii) hold with or without the repair: each interval balances at a price that supports its
# output, and $\kappa$ pays out $S$.
# :::
#
# ## The CAISO day
#
# We take the day of {ref}`case-study` in hourly intervals, with six loads. The forecast of renewable output
# is the truth times a random walk, so its error grows with the square root of the lead time. These errors
# are synthetic, not CAISO's. Each size of error scales the same {glue:text}`draws` walks, so the means are rough.

# %% tags=["hide-input"]
market = coarsened(build_market(builtin_day(), replace(load_scenario("stated"), loads=6)), hours=1)
foresight = flexlib.clear(market)
flexible = foresight.loads["energy_shifted"] > 0

days = []
for error, seed in [(0, 0)] + [(error, seed) for error in errors for seed in range(draws)]:
    forecast = noisy_forecast(market, "renewables", error, seed)
    for design in ("rolling", "repaired"):
        outcome = clear_rolling(market, forecast, repair=design == "repaired")
        gain = 1 - outcome.loads["net_bill"] / outcome.loads["baseline_bill"]
        day = {"design": design, "error": error, "saving": saved(outcome) / saved(foresight)}
        day |= {"least gain": gain[flexible].min(), "surplus": outcome.surplus}
        day |= {"refund": make_whole(outcome).loads["side_payment"].sum(), **failed(outcome)}
        days.append(day)
days = pd.DataFrame(days)

# %% tags=["remove-cell"]
show(days_by_error(days), "by_error")
rolling, repaired = (days[days["design"] == design] for design in ("rolling", "repaired"))
best = (foresight.baseline.cost - flexlib.dispatch(market).cost) / saved(foresight)
assert np.isclose(rolling["saving"].iloc[0], 1)
assert days["saving"].max() <= best + 1e-9
assert not repaired[PARTS].any(axis=None)
assert not rolling[PARTS[:3]].any(axis=None)
assert repaired["surplus"].iloc[0] > foresight.surplus
middle, wrong = errors[len(errors) // 2], rolling[1:]
quote(
    error=f"{100 * middle:g}%",
    kept=(rolling.loc[rolling["error"] == middle, "saving"].mean(), ".0%"),
    kept_repaired=(repaired.loc[repaired["error"] == middle, "saving"].mean(), ".0%"),
    perfect_repaired=(repaired["saving"].iloc[0], ".0%"),
    days=len(wrong),
    surplus=(foresight.surplus, "$,.0f"),
    surplus_repaired=(repaired["surplus"].iloc[0], "$,.0f"),
    draws=draws,
    losing=int(wrong["Theorem 4.3 (iv)"].sum()),
    negative=int((wrong["surplus"] < -0.01).sum()),
    worst=(-wrong["least gain"].min(), ".0%"),
    best=(best, ".0%"),
    saving=(saved(foresight), "$,.0f"),
    refund=(wrong["refund"].mean(), "$,.0f"),
    top_refund=(wrong["refund"].max(), "$,.0f"),
    repair_cost=(
        (wrong["saving"].mean() - repaired["saving"][1:].mean()) * saved(foresight),
        "$,.0f",
    ),
)

# %% [markdown]
# :::{glue:figure} by_error
# :alt: Two panels with a mark for each simulated day. On the left, rolling clearing keeps all of the saving with no error and from about half to all of it with large errors, while the repair keeps about three fifths throughout. On the right, some rolling days fall below zero gain, and no repaired day does.
#
# Each mark is one day's forecasts. Rolling clearing saves more on average, but on some days a flexible load falls
# below the line and loses. With the repair none does.
# :::

# %% tags=["hide-input"]
by_case = days.assign(
    error=[f"{100 * e:g}%" for e in days["error"]], negative=days["surplus"] < -0.01
)
by_case = by_case.sort_values("design", ascending=False, kind="stable")
by_case = by_case.groupby(["design", "error"], sort=False)
summary = {
    "days": by_case.size(),
    "mean saving": by_case["saving"].mean(),
    "least saving": by_case["saving"].min(),
    "days with S < 0": by_case["negative"].sum(),
    "days on which a load loses": by_case["Theorem 4.3 (iv)"].sum(),
}
table(pd.DataFrame(summary), {"mean saving": ".0%", "least saving": ".0%"})

# %% [markdown]
# All of the following is **measured**. With foresight the mechanism saves {glue:text}`saving`. Some rolling
# days save *more*. Too bright a forecast puts off so much that constraints (9) must give way, and those
# constraints have a cost: the standard market saves {glue:text}`best` as much.
#
# The damage is in the prices. The plan fills some sunny hours to the brim, and a little less sun then lifts
# the price of all the energy in them from zero. So even a small error can turn the surplus negative, as it does on
# {glue:text}`negative` of the {glue:text}`days` days. The flexible loads pay for that. Their saving on
# energy often covers it, but the worst case is a bill {glue:text}`worst` above the baseline. Inflexible
# loads pay their baseline bill in every case.
#
# Making loads whole costs the operator {glue:text}`refund` a day on average, and {glue:text}`top_refund` at
# most. Never putting energy off costs {glue:text}`repair_cost` a day in generation. Even with perfect
# forecasts it keeps only {glue:text}`perfect_repaired` of the saving, because the night before the sun
# cannot take part. The two costs differ in kind: a refund moves money that someone must find, and the
# other repair runs dearer generators. The flexible loads need not mind it. With perfect forecasts it happens to
# lower the prices further here, and the surplus is {glue:text}`surplus_repaired` against {glue:text}`surplus`.
#
# ## Small markets
#
# Last, we give seeded small markets a forecast of their cheap unit that has nothing to do with the truth.
# The table counts the markets in which each part of Theorem 4.3 fails (**measured**).

# %% tags=["hide-input"]
failures, unserved = {"rolling": [], "made whole": [], "repaired": []}, 0
for seed in range(markets):
    market = seeded_market(seed)
    forecast = {"cheap": np.random.default_rng([seed, 5]).integers(0, 12, len(market.index))}
    failures["repaired"].append(failed(clear_rolling(market, forecast, repair=True)))
    try:
        outcome = clear_rolling(market, forecast)
    except flexlib.InputError:
        unserved += 1
        continue
    failures["rolling"].append(failed(outcome))
    failures["made whole"].append(failed(make_whole(outcome)))
counts = pd.DataFrame({design: sum(rows) for design, rows in failures.items()}).T
assert not counts.loc["repaired"].any()
assert counts.loc["made whole", "Theorem 4.3 (iv)"] == 0
counts.columns = [
    "(i) clears",
    "(ii) neutral",
    "(iii) generators",
    "(iv) loads",
    "(v) no free ride",
]
counts.insert(0, "markets", [len(rows) for rows in failures.values()])
table(counts.rename_axis("design"))

# %% tags=["remove-cell"]
quote(unserved=unserved, markets=markets)

# %% [markdown]
# Without the repair, {glue:text}`unserved` of the {glue:text}`markets` markets put off more than could be
# served, and so have no outcome.
#
# ## Exercise
#
# In the three-hour market of {ref}`mechanism`, forecast no sun at all. The sun comes. How much of the saving
# is left, and why is it the same as with the repair and a perfect forecast?

# %% tags=["hide-cell", "solution"]
market = three_hours()
gloomy, careful = clear_rolling(market, {"solar": 0}), clear_rolling(market, {}, repair=True)
assert np.allclose(gloomy.demand, careful.demand)
print(f"${saved(gloomy):.0f} of ${saved(flexlib.clear(market)):.0f}.")
print("In both cases the first hour passes without a shift, and only the last is brought forward.")
