# %% [markdown]
# <!-- anchor: guarantees -->
# # Which guarantees hold where
#
# How much of Theorem 4.3 is left outside the paper's model? The promise that no load loses is the fragile one. A
# false baseline, a wrong forecast, a ramp limit, a full line and a start-up cost each break it. Some other designs
# keep that promise on any grid. None of ours keeps it against a false baseline, and
# [false offers by plants](8-designs.ipynb#When-plants-respond) can undo it too.

# %% tags=["parameters"]
markets = 1  # fresh seeded markets for each setting, added to the stored ones

# %% tags=["hide-cell"]
# Set-up

from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from flexbook.display import say
from flexbook.display.guarantees import show_guarantees
from flexbook.display.prose import listed
from flexbook.surveys.design_years import stored
from flexbook.surveys.guarantees import PROVED, read_search, search_all, tally
from flexbook.surveys.theorem_parts import failing
from flexlib import Generator, Load, Market, clear, verify
from flexlib.extensions import Grid

# %% tags=["answer"]
# The answer, from the stored search and the fresh markets
counts = tally(read_search(), search_all(markets))
for row, proved in PROVED.items():
    assert not counts.loc[row, list(proved)].any()
assert (counts.loc["false baseline", "iv"] > 0).all()
say(
    "We try each design on {cases} small markets in each setting. Nothing that is proved fails in any.",
    cases=counts["cases"].min(),
)

# %% [markdown]
# ## What the paper's model leaves out
#
# The promise to loads rests on one fact: when demand shifts under constraints (9), no price rises. The authors name four features of real markets that they set aside, and each of them can undo that fact.
#
# - **[Ramp limits](3-ramping.ipynb)** tie one hour's output to the next. A shift that makes the day's demand steeper can then call on a dear, fast plant, and raise the price. The market still clears, the operator breaks even and generators follow, but a load can lose.
# - **[Congestion](4-congestion.ipynb)** gives each place its own price. A shift can fill a line, so that the price rises behind it. The operator then buys cheaply on one side of the line and sells dearly on the other. That profit is the *congestion rent*, and the loads that shifted may be the ones who pay it.
# - **[Rolling clearing](5-rolling.ipynb)** decides each hour on a forecast. A load may wait for sun that never comes, and must then buy at a dear price, or cannot be served at all.
# - **[Start-up costs](9-start-up.ipynb)** can make less demand dearer. If a shift takes demand out of an hour, it may no longer pay to start a cheap plant there, and a dearer one sets the price.
#
# A fifth gap is [the false baseline](2-honesty.ipynb), which we have already met. The tables below show what each of the five does to each design. The authors claim only the five parts in the first row of the first table, and all the rest is our work.
#
# ## The table
#
# The numbered columns are the parts of [Theorem 4.3](../04-mechanism.ipynb#What-is-guaranteed). Part (v) compares
# each bill with what it would be at the *new* prices: a load that stays put must pay no less, and the loads that shift
# together no more. Free riding is judged against the *baseline*: a load rides free if it stays put and pays
# less than before. It does not matter whether it offered to move.
#
# A cross counts the markets in which a guarantee fails. The markets are made to be awkward, so the counts are not
# probabilities.
#
# ### In the paper's model
#
# - The **value price** and the **tapered** price are the mechanism with [another κ](1-stable-price.ipynb).
# - The **standard market** solves problem (1), and everyone settles at its prices.
# - [**Two-settlement**](8-designs.ipynb) settles the baseline at its own prices, and each change at those of problem (1).
# - **16 rounds** releases the flexibility in equal parts, and settles each part in that way.
# - **One price** pays generators the final price. It cuts the shift by tenths to avoid raising the
#   loads' total bill, and gives the fall in that bill to those who shift.
# - The **step cap** shares the fall likewise, but lets demand rise only as far as no price rises.

# %% tags=["prose"]
# The paper's model
show_guarantees(counts.loc[["the paper's"]])

# %% [markdown]
# Part (v) and free riding differ. The standard market passes part (v), since everyone pays the new prices, yet it is the
# paper's own example of free riding. Two-settlement has no free rider, yet fails part (v): the fall in price stays
# with the generators, and a load that stays put is spared any rise.
#
# The seeded markets show no free ride under rounds, but this one does. Two loads compete for 2 MWh of sun in the last
# hour. While the bands are narrow, there is enough for both. Later, `early` takes it all, since it spares the dearer hour.

# %%
sun, gas = Generator("sun", 0, [0, 0, 2]), Generator("gas", [50, 20, 60], 9)
early, late = Load("early", [2, 0, 0], 0, [2, 0, 2]), Load("late", [0, 2, 0], 0, [0, 2, 2])
in_rounds = clear(Market([sun, gas], [early, late]), design="rounds")

