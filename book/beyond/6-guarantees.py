# %% [markdown]
# <!-- anchor: guarantees -->
# # Which guarantees hold where
#
# The paper proves [five guarantees](../04-mechanism.ipynb#What-is-guaranteed) within its model. How many of them are left in a real market?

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

from flexbook.display import say, show
from flexbook.display.guarantees import SETTINGS, in_brief, show_guarantees
from flexbook.display.prose import listed
from flexbook.plots.guarantees import verdict_grids
from flexbook.surveys.guarantees import PROVED, read_search, search_all, tally
from flexbook.surveys.theorem_parts import PARTS, failing
from flexlib import Generator, Load, Market, verify
from flexlib.designs.names import title
from flexlib.extensions import Grid

# %% tags=["answer"]
# The answer, from the stored search and the fresh markets
counts = tally(read_search(), search_all(markets))
for row, proved in PROVED.items():
    assert not counts.loc[row, list(proved)].any()
assert (counts.loc["false baseline", "iv"] > 0).all()
say(
    """The promise that no load loses is the fragile one. A false baseline, a wrong forecast, a ramp limit, a full line and a start-up cost can each break it. Some of our designs keep that promise on any grid, as long as
    everyone bids the truth. None keeps it against a false baseline."""
)

# %% [markdown]
# ## What the paper's model leaves out
#
# The promise to loads rests on one fact, which is that no price rises when demand shifts under constraints (9). The authors name four features of real markets that they set aside, and each of them can undo that fact.
#
# - **[Ramp limits](3-ramping.ipynb)** tie one hour's output to the next. A shift that makes the day's demand steeper can then call on a dear, fast plant, and so raise the price.
# - **[Congestion](4-congestion.ipynb)** gives each place its own price. A shift can fill a line, so that the price rises behind it. The operator buys cheaply at one end of that line and sells dearly at the other. It keeps this *congestion rent*, and so it no longer just breaks even.
# - **[Rolling clearing](5-rolling.ipynb)** decides each hour on a forecast. A load may wait for sun that never comes, and must then buy at a dear price, or cannot be served at all.
# - **[Start-up costs](9-start-up.ipynb)** can make less demand dearer. If a shift takes demand out of an hour, it may no longer pay to start a cheap plant there, and a dearer one sets the price.
#
# A fifth trouble is [the false baseline](2-honesty.ipynb), which we have already met.
#
# ## The table

# %% tags=["prose"]
# The guarantees at a glance
ROWS = [
    "the paper's",
    "storage",
    "ramp limits",
    "congestion",
    "forecast error",
    "commitment",
    "false baseline",
]
NAMES = {
    "the paper's": "The paper's model",
    "storage": "A battery",
    "congestion": "Congestion",
    "forecast error": "Rolling clearing",
}
words = {row: SETTINGS.get(row, row.capitalize()) for row in ROWS} | NAMES
brief = in_brief(counts)[list(PARTS)]
panels = {
    title(design).replace("paper's ", ""): brief.xs(design, level="design")
    .reindex(ROWS)
    .rename(words)
    for design in ("paper", "step-cap", "one-price", "two-settlement", "rounds")
}
show(
    verdict_grids(panels),
    """The five guarantees, for the mechanism and for our four designs. They are that (i) the market clears, (ii) the operator breaks even, (iii) generators follow, (iv) no load loses, and (v) the fall in prices goes to those who shift.
    A cross means a failure in at least one of {cases} small markets, which were made to be difficult. A square is blank where we cannot run the design.""",
    alt="""Five grids of ticks and crosses. In the paper's model the mechanism and the step cap have five ticks. The mechanism's parts four and five have a cross in every other row but the battery's. Our other designs keep part four except with a false baseline, but mostly fail part five.""",
    cases=counts["cases"].min(),
)

# %% [markdown]
# The authors claim only the mechanism's first row, and it holds. A battery does no harm that we could find. But every other row breaks parts (iv) and (v), which are the two promises to loads.
#
# Three of our designs keep part (iv) on a grid, because they start from each load's baseline bill and can only lower it. They pay for that by giving up part (v), even in the paper's own model. Under two-settlement and rounds, a fall in price stays with the generators. Under the one-price rule, a load that stays put is shielded from a rise, at the cost of those that shift.
#
# All three protect the loads only
# [while plants offer their costs](8-designs.ipynb#When-plants-respond).
#
# Some failures are common to all. Congestion leaves the operator with its rent. With start-up costs, there may be no price at which every generator wants to follow. A false baseline may be more than the generators can serve, and then the market does not clear.
#
# A star marks a proof with a condition. Usually it is that the market clears at all. With start-up costs, it is that we ignore the extra payments that cover a plant's loss, although the loads would have to fund them.

# %% tags=["numbers"]
# Every design in every setting
say(
    """A cross counts the markets in which a guarantee fails. A load *rides free* if it stays put and yet pays less than its baseline bill. Some rows are repairs, which the linked chapters explain, and
    [the further results](11-further-results.ipynb#Why-the-other-guarantees-hold) say where each proof is."""
)
other_prices = ["value price", "tapered"]
for settings in (
    ROWS[:1],
    ["false baseline", "forecast error"],
    [*ROWS[1:4], "all three at once"],
    ["commitment"],
):
    say("**{settings}**", settings=listed(words.get(row, row) for row in settings).capitalize())
    show_guarantees(
        counts, [row for row in PROVED if row[0] in settings and row[1] not in other_prices]
    )

# %% [markdown]
# ## Can the mechanism be repaired?
#
# Often it can, but each repair has a price. With ramp limits or full lines, the operator can *cut the shift* until no load loses. That gives up some of the saving, and at worst all of it. With a wrong forecast, the operator can refund each load's loss out of its own pocket.
# Or it can let loads only run early and never wait, which again gives up some of the saving.
#
# ## Where this leaves us
#
# The paper's warning is right. A load can lose by its own offer to shift, and with real bids it sometimes would. The paper's cure is right too, within its model. Against small plants that respond it can fail, but in the samples that all designs shared, taken together, no design failed less often.
#
# But the cure works by allowing very little. That costs little on a day like the paper's, with much output spare at one price. It costs most of the saving when offers are finely stepped, or when lines are full. Other
# designs save more, and each gives up something else for that. So the useful question is [which promise a market needs most](8-designs.ipynb#Which-design-when).
#
# If you think that you can keep them all, [write your design and let the computer try to break it](0-own-design.ipynb).
#
# ## Exercise
#
# The figure uses the flexibility price of least 2-norm. The [`"budget-balance"` price](../05-flexibility-price.ipynb#Three-formulas) pays each interval's surplus to those who shift in that interval. With a ramp limit, find
# a market in which it breaks part (ii), and one in which a load loses although the surplus is positive. The solution's code has ours.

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
    """In the second market the surplus is {surplus:$.2f}, but one hour's price rises. That hour's surplus is negative, so this κ charges those
    who shift in it. One load pays {bill:$.2f} against {before:$.2f}, so part {parts} fails. Cutting the shift mends that,
    and that load then pays {after:$.2f}.""",
    surplus=plain.surplus,
    bill=plain.loads["net_bill"]["a"],
    before=plain.loads["baseline_bill"]["a"],
    parts=listed(failing(verify(plain))),
    after=cut.loads["net_bill"]["a"],
)
