# %% [markdown]
# <!-- anchor: congestion -->
# # Congestion
#
# Which parts of Theorem 4.3 survive on a network, and where does the congestion rent go? The market still
# clears and generators still follow: parts (i) and (iii). The operator keeps the rent, so it never loses but
# is not neutral. Parts (iv) and (v) fail, because a shift can fill a line, and the loads that shifted then
# pay the new rent. Cutting the shift protects the loads. Handing the rent back as well makes the operator
# neutral, but then a load can lose again.

# %% tags=["parameters"]
capacity = 9000  # MW, on each of the two lines from the desert
capacities = [3000, 5000, 7000, 8000, 9000, 10000, 11000]  # for the comparison
interval_hours = 1.0  # the day is averaged over intervals of this length

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from itertools import cycle

import numpy as np
import pandas as pd

from flexbook.display import say, show, table
from flexbook.display.prose import PASS, listed, not_run
from flexbook.examples.grids import coarsened
from flexbook.plots.open_questions import nodal_prices, who_gains
from flexbook.surveys.argument_checks import require_size, require_sizes
from flexbook.surveys.counted_runs import Sample
from flexbook.surveys.theorem_parts import NO_LOSS, failing, losers, promises_to_loads, share_kept
from flexlib import Generator, Load, Market, verify
from flexlib.extensions import Grid, Line, Network
from flexlib.study import build_market, builtin_day, load_scenario

require_size("capacity", capacity)
require_sizes("capacities", capacities)

# %%
day = coarsened(build_market(builtin_day(), load_scenario("stated")), interval_hours)


def three_regions(capacity):
    """An invented triangle. The loads are dealt out over its buses in turn."""
    homes = {"renewables": "desert", "natural gas": "coast", "coal": "coast"}
    bus_of = {unit.name: homes.get(unit.name, "north") for unit in day.generators}
    bus_of |= zip([load.name for load in day.loads], cycle(["desert", "north", "coast"]))
    lines = [Line("desert", "north", capacity), Line("desert", "coast", capacity)]
    return Grid(network=Network([*lines, Line("north", "coast")], bus_of))


congested = three_regions(capacity).clear(day)


# %% tags=["answer"]
# The CAISO day with each size of line
def measured(size):
    grid = three_regions(size)
    plain = congested if size == capacity else grid.clear(day)
    checks = verify(plain)
    lost = failing(checks)
    cut = grid.clear(day, repair=True) if set(lost) - {"(ii)"} or plain.surplus < 0 else plain
    assert checks["verdict"]["Congestion rent"] == "holds"
    assert set(lost) <= {"(ii)", "(iv)", "(v)"}
    assert cut is plain or set(failing(verify(cut))) <= {"(ii)"}
    assert np.isclose(plain.gains.sum(), plain.saving, atol=0.01)
    row = plain.gains[["loads", "generators", "operator"]].rename({"operator": "rent"}).to_dict()
    row |= {"cost saved": plain.saving, **promises_to_loads(plain, lost)}
    row |= {"saving left after the cut": share_kept(cut, plain)}
    return size, row | {"rent after the cut": cut.interim.rent}


tried = Sample(sorted({*capacities, capacity})).then(measured)
sweep = pd.DataFrame.from_dict(dict(tried.results), orient="index").rename_axis("line (MW)")
say(
    """On the CAISO day with an invented grid, loads lose at {harmful} of the {tried} sizes of line that we
    try. At {capacity:,.0f} MW, flexibility saves {saved:$,.0f} in generation cost and changes the loads'
    bills by {bills:$+,.0f}. Cutting the shift achieves {kept:.0%} of that saving.""",
    harmful=(sweep[NO_LOSS] != PASS).sum(),
    tried=tried.size,
    capacity=capacity,
    saved=congested.saving,
    bills=-congested.gains["loads"],
    kept=sweep["saving left after the cut"][capacity],
)

# %% [markdown]
# > **Not the authors' work**
# >
# > Their model has one bus, and their §6 leaves congestion open. Each result is marked as
# > proved or measured.
#
# ## A price at each bus
#
# We use a lossless DC network, whose nodes are called *buses*. The flow on a line from bus $m$ to bus $n$ is the
# difference of their voltage angles over its reactance, and it has a limit:
#
# $$f_{mn,t} = \frac{\theta_{m,t} - \theta_{n,t}}{x_{mn}}, \qquad |f_{mn,t}| \le \bar f_{mn}.$$
#
# The balance (1b) now holds at each bus, with the flows in and out. Its dual is that bus's price. Where
# prices are not unique we use [the rule for ramps](3-ramping.ipynb#Which-price?): the loads pay least. The tests
# compare the cost, and every price that is unique, with the same network in PyPSA.
#
# Take three equal lines in a triangle. Free solar is at A, gas at B, and the demand at C. Only the line from A to C
# has a limit.

