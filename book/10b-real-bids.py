# %% [markdown]
# <!-- anchor: real-bids -->
# # Real bids
#
# Every offer in the book so far was invented, and we have seen that the mechanism depends on the shape of the offers. Japan's power exchange, JEPX,
# publishes the real ones ([Japan Electric Power Exchange, 2024](reference/bibliography.md "jepx2024")). So this chapter asks two questions of its day-ahead auction in 2024.
# Does the paper's problem occur there? And how well does the cure work? Amounts are in yen, of which about 150 made a dollar that year.

# %% tags=["parameters"]
curves_file = None  # one of JEPX's files of curves, in place of the two fitted days
orders_file = None  # or a CSV of one day's orders, with the columns time, side, price and mw
firm_price = 999_000  # for each MWh: a buy order at this price or more is firm demand
flexible_share = 0.5  # the share of firm demand that is flexible
band = 0.25  # how far that share may move, up or down
currency = None  # a sign such as "€"; None is ¥ for JEPX, and no sign for your own orders

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

import pandas as pd

import flexlib
from flexbook.cases import caiso_day, jepx_day
from flexbook.display import say, show, source, table
from flexbook.jepx import year
from flexbook.jepx.curves import BAND, FIRM_PRICE, FLEXIBLE_SHARE, orders_from_curves
from flexbook.jepx.inputs import days_to_clear
from flexbook.jepx.rows import lowest_step
from flexbook.plots import real_bids as plots
from flexbook.plots.designs import gains_before_and_after
from flexbook.surveys.responding_plants import days_lost, unsettled
from flexlib.designs import clear_each
from flexlib.designs.names import title
from flexlib.extensions import market_from_orders

orders, sign = days_to_clear(curves_file, orders_file, currency)
days, sums, found = year.each_day(), year.by_kind(), year.headline()
whole_year = sums.loc["all days"]

# %% tags=["answer"]
# The answer
say(
    """The problem is real, but it is the exception. Suppose that half of the demand that buys at any price may move by a quarter. The standard market then makes that half pay more on
    {loses} of the year's {days} days. The mechanism prevents every such loss, but it shifts little. It achieves {floor:.0%} of the possible saving on
    the {floor_days} days when the price falls to its floor, and {other:.1%} on the others. We clear the country as one market, and so we miss the many days on which only some region has power to spare.""",
    loses=found["flexible_loses"],
    days=len(days),
    floor=found["floor"],
    floor_days=found["floor_days"],
    other=found["other"],
)

# %% [markdown]
# ## One half hour
#
# An auction collects *orders*. A sell order offers so many MW at some price or more, and a buy order asks for so many MW at some price or less. Sorted by price, they
# make two staircases. The price is set where the two cross.
#
# The paper's loads are simpler than these buyers, because they buy whatever the price. Some real buyers do just that, by naming a price at the very top of what the exchange
# allows. We call what they buy the *firm demand*, and only they become loads.
#
# Every other buyer has a limit. One who wants 5 MW up to a price of 80 acts like one who buys the 5 MW in any case, and sells them back from 80 upwards. So we can
# count these buyers among the sellers. Let $A(\pi)$ be all that is for sale at a price $\pi$, and $B(\pi)$ what these buyers still want above it. The firm demand then faces the *supply*
#
# $$\text{supply}(\pi) = A(\pi) - B(\pi).$$
#
# `market_from_orders` does this for each half hour. It also splits the firm demand into a `"fixed"` load and a `"flexible"` one, which may move up or down within a *band*.
#
# JEPX's files are not ours to pass on. So the book carries a smooth **fit** of two days, which you can rerun, and the stored results of all the **measured** days.

# %%
markets = {
    day: market_from_orders(its_orders, firm_price, flexible_share, band, currency=sign)
    for day, its_orders in orders.items()
}
outcomes = {day: clear_each(market, "paper")["paper"] for day, market in markets.items()}

# %% tags=["prose"]
# Two crossing curves
day = next(iter(orders))
baseline = outcomes[day].baseline
dearest = int(baseline.price.argmax())
show(
    plots.crossing_curves(orders[day], baseline, dearest),
    """The dearest interval of {day}. On the left, the price is where the two curves cross. On the right, the buyers with a limit have
    become part of the supply, and the firm demand meets it at the same price. The curves go on above the top of the picture.""",
    alt="""Two panels of price against MW. On the left a rising staircase of sell orders crosses a falling staircase of buy orders. On the right
    a single rising staircase crosses a vertical line at the same height.""",
    day=day,
)

