# %% [markdown]
# <!-- anchor: real-bids -->
# # Real bids
#
# Every offer in the book so far was invented, and we have seen that the mechanism depends on the shape of the offers. Japan's power exchange,
# [JEPX](reference/bibliography.md "jepx2024"), publishes the real ones. So this chapter asks two questions of its day-ahead auction in 2024.
# Does the paper's problem occur there? And how well does the cure work?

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
    """The problem is real, but it is the exception. If half of the firm demand may move by a quarter, the standard market makes that half pay more on
    {loses} of the year's {days} days. The mechanism prevents every such loss, but it shifts little. It achieves {floor:.0%} of the possible saving on
    the {floor_days} days when the price falls to its floor, and {other:.1%} on the others.""",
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
# count these buyers among the sellers. The *supply* that the firm demand faces at a price $\pi$ is then
#
# $$\text{supply}(\pi) = \text{all that is for sale at } \pi \;-\; \text{what those buyers still want above } \pi .$$
#
# `market_from_orders` does this for each half hour. It also splits the firm demand into a `"fixed"` load and a `"flexible"` one.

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
# JEPX also publishes the price at which each half hour cleared. That gives us the book's only check against a real market. We turned each measured day into a
# market, and compared flexlib's baseline price with the exchange's.

# %% tags=["prose"]
# The check
assert (days["matched"] == days["half_hours"]).all()
say(
    """**The two prices are equal in all {count:,.0f} half hours of 2024.** A day has about {steps:.0f} steps of supply, and its firm demand is {firm:.0%} of all that is traded.

    The check could have failed. If we leave out the buyers' limits, and hold demand at the volume where the curves cross, only {sellers:.0%} of the prices
    come out right. It also tests [our rule for prices](clarifications.ipynb#1.-Which-price). In {open} half hours the curves meet along a vertical edge, so that a whole range of prices would
    clear the market. flexlib takes the least of them, and each time the exchange did too.

    This shows that flexlib clears a real auction correctly. It does not test anything that follows, since nobody observed what these buyers would do with flexibility.""",
    count=found["half_hours"],
    steps=round(days["steps"].mean(), -1),
    firm=days["demand"].sum() / days["traded"].sum(),
    sellers=days["matched_by_sellers"].sum() / found["half_hours"],
    open=found["half_hours"] - days["matched_by_greatest"].sum(),
)

# %% [markdown]
# ## Two kinds of day
#
# On some days so much is offered at midday that the price falls to the exchange's floor of ¥10 per MWh. Those days are like the paper's, with many hours at one lowest price. On all
# other days each half hour has a price of its own, and the lowest of them usually comes just once.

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
table(pd.DataFrame(achieved).rename_axis("share of the possible saving"), ".1%")

# %% [markdown]
# JEPX's files are not ours to pass on, so the two days that come with the book are a **fit**. We pooled each day's orders into bands of price, smoothed each band over time, and
# cut it into equal steps again. Each day has the median possible saving of its kind. The table shows how far the fit is from the measured day.

# %% tags=["prose"]
# The fit's error
table(year.errors_of_the_fit(), ",.1f")
say(
    """The fit has the prices and the possible saving about right. It is less sure of the mechanism's saving, which turns on the width of single steps.
    Everything from here to the last section comes from the **measured** days. There, a share of {share:.0%} of the firm demand may move by {band:.0%}, as in the case study.""",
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
    """The fixed load pays the same prices, and the two loads together lose on {together} days. But the good days far outweigh the bad ones. The flexible load loses
    {lost:¥.1f} billion on its bad days, and it gains {won:¥.1f} billion on the rest.""",
    together=(days["loads_gain"] < 0).sum(),
    lost=-gain.clip(upper=0).sum() / 1e9,
    won=gain.clip(lower=0).sum() / 1e9,
)

