# %% [markdown]
# (congestion)=
# # Congestion
#
# Which parts of Theorem 4.3 survive on a network, and where does the congestion rent go? The market still
# clears and generators still follow: parts (i) and (iii). The operator keeps the rent, so it never loses but
# is not neutral. Parts (iv) and (v) fail, because a shift can fill a line, and the loads that shifted then
# pay the new rent. On the CAISO day with an invented grid, loads lose at {glue:text}`harmful` of the
# {glue:text}`tried` sizes of line that we try. At {glue:text}`capacity` MW, flexibility saves {glue:text}`saved`
# in generation cost and changes the loads' bills by {glue:text}`bills`. Cutting the shift protects the loads, and keeps
# {glue:text}`kept` of that saving.
#
# :::{note}
# This chapter is not the authors' work. Their model has one bus, and their §6 leaves congestion open. We
# claim no novelty. Each result is marked as proved or measured.
# :::

# %% tags=["parameters"]
capacity = 9000  # MW, on each of the two lines from the desert
capacities = [3000, 5000, 7000, 8000, 9000, 10000, 11000]  # the same, for the comparison
interval_hours = 1.0  # the day is averaged over intervals of this length

# %% tags=["hide-cell"]
import numpy as np
import pandas as pd

from flexlib import Generator, Load, Market
from flexlib.extensions import (
    Line,
    Network,
    clear_on_network,
    dispatch_on_network,
    verify_on_network,
)
from flexlib.extensions.limit_cases import line_counterexample, three_regions
from flexlib.extensions.variants import coarsened
from flexlib.figures.limits import nodal_prices, who_gains
from flexlib.figures.notebook import quote, show, table
from flexlib.study import build_market, builtin_day, load_scenario


def saved(outcome):
    return outcome.baseline.cost - outcome.interim.cost


def failed(outcome):
    """The parts of Theorem 4.3 that fail, such as "(iv)". The operator must hold just the rent."""
    verdict = verify_on_network(outcome)["verdict"]
    assert verdict["Congestion rent"] == "holds"
    parts = verdict.filter(like="Theorem 4.3")
    return [claim.split()[-1] for claim in parts.index[parts != "holds"]]


# %% [markdown]
# ## A price at each bus
#
# We use a lossless DC network, whose nodes are called *buses*. The flow on a line from bus $m$ to bus $n$ is the difference of their voltage
# angles over its reactance, and it has a limit:
#
# $$f_{mn,t} = \frac{\theta_{m,t} - \theta_{n,t}}{x_{mn}}, \qquad |f_{mn,t}| \le \bar f_{mn}.$$
#
# The balance (1b) now holds at each bus, with the flows in and out. Its dual is that bus's price. Where
# prices are not unique we use {ref}`the rule for ramps <ramping>`: the loads pay least. The tests compare the
# cost, and every price that is unique, with the same network in PyPSA.
#
# Take three equal lines in a triangle. Free solar is at A, gas at \$20 is at B, and 6 MW of demand is at C.
# The line from A to C carries at most 3 MW.

# %%
units = [Generator("solar", cost=0, capacity=9), Generator("gas", cost=20, capacity=9)]
triangle = Network(
    lines=[Line("A", "B"), Line("B", "C"), Line("A", "C", capacity=3)],
    bus_of={"solar": "A", "gas": "B", "homes": "C"},
)
result = dispatch_on_network(Market(units, [Load("homes", [6])]), triangle)
prices, flows = result.price.add_prefix("price at "), result.flow.add_prefix("MW ")
table(prices.join(flows), ".0f")
assert np.allclose([*result.price.loc[0], result.rent], [0, 20, 40, 180])