# %% [markdown]
# <!-- anchor: published-prices -->
# ## The published prices
#
# JEPX also publishes the price at which each half hour cleared. So this is the one place in the book where flexlib can be checked against a real market. We turned each measured day into a
# market, and compared flexlib's baseline price with the exchange's.

# %% tags=["prose"]
# The check
assert (days["matched"] == days["half_hours"]).all()
say(
    """**The two prices are equal in all {count:,.0f} half hours of 2024.** A day has about {steps:.0f} steps of supply, and its firm demand is {firm:.0%} of all that is traded.

    The check could have failed. A simpler model would keep just the sell orders, and treat the volume at the crossing as a fixed demand. In that model only {sellers:.0%} of the prices
    come out right. It also tests [our rule for prices](clarifications.ipynb#1.-Which-price). In {open} half hours the curves meet along a vertical edge, so that a whole range of prices would
    clear the market. flexlib takes the least of them, and each time the exchange did too.

    This shows that flexlib gets from the exchange's curves to the exchange's price. It does not test anything that follows, since nobody observed what these buyers would do with flexibility.""",
    count=found["half_hours"],
    steps=round(days["steps"].mean(), -1),
    firm=days["demand"].sum() / days["traded"].sum(),
    sellers=days["matched_by_sellers"].sum() / found["half_hours"],
    open=found["half_hours"] - days["matched_by_greatest"].sum(),
)

# %% [markdown]
# ## Two kinds of day
#
# On some days so much is offered at midday that the price falls to the exchange's floor of ¥10 per MWh. If it stays there for hours, the day is like the paper's. On the
# other days the lowest price usually comes in just one half hour.

# %% tags=["prose"]
# The prices through the day
show(
    plots.days_prices(outcomes),
    """The mechanism lets demand rise only in the shaded intervals, which have the lowest baseline price. Where many are shaded, it can move enough to lower the prices of the
    dear hours. Where one is shaded, its price hardly leaves the baseline. The standard market also fills the hours that are nearly the cheapest, and raises their prices.""",
    alt="""Prices over the day for the baseline, the mechanism and the standard market. On the day at the floor several midday hours are shaded, and the mechanism lowers the evening price.
    On the other day one half hour is shaded, and the mechanism's line lies on the baseline.""",
)
achieved = {
    day: flexlib.compare(market)["share_kept"].rename(title) for day, market in markets.items()
}
say(
    """The *possible saving* is the fall in cost if the loads may move wherever they like, as they do in the standard market. The table shows how much of it the mechanism achieves. Beside it stand four
    [designs of our own](beyond/8-designs.ipynb#The-designs) that also protect the loads:

    - The *step cap* lets demand rise in any half hour, as long as the price stays on its step.
    - The *one price* rule lets some prices rise, as long as the loads' total bill does not. Like the step cap and the mechanism, it pays all supply a single price.
    - *Two-settlement* bills each party's baseline at the old price, and only its change at the new price.
    - *Rounds* does the same in sixteen small steps."""
)
table(pd.DataFrame(achieved).rename_axis("share of the possible saving"), ".1%")

# %% [markdown]
# How good is the fit? We pooled each day's orders by ranges of price, smoothed each pool over time, and cut it into equal steps again. We chose the day with the median possible saving of each kind.

# %% tags=["prose"]
# The fit's error
table(year.errors_of_the_fit(), ",.1f")
say(
    """The fit has the prices and the possible saving about right. It is less sure of the mechanism's saving, which turns on the width of single steps.
    All the results that follow come from the measured days. In them, {share:.0%} of the firm demand is flexible and its band is {band:.0%}, which is close to our case study.""",
    share=FLEXIBLE_SHARE,
    band=BAND,
)

# %% [markdown]
# ## Does the paper's problem occur?
#
# It does. In the standard market, the flexible load moves into the cheap hours, and raises the price of all the energy that it was buying there already.