# %% [markdown]
# ## What each design achieves
#
# The *possible saving* is the fall in cost if the loads may move wherever they like, as they do in the standard market. Beside the mechanism we try four
# [designs of our own](beyond/8-designs.ipynb#The-designs) that also protect the loads. Two of them pay the supply a single price, as the mechanism does. The *step cap* lets demand
# rise in any half hour, as long as the price stays on its step. The *one-price rule* lets some prices rise, as long as the loads' total bill does not. The other two,
# *two-settlement* and *rounds*, settle the baseline and the later changes at different prices.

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
say(
    """Under the five designs that protect the loads, neither load loses on any day. But the mechanism's protection is dear. Over the year the loads gain {paper:¥.1f} billion under it, whereas the
    standard market, bad days and all, leaves them {standard:¥.1f} billion. The step cap gives them {cap:¥.1f} billion, and the one-price rule {one:¥.1f} billion.

    The one-price rule has a cost of its own, which the invented markets could not show. It protects the firm demand, but not the buyers with a limit, whom we counted as supply.
    They must pay the prices that rise, and as a group they lose on {buyers} days. Under the mechanism and the step cap no price rises, so no buyer of any kind ever loses. All three designs
    lower the sellers' profit: by {sellers_paper:¥.1f} billion under the mechanism, {sellers_cap:¥.1f} billion under the step cap, and {sellers_one:¥.1f} billion under the one-price rule.""",
    paper=whole_year.at["paper", "loads_gain"] / 1e9,
    standard=whole_year.at["standard", "loads_gain"] / 1e9,
    cap=whole_year.at["step-cap", "loads_gain"] / 1e9,
    one=whole_year.at["one-price", "loads_gain"] / 1e9,
    buyers=buyers_lose["one-price"],
    sellers_paper=-whole_year.at["paper", "sellers_gain"] / 1e9,
    sellers_cap=-whole_year.at["step-cap", "sellers_gain"] / 1e9,
    sellers_one=-whole_year.at["one-price", "sellers_gain"] / 1e9,
)

# %% [markdown]
# <!-- anchor: real-lowest-step -->
# ## How wide is the lowest step?
#
# Why does the mechanism achieve so little? It can fill only the output that is spare at the day's lowest price. We call that amount the width of the *lowest step*, and measure
# it as a share of the day's demand.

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
    """On the left, the mechanism's share hardly depends on the amount of flexibility, while the step cap does far better when there is little. On the right, how often the flexible load loses depends
    above all on how much of the demand it is.""",
    alt="""On the left, the one-price rule stays near 90% and the mechanism near 13%, while the step cap falls from 63% to 24%. On the right, the days with a loss rise from none to 80
    with the flexible share, and from 29 to 50 with the band.""",
)
shares = usual_price.xs(BAND, level="band")["flexible_loses"]
assert shares.is_monotonic_increasing
assert shares.iloc[0] == 0
say(
    """The mechanism's share stays between {least:.0%} and {most:.0%}. The count of bad days is much less firm. If only {small:.0%} of the firm demand is flexible, that part never loses,
    because the rise in price then falls mostly on others. If all of it is flexible, it loses on {many:.0f} days. The loads together lose on {fewest:.0f} days or more in every setting.

    We also chose which buyers count as firm. If we count all who would pay {price:¥,.0f} per MWh, the flexible load loses on {loses:.0f} days, and the mechanism achieves {paper:.0%}.""",
    least=usual_price["paper"].min(),
    most=usual_price["paper"].max(),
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
# The supply is shared among a hundred equal plants, and we take the published orders for their true costs. Each plant may offer one of a few false curves, and they change their offers until none can gain.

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
    """A hundred plants do little harm on average. But two-settlement and rounds lose their protection: the loads now lose under them on the same {standard} days as in the standard market.
    Under the mechanism they lose on {paper} days at the floor, although by no more than {worst:¥.1f} million. Under the step cap and the one-price rule they lose on none.

    Twenty plants have more power. As the table's last row shows, they raise the loads' bill on most days even if nobody is flexible. The mechanism often gives the loads too little to make up for that.""",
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
# - **We ignore block orders,** which are accepted for several half hours together or not at all. We take the curves as published, although a shift could change which blocks are accepted.
# - **We ignore the splitting into areas.** When lines between Japan's regions are full, each area gets its own price. We use only the *system price*, at which the whole country would clear as one bus.
# - **Firm buyers need not be consumers.** A retailer or a utility may bid the highest price for many reasons. Nothing in the files says which demand could really shift.
# - **Real plants are not equal,** and they have more ways to lie than the few that we allow them. Ours withhold output only up to the next step, which is a small lie where the steps are so fine.
#
# <!-- anchor: own-orders -->
# ## Your own orders
#
# To rerun the first part of this chapter on a measured day, set `curves_file` to one of JEPX's files. [The page on data](reference/data-and-method.ipynb#Measured-days) says where we got them. For another
# exchange, turn its data into a table with the columns `time`, `side`, `price` and `mw`, and set `orders_file` and `firm_price`. [The manual](reference/files.md#Orders-of-an-auction) has the rules.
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