# %% tags=["prose"]
# A free ride under rounds
account = in_rounds.loads.loc["late"]
assert account["energy_shifted"] == 0
assert account["net_bill"] < account["baseline_bill"]
rides = stored("year").query("design == 'rounds' and not no_free_ride")
say(
    """So `late` is paid to move, and then moves back for nothing. It ends at its baseline, and its bill has fallen from
    {before:$.0f} to {after:$.0f}. This is rare. In [the years that we ran](8-designs.ipynb#One-year,-three-systems) it
    happened on {days}, on the network of RTS-GMLC.""",
    before=account["baseline_bill"],
    after=account["net_bill"],
    days=listed([f"{date.day} {date.month_name()}" for date in rides["date"]]),
)
assert set(rides["case"]) == {"full grid"}

# %% [markdown]
# ### When a bid or a forecast is wrong
#
# With a [false baseline](2-honesty.ipynb), we judge each load by its true one. With a
# [forecast error](5-rolling.ipynb), the mechanism clears one interval at a time. Either can leave demand that cannot
# be served, which counts against part (i) alone. There are three repairs:
#
# - **Incremental bills** charge each load what it adds to the cost, so no lie that it can deliver pays.
# - **Make loads whole** has the operator refund each load's loss.
# - **Never put off** only brings energy forward, and so gives up some of the saving.

# %% tags=["prose"]
# False baselines and wrong forecasts
show_guarantees(counts.loc[["false baseline", "forecast error"]])

# %% [markdown]
# ### On a grid
#
# Under the mechanism, parts (iv) and (v) rest on Lemma B.2, that no price rises. [Ramp limits](3-ramping.ipynb) and
# [line limits](4-congestion.ipynb) let a shift raise a price. A full line also earns the operator a rent, against
# part (ii). The step cap cannot run on a grid. There are two repairs:
#
# - **Cut the shift** by tenths until parts (iv) and (v) hold. That costs some of the saving, at worst all.
# - **Cut and rebate** also hands the rent back to the loads, at the baseline too. The lines then earn nothing.

# %% tags=["prose"]
# Grids
alone, others = ["ramp limits", "congestion", "storage"], ["two-settlement", "rounds", "one-price"]
rows = [row for row in PROVED if row[0] in alone and row[1] not in others]
rows += [row for row in PROVED if row[0] == "all three at once"]
show_guarantees(counts, rows)

# %% [markdown]
# The last three designs keep parts (i), (iii) and (iv) with each limit alone too, and part (ii) where there are
# no lines.
#
# ### With start-up costs
#
# With [units that must be started](9-start-up.ipynb), there may be no price at which every generator wants its
# schedule. These rows use *fixed* prices, the marginal costs once each unit is fixed as on or off. They leave out the
# *make-whole* payments that cover a unit's loss, and for which loads would pay.

# %% tags=["prose"]
# Start-up costs
show_guarantees(counts.loc[["commitment"]])

# %% [markdown]
# ## Where the proofs are
#
# The linked chapters have those for the mechanism, its repairs and two-settlement. The proof for ramps also covers a
# store, whose limits concern it alone. Each of the 16 rounds is a two-settlement, so no load
# loses in any of them. Under one price and the step cap, loads pay in all what
# the final prices ask, and share a fall that is not negative. Wherever it is proved that nobody rides free, a
# load that stays put pays its baseline bill.
#
# To put a design of your own to these tests, [search for its counterexample](0-own-design.ipynb#Break-it).
#
# ## Exercise
#
# The mechanism's rows use the 2-norm price, which has the paper's three properties whenever $S \ge 0$. The
# `"budget-balance"` price pays each interval's surplus to those who shift in that interval. With a ramp limit, find
# a market in which it breaks part (ii), and one in which a load loses although $S \ge 0$.

# %% tags=["solution"]
# Solution
fleet = Load("fleet", baseline=[4, 2, 2], lower=[0, 2, 0], upper=[6, 2, 2])
market, grid = Market([Generator("gas", [10, 30, 30], 9)], [fleet]), Grid(ramps={"gas": 3})
outcome = grid.clear(market, flexibility_price="budget-balance")
say(
    """The ramp lowers the second hour's price, but nothing shifts in that hour. Its surplus goes to nobody,
    and the operator keeps {kept:$.0f}.""",
    kept=outcome.loads["net_bill"].sum() - outcome.generators["revenue"].sum(),
)

units = [Generator("gas", [3, 8, 3], 20), Generator("hydro", [4, 4, 3], [4, 3, 0])]
loads = [
    Load("a", [0, 2, 0], 0, [4, 4, 2]),
    Load("b", [1, 2, 3]),
    Load("c", [2, 0, 3], 0, [6, 1, 4]),
]
plain, cut = (
    grid.clear(Market(units, loads), flexibility_price="budget-balance", repair=repair)
    for repair in (False, True)
)
assert not failing(verify(cut))
say(
    """In the second market the surplus is {surplus:$.2f}, but one hour's price rises, and this κ charges those
    who shift in it. Load `a` pays {bill:$.2f} against {before:$.2f}, so part {parts} fails. The cut sees that,
    and `a` then pays {after:$.2f}.""",
    surplus=plain.surplus,
    bill=plain.loads["net_bill"]["a"],
    before=plain.loads["baseline_bill"]["a"],
    parts=listed(failing(verify(plain))),
    after=cut.loads["net_bill"]["a"],
)