# %% [markdown]
# Two thirds of the solar output and one third of the gas take the weak line, so each unit gives 3 MW. One
# more MWh at C needs two more from gas and one less from solar: \$40. The load pays \$240 and the generators
# earn \$60. The other \$180 is the **congestion rent** $R$: each flow times the rise in price along it.
#
# ## The mechanism on a network
#
# The paper has no network, so these rules are ours. A *place* is one bus in one interval, and it stands
# wherever the paper has an interval.
#
# 1. The cheap places $\mathcal T$ are those with the lowest baseline price. Demand may rise only there, and
#    fall only elsewhere. In each interval it rises by at most the unused output offered there at that price.
# 2. Everyone settles at their own bus. The surplus is $S = \sum (\pi^0 - \tilde\pi)\,\tilde d$ over all places.
# 3. An interval has one $\kappa$ for its cheap buses and one for the rest, since demand may rise at the
#    first while it falls at the second.
#
# Where no line is full, this is the paper's mechanism.
#
# :::{admonition} Proved: what survives
# :class: theorem
# Parts (i) and (iii) hold on any network. If $\kappa$ pays out $S$, the operator is left with the interim rent
# $\tilde R \ge 0$, so part (ii) holds only when that is zero. Parts (iv) and (v) hold under the same two
# conditions as {ref}`with ramps <ramping>`: $S \ge 0$, and interim prices no dearer for a load that does not
# shift.
# :::
#
# Net of $S$, the loads pay the interim price at their buses, and generators earn it at theirs. The difference
# is $\tilde R$. At optimal prices the flows earn the most that any feasible flows could, and zero flows are
# feasible, so $\tilde R \ge 0$. The other parts are argued as with ramps, with places for intervals.
#
# What loads pay is the cost of generation, plus profit, plus rent. So (**proved**)
#
# $$\text{loads' saving} = \text{cost saved} - \text{rise in generators' profit} - (\tilde R - R^0).$$
#
# A load that does not shift pays its baseline bill, so the left side belongs to those that do. **A change in
# the rent falls on the loads that shift, unless generators' profit absorbs it.** They can collect the rent by
# relieving a line, and pay it by filling one.
#
# ## The smallest counterexample
#
# A plant costs \$10 in the first hour and \$30 in the second. A line of 5 MW joins it to a city. There, one
# load has a baseline of 4 MW and then 2 MW, and may take anything up to 6 MW. No network with a shift is
# smaller.

# %%
outcome = clear_on_network(*line_counterexample())
print(*outcome.notes)

# %% tags=["hide-input"]
hours = {
    "baseline (MW)": outcome.baseline.demand["fleet"],
    "dispatch (MW)": outcome.demand["fleet"],
    "baseline price, both buses": outcome.baseline.price["city"],
    "interim price, plant": outcome.interim.price["plant"],
    "interim price, city": outcome.interim.price["city"],
}
table(pd.DataFrame(hours).set_axis(["first hour", "second hour"]), ".0f")
assert np.allclose(outcome.loads[["baseline_bill", "net_bill"]], [100, 180])
assert np.allclose([outcome.surplus, outcome.interim.rent, saved(outcome)], [-100, 100, 20])
assert failed(outcome) == ["(ii)", "(iv)"]
assert failed(clear_on_network(*line_counterexample(homes=True))) == ["(ii)", "(iv)", "(v)"]

# %% [markdown]
# The load moves until the line is full. It would move more, so the city's first price rises to \$30. The line
# earns $(30 - 10) \times 5 = \$100$, and the surplus is −\$100. The load saved the system \$20, and its bill
# goes from \$100 to \$180. **Parts (ii) and (iv) fail.** Add an inflexible 0.5 MW in the city's first hour,
# and **part (v) fails** too: that load is spared the higher price at the other's expense.
#
# ## The CAISO day on three buses
#
# We put the {ref}`case study <case-study>`, with its fitted day, on a triangle, in intervals of {glue:text}`minutes` minutes.
# Renewables are in a desert, gas and coal on the coast, and the rest in the north. Each bus has a third of
# the loads. The two lines from the desert carry {glue:text}`capacity` MW each, and the third has no limit.
# This grid is invented; it is not CAISO's.

# %%
day = coarsened(build_market(builtin_day(), load_scenario("stated")), interval_hours)
congested = clear_on_network(day, three_regions(day, capacity))

# %% tags=["remove-cell"]
show(nodal_prices(congested), "nodal_prices")

# %% [markdown]
# :::{glue:figure} nodal_prices
# :alt: Prices over 24 hours at three buses. In the desert both prices are zero through the middle of the day. In the north and on the coast the baseline price is zero for some of those hours, and the interim price is well above zero.
#
# Demand moves into the sunny hours and fills the lines from the desert. In the shaded hours the price rises
# at the far end of those lines.
# :::
#
# The rent goes from {glue:text}`rent_before` to {glue:text}`rent_after`, and the surplus is
# {glue:text}`surplus`. Of the {glue:text}`loads` loads, {glue:text}`losers` pay more than their baseline bill.
# The next figure splits the cost saved by the equation above, for several sizes of line (**measured**).

