# %% [markdown]
# <!-- anchor: own-design -->
# # Your own design
#
# This chapter is not the authors' work. Suppose that you have another idea for rewarding loads that
# shift. How do you try it against their mechanism?

# %% tags=["parameters"]
tariff = 1.0  # what the fixed tariff pays for each MWh moved, in dollars
delay = 1  # the most hours by which a load may put off its energy
date = "2020-04-15"  # a day of 2020 on the RTS-GMLC test system

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import cvxpy as cp
import numpy as np
import pandas as pd

import flexlib
from flexbook.display import say, show, table
from flexbook.rts.market import rts_day
from flexlib import Generator, Load, Market
from flexlib.designs import Design
from flexlib.extensions import misreport_gains
from flexlib.figures import figure_of_designs
from flexlib.study import build_market, builtin_day, load_scenario

for name, value in {"tariff": tariff, "delay": delay}.items():
    if not 0 <= value < np.inf:
        raise flexlib.InputError(f"{name} must be zero or more, not {value}")

HEADS = {
    "saving": "saving",
    "loads_gain": "loads gain",
    "operator_gain": "operator gains",
    "broken_promises": "promises not kept",
}


def show_comparison(scores):
    """Show the main columns of a comparison."""
    shown = scores[list(HEADS)].rename(index={"paper": "paper's mechanism"}, columns=HEADS)
    digits = 2 if scores["saving"].max() < 100 else 0
    table(shown.replace("", "none"), f"$,.{digits}f")


# %% tags=["answer"]
# The answer
say(
    """Write it as one function, which dispatches and then says who pays what. `flexlib.compare` runs
    it beside the paper's mechanism, on any market or grid, and checks what it promises. We write two
    designs here. Both keep the whole saving and let no load lose. Unlike the mechanism, neither
    balances its budget."""
)

# %% [markdown]
# ## A fixed tariff
#
# A **design** turns bids into a dispatch, and into what each party pays or earns. Its function is
# handed the market's `operator`, which has four things to offer.
#
# | | Gives |
# |---|---|
# | `operator.baseline` | The dispatch in which no load shifts, with its `bills` |
# | `operator.dispatch()` | The cheapest dispatch, problem (1), perhaps within further limits |
# | `operator.serve(demand)` | The cheapest way to meet a demand that you choose |
# | `operator.settle(dispatch, bills=...)` | The outcome, with every account. Generators get the dispatch's price, unless you give `revenues` too |
#
# The simplest reward is a fixed sum for each MWh moved. The operator takes the cheapest dispatch, and
# each load pays its baseline bill less that reward.


# %%
def fixed_tariff(operator):
    final = operator.dispatch()
    reward = tariff * final.energy_shifted  # in dollars, for each load
    return operator.settle(final, bills=operator.baseline.bills - reward)


# %% [markdown]
# That is enough to run it. Here it is on [the counterexample](../03-counterexample.ipynb), where the
# standard market makes the load regret its offer.

# %%
generator = Generator("generator", cost=[1, 2], capacity=3)
counterexample = Market([generator], [Load("load", baseline=[2, 2], lower=0.5, upper=3.5)])

outcome = flexlib.clear(counterexample, design=fixed_tariff)
table(outcome.gains.rename("gain").rename_axis("side"), "$.2f")

# %% tags=["prose"]
# The same by hand
assert outcome.interim.price.tolist() == [2, 2]
assert np.isclose(outcome.balance, 6 - tariff - 8)
say(
    """A *gain* is what a side has more than at the baseline, and the gains add up to the *saving*,
    the fall in cost. One MWh moves into the cheap hour, which saves {saving:$.0f} and fills the
    generator. Both hours then clear at \\$2, so it is paid {revenue:$.0f}, while the load pays
    {bill:$.2f}. The operator must find the difference.""",
    saving=outcome.saving,
    revenue=outcome.generators["revenue"].sum(),
    bill=outcome.loads["net_bill"].sum(),
)