# %% tags=["prose"]
# The flexible load's gain, day by day
gain = days["flexible_gain"]
show(
    plots.gain_by_day(gain),
    """What the flexible load gains in the standard market, compared with offering no flexibility. On the {loses} red days it would have done better to keep still.""",
    alt="""A bar for each day of 2024. Most point upwards, by up to 450 million yen. A few dozen red ones point downwards, by up to 110 million, most of them in June and in winter.""",
    loses=found["flexible_loses"],
)
assert gain.sum() > 0
say(
    """The fixed load pays the same prices without moving, and it loses on {fixed} days. The two loads together lose on {together}. But the good days far outweigh the bad ones. The flexible load loses
    {lost:¥.1f} billion on its bad days, and it gains {won:¥.1f} billion on the rest.""",
    fixed=(days["loads_gain"] < gain).sum(),
    together=(days["loads_gain"] < 0).sum(),
    lost=-gain.clip(upper=0).sum() / 1e9,
    won=gain.clip(lower=0).sum() / 1e9,
)

# %% [markdown]
# ## What each design achieves
#
# The two fitted days were typical. Here is the whole year.

# %% tags=["prose"]
# The share of the possible saving
counts = days["kind"].value_counts()
show(
    plots.shares_by_kind(
        {f"The {counts[kind]} {kind}": sums.loc[kind, "share"] for kind in year.KINDS.values()}
    ),
    """The possible saving is {possible:¥.1f} billion in the year, beside a bill of {bill:¥,.0f} billion for the firm demand. Since most days are not at the floor, the mechanism
    achieves {paper:.0%} of it in all.""",
    alt="""Two panels of bars. The mechanism achieves about half of the saving on days at the floor, and almost none on the others. The step cap achieves
    three fifths and one fifth. The one-price rule achieves about nine tenths on both kinds of day, and the other three designs all of it.""",
    possible=days["possible"].sum() / 1e9,
    bill=days["baseline_bill"].sum() / 1e9,
    paper=found["paper"],
)
rows = year.stored("designs")
protected = rows[rows["design"] != "standard"]
assert (rows["failed_checks"] == 0).all()
assert (protected[["fixed_gain", "flexible_gain"]] >= 0).all(axis=None)
buyers_lose = year.days_on_which_buyers_lose()
assert buyers_lose[["paper", "step-cap"]].tolist() == [0, 0]
at_floor = sums.loc["days at the floor", "loads_gain"]
assert at_floor["paper"] > at_floor["standard"]
say(
    """Under the five designs that protect the loads, neither load loses on any day. On the days at the floor, the mechanism also leaves the loads more than the standard market does. But on the other days it leaves them very little, so that over
    the year they would be far better off in the standard market, bad days and all. The table shows who gains under each design that pays a single price."""
)
parties = {
    "loads_gain": "the loads",
    "buyers_gain": "buyers with a limit",
    "sellers_gain": "sellers",
}
gains = whole_year[list(parties)].dropna().rename(index=title, columns=parties) / 1e9
table(gains.rename_axis("gain in the year (¥ billion)"), "+.1f")
say(
    """Real bids bring in a party that our invented markets lacked. The buyers with a limit count as supply, so no promise to loads covers them. As a group they lose on {standard} days in the standard market, and still on {one} days under
    the one-price rule, although they gain over the year. Under the mechanism and the step cap no price rises, and so no buyer of any kind ever loses.

    The sellers pay for much of all this. Our step cap and our one-price rule cost them about {times:.0f} times as much as the mechanism does.""",
    standard=buyers_lose["standard"],
    one=buyers_lose["one-price"],
    times=gains["sellers"].min() / gains.at[title("paper"), "sellers"],
)

# %% [markdown]
# <!-- anchor: real-lowest-step -->
# ## How wide is the lowest step?
#
# Why does the mechanism achieve so little? It can fill only the output that is spare at the day's lowest price. We call that amount the width of the *lowest step*, and measure
# it as a share of the loads' demand in that day.