# %% tags=["hide-input"]
rows = {}
for size in sorted({*capacities, capacity}):
    grid = three_regions(day, size)
    plain = congested if size == capacity else clear_on_network(day, grid)
    cut = clear_on_network(day, grid, repair=True) if plain.notes else plain
    gain, lost = plain.loads.eval("baseline_bill - net_bill"), failed(plain)
    assert set(lost) <= {"(ii)", "(iv)", "(v)"}
    assert set(lost if cut is plain else failed(cut)) <= {"(ii)"}
    rows[size] = {
        "loads": gain.sum(),
        "generators": plain.generators.eval("profit - baseline_profit").sum(),
        "rent": plain.interim.rent - plain.baseline.rent,
        "cost saved": saved(plain),
        "loads that lose": int((gain < -1e-3).sum()),
        "parts that fail": ", ".join(lost) or "none",
        "saving kept by the cut": saved(cut) / saved(plain),
        "rent to hand back": cut.rebate.sum(),
    }
sweep = pd.DataFrame.from_dict(rows, orient="index").rename_axis("line (MW)")
assert np.allclose(sweep.eval("loads + generators + rent"), sweep["cost saved"])

# %% tags=["remove-cell"]
show(who_gains(sweep), "who_gains")
chosen = sweep.loc[capacity]
quote(
    minutes=(60 * interval_hours, ".0f"),
    capacity=(capacity, ",.0f"),
    saved=(chosen["cost saved"], "$,.0f"),
    bills=(-chosen["loads"], "$+,.0f"),
    kept=(chosen["saving kept by the cut"], ".0%"),
    rent_before=(congested.baseline.rent, "$,.0f"),
    rent_after=(congested.interim.rent, "$,.0f"),
    surplus=(congested.surplus, "$,.0f"),
    loads=len(day.loads),
    harmful=int((sweep["loads that lose"] > 0).sum()),
    tried=len(sweep),
    losers=int(chosen["loads that lose"]),
)

# %% [markdown]
# :::{glue:figure} who_gains
# :alt: Bars for the loads' saving and the changes in generators' profit and in rent, at several line capacities. With weak or strong lines the loads gain. In between the rent rises sharply and the loads' saving is negative.
#
# The sizes tried are not evenly spaced. The harm comes with lines that are nearly large enough. Weak lines are full already, and strong ones stay
# free. In between, the shift is what fills them, and the rent grows by more than the cost falls.
# :::
#
# ## The repair
#
# It has two parts, one for the loads and one for the operator.
#
# **Cut the shift.** `repair=True` works {ref}`as with ramps <ramping>`. It prices the shifted demand as fixed,
# and cuts the shift by tenths until both conditions hold. That restores parts (iv) and (v) (**proved**). In the
# counterexample it costs nothing: the line is full, but a fixed demand does not bid its price up.

# %%
repaired = clear_on_network(*line_counterexample(), repair=True)
print(*repaired.notes, f"The load pays ${repaired.loads['net_bill']['fleet']:.0f}.")
assert not failed(repaired)

# %% [markdown]
# **Hand the rent back.** `outcome.rebate` shares $\tilde R$ among the loads by their energy, which no shift
# changes. That restores part (ii) and makes no load worse off (**proved**, since $\tilde R \ge 0$). Part (v) must then compare with an
# interim settlement that hands the rent back in the same way. The rebate leaves the lines' owners with nothing. The last two columns are the costs of the two parts on the day
# (**measured**).

# %% tags=["hide-input"]
formats = {"cost saved": "$,.0f", "saving kept by the cut": ".0%", "rent to hand back": "$,.0f"}
table(sweep.drop(columns=["loads", "generators", "rent"]), formats)

# %% [markdown]
# ## Exercises
#
# **1.** Solar is behind a line of 3 MW. At the other end are gas and a load with a baseline of 1 MW and then
# 4 MW. The load can level its demand. Who gets the baseline rent?

# %% tags=["hide-cell", "solution"]
radial = Network([Line("A", "B", capacity=3)], {"solar": "A", "gas": "B", "fleet": "B"})
relief = clear_on_network(Market(units, [Load("fleet", [1, 4], lower=0, upper=4)]), radial)
assert np.allclose([relief.baseline.rent, relief.interim.rent, relief.surplus], [60, 0, 60])
print(f"The load does. The rent of ${relief.baseline.rent:.0f} vanishes and becomes the surplus.")

# %% [markdown]
# **2.** Would the rebate alone protect every load on the day, without the cut? Compare with a baseline in
# which the rent is handed back too.

# %% tags=["hide-cell", "solution"]
gain = congested.loads.eval("baseline_bill - net_bill") + congested.rebate
energy = congested.demand.sum()
earlier_rebate = congested.baseline.rent * energy / energy.sum()
print(f"{(gain < -1e-3).sum()} loads lose against the plain baseline,")
print(f"and {(gain - earlier_rebate < -1e-3).sum()} against a baseline with its own rebate.")
print("The rebate is spread over all loads, but only those that shift pay for a rise in rent.")