# %% [markdown]
# ## VCG
#
# A tariff knows nothing of what a shift is worth. The rule of Vickrey, Clarke and Groves, **VCG**,
# pays each load just that: the cost if it alone kept to its baseline, less the cost with its
# flexibility. So it needs one more dispatch for each load. This form of it trusts the baseline;
# [another](2-honesty.ipynb#A-repair,-and-its-cost) does not.


# %%
def vcg(operator):
    market, final = operator.market, operator.dispatch()
    bills = operator.baseline.bills
    for column, load in enumerate(market.loads):
        lower, upper = market.lower.copy(), market.upper.copy()
        lower[:, column] = upper[:, column] = market.baseline[:, column]
        without = operator.dispatch(lower=lower, upper=upper)
        others_cost = final.cost - final.shift_costs[load.name]
        bills[load.name] -= without.cost - others_cost
    return operator.settle(final, bills=bills)


# %% [markdown]
# ## What a design promises
#
# A `Design` gives a function a name, and a list of [promises](../reference/designs.md) for flexlib
# to check. A promise is only a claim until then. We claim a balanced budget for both designs, to see
# it tested.

# %%
promises = ["No load loses", "Whole saving", "Budget balances"]
designs = ["paper", Design("fixed tariff", fixed_tariff, promises), Design("VCG", vcg, promises)]

small = flexlib.compare(counterexample, designs)
show_comparison(small)

# %% [markdown]
# `compare` returns more columns than we show: each side's gain, the share of the saving that is kept,
# the operator's balance, and how many lose.
#
# ## A day of California
#
# The same three designs run on [the paper's case study](../06-case-study.ipynb), a fit of CAISO's
# 2 July 2020 with 30 loads.

# %%
caiso = build_market(builtin_day(), load_scenario("stated"))
day = flexlib.compare(caiso, designs)
show_comparison(day)

# %% tags=["prose"]
# Who gains on that day
mine = ["fixed tariff", "VCG"]
assert np.allclose(day.loc[mine, "share_kept"], 1)
assert not day["loads_losing"].any()
assert (day.loc[mine, "operator_gain"] < 0).all()
assert day.at["paper", "broken_promises"] == ""
show(
    figure_of_designs(day),
    """On the CAISO day the paper's mechanism keeps {kept:.0%} of the saving, and the operator neither
    gains nor loses. Both new designs keep all of it, at the operator's expense.""",
    alt="""Bars for three designs. Under the paper's mechanism the loads gain and the generators lose a
    little. Under the fixed tariff and VCG the generators gain most, and the operator loses.""",
    kept=day.at["paper", "share_kept"],
)
say(
    """Where does the deficit come from? Problem (1) uses up all spare renewable output, so midday prices rise,
    and generators gain {generators:$,.0f}. Our loads are shielded from that rise, so the operator
    pays for it. Constraints (9) stop the shift just before a price would rise.""",
    generators=day.at["VCG", "generators_gain"],
)

# %% [markdown]
# ## A day on a grid
#
# Nothing in either function mentions a network, yet both run on one. [RTS-GMLC](7-real-grid.ipynb) is
# a test system with 73 buses, ramp limits and a battery. Each of its loads may move by 10%.

# %%
rts, grid = rts_day(date)
network = flexlib.compare(rts, designs, grid=grid)
show_comparison(network)

# %% tags=["prose"]
# What the grid changes
assert not network.loc[mine, "loads_losing"].any()
say(
    """Here the paper's mechanism, [as we extend it to a grid](4-congestion.ipynb), keeps {kept:.0%} of
    the saving. Any of its claims in the last column are ones that the paper makes for one bus only.
    The operator's gain now includes the change in the *rent*, which full lines earn it. The tariff is
    the same {tariff:$.2f} as before, although a moved MWh saves {worth:$.2f} here on average.""",
    kept=network.at["paper", "share_kept"],
    tariff=tariff,
    worth=network.at["VCG", "saving"] / flexlib.dispatch(rts, grid=grid).energy_shifted.sum(),
)