# %% tags=["prose"]
# The saving against the width of the lowest step
study = clear_each(caiso_day(), "paper")["paper"]
its_step = lowest_step(study.baseline)
its_width = its_step["spare"] / its_step["demand"]
its_share = study.saving / (study.baseline.cost - study.standard.cost)
width = days["spare"] / days["demand"]
assert (width > 0).all()
show(
    plots.share_against_spare(days, (its_width, its_share)),
    """Each mark is a day of 2024. The mechanism achieves a good part of the saving only where the lowest step is wide. The scale of the widths is logarithmic.""",
    alt="""A scatter that stays near zero up to a width of a tenth of a per cent, and then rises steeply. Only days at the floor lie on the rise. The case study is a star near its top.""",
)
usual = width.groupby(days["kind"]).median()
say(
    """In the case study the lowest step holds {study:.1%} of the day's demand, and it lasts {hours:.0f} hours. JEPX has a step as wide as that on only {wide} days. On the median day at
    the floor the step holds {floor:.1%}. On the median other day it holds just {other:.3%}, in a single half hour. So the [near ties](09b-sensitivity.ipynb#Near-ties) that we made up
    are no freak. They are this market's normal state.""",
    study=its_width,
    hours=its_step["cheap_hours"],
    wide=(width >= its_width).sum(),
    floor=usual["days at the floor"],
    other=usual["other days"],
)
assert days.query("not at_floor")["cheap_hours"].median() == 0.5

# %% [markdown]
# ## What rests on our assumptions
#
# The orders are real, but the flexibility is our assumption. So we ran the year again with other flexible shares, and with other bands. The dispatch depends only on their product,
# which is the part of the firm demand that may move.

# %% tags=["prose"]
# Other shares and bands
settings = year.by_setting()
usual_price, (lower_price,) = settings.loc[FIRM_PRICE], settings.drop(FIRM_PRICE).itertuples()
show(
    plots.against_flexibility(usual_price),
    """On the left, the mechanism's share of the year's saving hardly depends on the amount of flexibility, while the step cap does far better when there is little. On the right, how often the flexible load loses depends
    above all on how much of the demand it is.""",
    alt="""On the left, the one-price rule stays near 90% and the mechanism near 13%, while the step cap falls from 63% to 24%. On the right, the days with a loss rise from none to 80
    with the flexible share, and from 29 to 50 with the band.""",
)
shares = usual_price.xs(BAND, level="band")["flexible_loses"]
assert shares.is_monotonic_increasing
assert shares.iloc[0] == 0
say(
    """Over the year, the mechanism's share stays between {least:.0%} and {most:.0%}. On the days that are not at the floor it runs from {other_least:.1%} to {other_most:.1%}.

    The count of bad days is much less firm. If only {small:.0%} of the firm demand is flexible, that part never loses,
    because the rise in price then falls mostly on others. If all of it is flexible, it loses on {many:.0f} days. The loads together lose on {fewest:.0f} days or more in every setting.

    We also chose which buyers count as firm. If we count all who would pay {price:¥,.0f} per MWh, the flexible load loses on {loses:.0f} days, and the mechanism achieves {paper:.0%}.""",
    least=usual_price["paper"].min(),
    most=usual_price["paper"].max(),
    other_least=usual_price["other"].min(),
    other_most=usual_price["other"].max(),
    small=shares.index[0],
    many=shares.loc[1],
    fewest=settings["loads_lose"].min(),
    price=lower_price.Index[0],
    loses=lower_price.flexible_loses,
    paper=lower_price.paper,
)

# %% [markdown]
# ## When plants respond
#
# So far the sellers have kept the orders that they really sent, although the rules have changed. Now we let them respond, with [the test that we give every design](beyond/8-designs.ipynb#When-plants-respond).
# We share the supply among a hundred equal plants, and take the published orders for their true costs. Each plant may lie in one of seven ways. For instance, it may raise its offers to the price that it foresees, or move its marginal offer up to the next step.
# The plants change their offers until none of them can gain.
#
# This is a gentle test. Our plants share the supply that the firm demand faces, so each is paid on less than half as much as one of a hundred real sellers would be. And a move to the next step is a small lie where the steps are so fine. We therefore try twenty plants as well.