# %%
units = [Generator("solar", cost=0, capacity=9), Generator("gas", cost=20, capacity=9)]
triangle = Network(
    lines=[Line("A", "B"), Line("B", "C"), Line("A", "C", capacity=3)],
    bus_of={"solar": "A", "gas": "B", "homes": "C"},
)
result = Grid(network=triangle).dispatch(Market(units, [Load("homes", [6])]))

# %% tags=["prose"]
# Prices, flows and the rent
table(result.price.add_prefix("price at ").join(result.flow.add_prefix("MW ")), ".0f")
say(
    """Two thirds of the solar output and one third of the gas take the weak line, so solar can give only
    {solar:.0f} MW. One more MWh at C needs two more from gas and one less from solar: {price:$.0f}. The load
    pays {bill:$.0f} and the generators earn {revenue:$.0f}. The other {rent:$.0f} is the **congestion
    rent** $R$: each flow times the rise in price along it.""",
    solar=result.output["solar"][0],
    price=result.price["C"][0],
    bill=result.bills.sum(),
    revenue=result.bills.sum() - result.rent,
    rent=result.rent,
)

# %% [markdown]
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
# > **Proposition: what survives**
# >
# > Parts (i) and (iii) hold on any network that can serve the baseline. If $\kappa$ pays out $S$, the operator is
# > left with the interim rent $\tilde R \ge 0$, so part (ii) holds only when that is zero. Parts (iv) and (v) then
# > hold under the same conditions as [with ramps](3-ramping.ipynb#The-mechanism-on-top): a $\kappa$ with the signs
# > of the shifts, and interim prices no dearer for a load that does not shift.
#
# *Proof.* Net of $S$, the loads pay the interim price at their buses, and generators earn it at theirs. The
# difference is $\tilde R$. At optimal prices the flows earn the most that any feasible flows could, and zero flows
# are feasible, so $\tilde R \ge 0$. The other parts are argued as with ramps, with places for intervals. ∎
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
# A plant is cheap in the first hour and dear in the second. A line of 5 MW joins it to a city, where one load
# would rather take its energy early. No network with a shift is smaller.

# %%
plant = Generator("gas", cost=[10, 30], capacity=9)
fleet = Load("fleet", baseline=[4, 2], lower=0, upper=6)
line, bus_of = Line("plant", "city", capacity=5), {"gas": "plant", "fleet": "city"}
market, grid = Market([plant], [fleet]), Grid(network=Network([line], bus_of))
outcome = grid.clear(market)

wider = Grid(network=Network([line], bus_of | {"homes": "city"}))
with_homes = wider.clear(Market([plant], [fleet, Load("homes", [0.5, 0])]))

# %% tags=["prose"]
# The load pays the rent
hours = {
    "baseline (MW)": outcome.baseline.demand["fleet"],
    "dispatch (MW)": outcome.demand["fleet"],
    "baseline price, both buses": outcome.baseline.price["city"],
    "interim price, plant": outcome.interim.price["plant"],
    "interim price, city": outcome.interim.price["city"],
}
table(pd.DataFrame(hours).set_axis(["first hour", "second hour"]), ".0f")
say(
    """The load moves until the line is full. It would move more, so the city's first price rises to that of
    the second hour. The line earns {rent:$.0f}, and the surplus is {surplus:$.0f}. The load saved the system
    {saved:$.0f}, and its bill goes from {before:$.0f} to {after:$.0f}. **Parts {parts} fail.** With `homes`,
    which never shift, **parts {more} fail**: they are spared the higher price at the other load's expense.""",
    rent=outcome.interim.rent,
    surplus=outcome.surplus,
    saved=outcome.saving,
    before=outcome.loads["baseline_bill"]["fleet"],
    after=outcome.loads["net_bill"]["fleet"],
    parts=listed(failing(verify(outcome))),
    more=listed(failing(verify(with_homes))),
)

# %% [markdown]
# ## The CAISO day on three buses
#
# We put [the case study](../06-case-study.ipynb), with its fitted day, on the triangle at the top of this chapter.
# Renewables are in a desert, gas and coal on the coast, and the rest in the north. Each bus has a third of the
# loads. This grid is invented. [The year on a real grid](7-real-grid.ipynb) has a test system's own.