# %% [markdown]
# ## A constraint of your own
#
# The paper's loads may move their energy to any time of the day. Suppose that none may put it off by
# more than $k$ intervals. By interval $t + k$ a load must then have taken all that its baseline takes
# by $t$:
#
# $$\sum_{s \le t + k} d_{j,s} \;\ge\; \sum_{s \le t} d^0_{j,s}.$$
#
# `constraints` takes any linear constraints in CVXPY, on the generation `p` and the demand `d`. They
# hold in every dispatch of every design, and the checks respect them.


# %%
def delay_limit(market):
    k = round(delay / market.interval_hours)
    due = market.baseline.cumsum(axis=0)  # intervals down the rows, loads across
    return lambda p, d: [cp.cumsum(d, axis=0)[k:] >= due[: len(due) - k]] if k < len(due) else []


cases = {
    "counterexample": (counterexample, None, small),
    "CAISO day": (caiso, None, day),
    "RTS-GMLC day": (rts, grid, network),
}
savings = {}
for case, (market, its_grid, free) in cases.items():
    limited = flexlib.compare(market, designs[:2], grid=its_grid, constraints=delay_limit(market))
    for design in limited.index:
        savings[case, design] = free.at[design, "saving"], limited.at[design, "saving"]

# %% tags=["prose"]
# The saving with and without the limit
savings = pd.DataFrame(savings, ["saving", "with the limit"]).T
assert (savings["with the limit"] <= savings["saving"] + 0.01).all()
names = {"paper": "paper's mechanism", "fixed tariff": "tariff or VCG"}
table(savings.rename(names).rename_axis(["market", "design"]), "$,.0f")
kept = savings["with the limit"] / savings["saving"]
say(
    """The tariff and VCG carry out the same dispatch, so they share a row. With a limit of {delay} h the
    paper's mechanism saves {kept:.0%} as much as before on the CAISO day. The limit binds only on
    delay: evening demand may still be brought forward into midday.""",
    delay=delay,
    kept=kept["CAISO day", "paper"],
)

# %% [markdown]
# The [reference](../reference/designs.md) has the rest: your own flexibility price, every promise that
# can be checked, and how to run a design over many days or from the command line.
# [Another chapter](8-designs.ipynb) scores the designs that come with flexlib.
#
# ## Exercises
#
# 1. In the counterexample, can the load gain by offering only part of its flexibility? Try the standard
#    market and VCG.

# %% tags=["solution"]
# Solution
bids = {f"{room} MW": Load("load", [2, 2], 2 - room, 2 + room) for room in (0.5, 1.0, 1.5)}
rules = {"standard market": "standard", "VCG": vcg}
gains = {name: misreport_gains(counterexample, bids, rule)["gain"] for name, rule in rules.items()}
gains = pd.DataFrame(gains).rename_axis("room offered")
assert gains["VCG"].max() <= 0 < gains["standard market"].max()
say(
    """In the standard market it can, by stopping before the price rises. Under VCG it cannot, since
    its reward is the saving itself. The table has its gain over offering all 1.5 MW."""
)
table(gains, "$.2f")

# %% [markdown]
# 2. Keep the paper's mechanism, but write your own flexibility price: pay only for demand that moves
#    *into* an interval, the same for each MWh. Do the paper's claims still hold on the CAISO day?


# %% tags=["solution"]
# Solution
def upward_only(shifts):
    rises = shifts.shifted > 0
    return np.where(rises, shifts.surplus / shifts.shifted[rises].sum(), 0)


outcome = flexlib.clear(caiso, flexibility_price=upward_only)
assert set(flexlib.verify(outcome)["verdict"]) == {"holds"}
say(
    """Yes. The price is {kappa:$.2f} for each MWh. It has the sign of the shift and pays out the
    surplus, which is all that Theorem 4.3 asks of it.""",
    kappa=outcome.flexibility_price.max(),
)