# %% tags=["prose"]
# The loads' gain before and after
runs = year.stored("responses")
assert (runs["reason"].isna()).all()
hundred, twenty = (runs[runs["plants"] == count] for count in (100, 20))
means = hundred.groupby(["kind", "design"])[["honest", "respond"]].mean()
sampled = hundred.groupby("kind")["date"].nunique()
panels = {f"{sampled[kind]} {kind}": means.loc[kind] for kind in year.KINDS.values()}
show(
    gains_before_and_after(panels, 1e6, "¥ million"),
    """The loads' mean gain on every third day at the floor, and on every twentieth other day. {unsettled}""",
    alt="""Two panels with a row for each design. The loads keep most of their gain under every design. The mechanism and the step cap lose the most on days at the floor.
    Two-settlement and rounds end at the standard market's gain.""",
    unsettled=unsettled(runs),
)
lost = year.days_lost_to(100)
assert lost[["step-cap", "one-price"]].tolist() == [0, 0]
settled = hundred.pivot(index="date", columns="design", values="respond")
assert (settled[["two-settlement", "rounds"]].lt(0).eq(settled["standard"] < 0, axis=0)).all(
    axis=None
)
say(
    """Against a hundred plants the loads keep most of their gain on average. Two-settlement and rounds come to act like the standard market. That raises the loads' mean gain on the other days, but it ends their protection. The loads then lose on the same {standard} days as in the standard market.
    Under the mechanism the loads lose on {paper} days at the floor, although by no more than {worst:¥.1f} million.

    In the table, a loss is measured against the baseline with honest offers. So the loads can lose even if nobody is flexible, as the last row shows, because plants that lie raise prices anyway. Twenty plants do so on most days,
    and the mechanism often gives the loads too little to make up for it. The standard market then does as well as any of our designs.""",
    standard=lost["standard"],
    paper=lost["paper"],
    worst=-settled["paper"].min() / 1e6,
)
losing = pd.DataFrame({"100 plants": days_lost(hundred), "20 plants": days_lost(twenty)})
table(
    losing.loc[hundred["design"].unique()].rename(title).rename_axis("days on which the loads lose")
)

# %% [markdown]
# ## What this leaves out
#
# - **Offers are not costs.** What we call a saving is a gain in welfare as the orders state it. A plant may offer below its cost to keep running, or above it to earn more.
# - **We ignore block orders,** which are accepted for several half hours together or not at all. The published curves appear to hold just the blocks that were accepted, and a shift could change which those are.
# - **Firm buyers need not be consumers.** Some of their orders are probably blocks, and a utility may bid the highest price for many reasons. Nothing in the files says which demand could really shift.

# %% tags=["prose"]
# The areas
say(
    """**We also ignore the splitting into areas,** and this probably counts against the mechanism. When the lines between Japan's regions are full, each area gets its own price, and that happened in {split:.0%} of the half hours. We use only the *system price*, at which the whole
    country would clear as one market. It reaches the floor on {system} days, but the price of some area does so on {area} days. We have not tried the mechanism on single areas.""",
    split=days["half_hours_split"].sum() / found["half_hours"],
    system=found["floor_days"],
    area=days["an_area_at_floor"].sum(),
)

# %% [markdown]
# <!-- anchor: own-orders -->
# ## Your own orders
#
# To rerun the first figures and the first table on a measured day, set `curves_file` to one of JEPX's files. [The page on data](reference/data-and-method.ipynb#Measured-days) says where we got them. If its curves cross at zero, JEPX publishes
# its floor instead, and flexlib does not. For another
# exchange, turn its data into a table with the columns `time`, `side`, `price` and `mw`, where `time` is a date with a time. Then set `orders_file` and `firm_price`. [The manual](reference/files.md#Orders-of-an-auction) has the rules.
# These are the few lines that do it for JEPX, from the table that `pd.read_csv` returns:

# %% tags=["prose"]
# From JEPX's curves to orders
source(orders_from_curves)

# %% [markdown]
# ## Exercise
#
# The mechanism may not use a half hour that is only a little dearer than the cheapest. On the fit of the day that is not at the floor, how many half hours lie within 5% of the lowest price?
# In how many does the standard market raise demand?

# %% tags=["solution"]
# Solution
standard = flexlib.clear(jepx_day("other"), design="standard")
price = standard.baseline.price
rises = (standard.demand - standard.baseline.demand).sum(axis=1) > 1e-3
say(
    """{near} half hours lie within 5% of the lowest price, but the mechanism may use only those at exactly that price, and their number is {cheapest}. The standard market raises demand in {rises}.""",
    near=(price <= 1.05 * price.min()).sum(),
    cheapest=(price == price.min()).sum(),
    rises=rises.sum(),
)