# %% tags=["prose"]
# The prices at each bus, and who gains
show(
    nodal_prices(congested),
    """Intervals of {minutes:.0f} minutes, and lines of {capacity:,.0f} MW from the desert. Demand moves into
    the sunny hours. Shading marks where that fills the lines and raises the price at their far end.""",
    alt="""Prices over 24 hours at three buses. In the desert both prices are zero through the middle of the
    day. In the north and on the coast the baseline price is zero for some of those hours, and the interim
    price is well above zero.""",
    minutes=60 * interval_hours,
    capacity=capacity,
)
say(
    """The rent goes from {before:$,.0f} to {after:$,.0f}, and the surplus is {surplus:$,.0f}. Of the {loads}
    loads, {losers} pay more than their baseline bill. The next figure splits the cost saved by the equation
    above, for {tried} sizes of line (**measured**). {not_run}""",
    before=congested.baseline.rent,
    after=congested.interim.rent,
    surplus=congested.surplus,
    loads=len(day.loads),
    losers=losers(congested),
    tried=tried.size,
    not_run=not_run(tried.not_run),
)
show(
    who_gains(sweep),
    """The harm comes with lines that are nearly large enough. Weak lines are full already, and strong ones
    stay free. In between, the shift is what fills them, and the rent can grow by more than the cost falls.
    The sizes stand side by side, not to scale.""",
    alt="""Bars for the loads' saving and the changes in generators' profit and in rent, at several line
    capacities. With weak or strong lines the loads gain. In between the rent rises sharply and the loads'
    saving is negative.""",
)

# %% [markdown]
# ## The repair
#
# **Cut the shift.** `repair=True` works [as with ramps](3-ramping.ipynb#Two-repairs). It prices the shifted demand
# as fixed, and cuts the shift by tenths until every test is passed. That restores parts (iv) and (v) (**proved**).
# In the counterexample it costs nothing: the line is full, but a fixed demand does not bid its price up. The table
# has its cost on the day (**measured**), and the rent that the operator still keeps, against part (ii).

# %% tags=["prose"]
# What the cut keeps
repaired = grid.clear(market, repair=True)
assert not failing(verify(repaired))
assert np.isclose(repaired.saving, outcome.saving)
formats = {"cost saved": "$,.0f", "saving left after the cut": ".0%", "rent after the cut": "$,.0f"}
table(sweep.drop(columns=["loads", "generators", "rent"]), formats)

# %% [markdown]
# **Hand the rent back.** `outcome.rebate` shares $\tilde R$ among the loads by their energy, which no shift
# changes. That restores part (ii), and leaves the lines' owners with nothing. But an operator who hands back the
# rent would have done so at the baseline too, and every part must be judged against that one baseline. In part (v)
# the same rebate then stands on both sides, and drops out. In part (iv) it does not. Here a load relieves a full
# line.

# %%
radial = Network(
    [Line("A", "B", capacity=3)], {"solar": "A", "gas": "B", "fleet": "B", "homes": "B"}
)
loads = [Load("fleet", baseline=[1, 3], lower=0, upper=3), Load("homes", [0, 1])]
relief = Grid(network=radial).clear(Market(units, loads), repair=True)


def rebated(outcome):
    """Each load's bill before and after the shift, if both settlements hand back their rent."""
    share, bills = outcome.demand.sum() / outcome.demand.sum().sum(), outcome.loads
    before = bills["baseline_bill"] - share * outcome.baseline.rent
    return pd.DataFrame({"baseline": before, "after the shift": bills["net_bill"] - outcome.rebate})


table(rebated(relief), "$.0f")

# %% tags=["prose"]
# The rebate breaks part (iv)
say(
    """The rent falls from {before:$.0f} to {after:$.0f}. All of that goes to `fleet` as surplus, and `homes`
    lose their share of it: {loss:$.0f}. **With the rebate, part (iv) fails.** So these repairs give part (ii)
    or part (iv), but not both. [Other designs](8-designs.ipynb) give part (iv) with no cut, and they too
    leave the rent with the operator.""",
    before=relief.baseline.rent,
    after=relief.interim.rent,
    loss=rebated(relief).loc["homes"].diff().iloc[1],
)

# %% [markdown]
# ## Exercise
#
# In the smallest counterexample, for which sizes of line from 4 to 7 MW does the load lose?

# %% tags=["solution"]
# Solution
grids = {
    mw: Grid(network=Network([Line("plant", "city", mw)], bus_of)) for mw in (4, 4.5, 5.5, 6, 7)
}
bills = {mw: sized.clear(market).loads["net_bill"]["fleet"] for mw, sized in grids.items()}
table(pd.Series(bills, name="net bill").rename_axis("line (MW)"), "$.0f")
say("At 4 nothing can move, and from 6 on the load's own bound stops it. In between the line does.")
