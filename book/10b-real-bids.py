# %% [markdown]
# <!-- anchor: real-bids -->
# # Real bids
#
# Every offer in the book so far was invented, and we have seen that the mechanism depends on the shape of the offers. Japan's power exchange, JEPX,
# publishes the real ones ([Japan Electric Power Exchange, 2024](reference/bibliography.md "jepx2024")). So this chapter asks two questions of its auctions in 2024, each of which trades the next day's power.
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

import flexlib
from flexbook.cases import caiso_day, jepx_day
from flexbook.display import say, show
from flexbook.jepx import year
from flexbook.jepx.curves import BAND, FIRM_PRICE, FLEXIBLE_SHARE
from flexbook.jepx.inputs import days_to_clear
from flexbook.jepx.rows import lowest_step
from flexbook.plots import real_bids as plots
from flexbook.plots.designs import bars_by_design
from flexlib.designs import clear_each
from flexlib.extensions import market_from_orders

orders, sign = days_to_clear(curves_file, orders_file, currency)
days, sums, found = year.each_day(), year.by_kind(), year.headline()
whole_year = sums.loc["all days"]

# %% tags=["answer"]
# The answer
say(
    """The problem is real, but it is rarer than in our Californian year. Suppose that half of the demand that buys at any price may move by a quarter. The standard market then makes that half pay more on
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
# allows. We call what they buy the *firm demand*. We split it into two loads, a fixed one and a flexible one.
#
# Every other buyer has a limit. As the price rises, such buyers drop out and leave their power to the firm demand, just as if more were for sale. So we count them with the sellers.
# At each price, the *supply* is what is for sale, less what these buyers still want.
#
# JEPX's files are not ours to pass on. So the book carries [a smooth **fit** of two days](reference/data-and-method.ipynb#The-two-days-of-real-bids-are-fits), which you can rerun, and the stored results of all the measured days.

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
    become part of the supply, and the firm demand meets it at the same price. Many limits lie far above the top of the picture, so the curve of what is wanted has not yet come down to the firm demand.""",
    alt="""Two panels of price against MW. On the left a rising staircase of sell orders crosses a falling staircase of buy orders. On the right
    a single rising staircase crosses a vertical line at the same height.""",
    day=day,
)

# %% [markdown]
# <!-- anchor: published-prices -->
# ## The published prices
#
# JEPX also publishes the price at which each half hour cleared. So this is the one place in the book where flexlib can be checked against a real market.

# %% tags=["prose"]
# The check
assert (days["matched"] == days["half_hours"]).all()
say(
    """**Our baseline price equals the exchange's in all {count:,.0f} half hours of 2024.** The check could have failed: if we ignore the buyers' limits, only {sellers:.0%} of the prices
    come out right. In {open} half hours a whole range of prices would clear the market. flexlib takes [the least of them](02-market.ipynb#Prices), and each time the exchange did too.

    This check does not cover anything that follows, since nobody observed what these buyers would do with flexibility.""",
    count=found["half_hours"],
    sellers=days["matched_by_sellers"].sum() / found["half_hours"],
    open=found["half_hours"] - days["matched_by_greatest"].sum(),
)

# %% [markdown]
# ## Two kinds of day
#
# On some days so much is offered at midday that the price falls to the exchange's *floor* of ¥10 per MWh. If it stays there for hours, the day is like the paper's. On the
# other days the lowest price usually comes in just one half hour.

# %% tags=["prose"]
# The prices through the day
show(
    plots.days_prices(outcomes),
    """The prices that sellers get. The mechanism lets demand rise only in the shaded intervals, which have the lowest baseline price. The standard market may also fill the hours that are nearly the cheapest, and so raise their prices.""",
    alt="""Prices over the day for the baseline, the mechanism and the standard market. On the day at the floor several midday hours are shaded, and the mechanism lowers the evening price.
    On the other day one half hour is shaded, and the mechanism's line lies on the baseline.""",
)


def roughly(amount):
    return f"{sign}{amount / 1e6:,.1f} million" if amount >= 1e5 else f"{sign}{abs(amount):,.0f}"


for day, outcome in outcomes.items():
    say(
        "On {day}, the mechanism saves {saved} of a possible {possible}.",
        day=day,
        saved=roughly(outcome.saving),
        possible=roughly(outcome.baseline.cost - outcome.standard.cost),
    )

# %% [markdown]
# ## Does the paper's problem occur?
#
# It does. From here on we use the measured days, on which half of the firm demand may move by a quarter.

# %% tags=["prose"]
# The flexible load's gain, day by day
assert (FLEXIBLE_SHARE, BAND) == (0.5, 0.25)
gain = days["flexible_gain"]
show(
    plots.gain_by_day(gain),
    """How far the flexible load's bill falls in the standard market. On the {loses} red days it would have done better to keep still, because its shift raised the price of all that it bought in the cheap hours.""",
    alt="""A bar for each day of 2024. Most point upwards, by up to 450 million yen. A few dozen red ones point downwards, by up to 110 million, most of them in June and in winter.""",
    loses=found["flexible_loses"],
)
assert gain.sum() > 0
say(
    """But the good days far outweigh the bad ones. The flexible load loses {lost:¥.1f} billion on its bad days, and it gains {won:¥.1f} billion on the rest. If we add the fixed load, which pays the same prices, the two
    together lose on {together} days.""",
    together=(days["loads_gain"] < 0).sum(),
    lost=-gain.clip(upper=0).sum() / 1e9,
    won=gain.clip(lower=0).sum() / 1e9,
)

# %% [markdown]
# <!-- anchor: real-lowest-step -->
# ## How wide is the lowest step?
#
# Under the mechanism neither load ever loses. But it can fill only the output that is spare on [the lowest step](09b-sensitivity.ipynb#Near-ties), and real offers have hundreds of steps. We measure the
# width of that spare output as a share of the day's firm demand.

# %% tags=["prose"]
# The saving against the width of the lowest step
study = clear_each(caiso_day(), "paper")["paper"]
its_step = lowest_step(study.baseline)
its_width = its_step["spare"] / its_step["demand"]
its_share = study.saving / (study.baseline.cost - study.standard.cost)
width = days["spare"] / days["demand"]
assert (width > 0).all()
assert days["steps"].mean() > 200
show(
    plots.share_against_spare(days, (its_width, its_share)),
    """Each mark is a day of 2024. The mechanism achieves a good part of the possible saving only where the lowest step is wide. The scale of the widths is logarithmic.""",
    alt="""A scatter that stays near zero up to a width of a tenth of a per cent, and then rises steeply. Only days at the floor lie on the rise. The case study is a star near its top.""",
)
say(
    """In the case study the spare output is {study:.1%} of the day's demand. JEPX has a step as wide as that on only {wide} days. On the median day that is not at the floor, it is just {other:.3%}.
    So the near ties that we made up are this market's normal state.""",
    study=its_width,
    wide=(width >= its_width).sum(),
    other=width[~days["at_floor"]].median(),
)

# %% [markdown]
# ## What each design achieves
#
# Must protection cost so much? A *design* is a set of rules for who is dispatched and who pays what. We have met two, the standard market and the mechanism. Here are two more of our own, which
# [a later chapter](beyond/8-designs.ipynb) examines.
#
# - The **step cap** lets demand rise in *any* half hour, and not only in the cheapest. But it may use only what is spare on that half hour's own step, so no price rises.
# - The **one-price rule** goes further. It lets some prices rise, as long as others fall enough that the loads' total bill does not rise. As in the other three designs, all sellers still get one price.
#
# Under both, the sellers get the new prices. Each load pays its baseline bill, and those that shift share the fall in the total bill as a reward. So no load can lose.

# %% tags=["prose"]
# The share of the possible saving
DESIGNS = ["paper", "standard", "step-cap", "one-price"]
counts = days["kind"].value_counts()
shares = sums["share"].unstack(0).loc[DESIGNS, list(year.KINDS.values())]
show(
    bars_by_design(
        shares.rename(columns=lambda kind: f"The {counts[kind]} {kind}"),
        "Share of the possible saving",
        ".1%",
    ),
    """The possible saving is {possible:¥.1f} billion in the year. Most days are not at the floor, and so the mechanism achieves {paper:.0%} of it in all.""",
    alt="""Two panels of bars. The mechanism achieves about half of the saving on days at the floor, and almost none on the others. The step cap achieves
    three fifths and one fifth. The one-price rule achieves about nine tenths on both kinds of day.""",
    possible=days["possible"].sum() / 1e9,
    paper=found["paper"],
)
rows = year.stored("designs")
protected = rows[rows["design"] != "standard"]
assert (rows["failed_checks"] == 0).all()
assert (protected[["fixed_gain", "flexible_gain"]] >= 0).all(axis=None)
buyers_lose = year.days_on_which_buyers_lose()
assert buyers_lose[["paper", "step-cap"]].tolist() == [0, 0]
parties = {
    "loads_gain": "The loads",
    "buyers_gain": "Buyers with\na limit",
    "sellers_gain": "Sellers",
}
gains = whole_year.loc[DESIGNS, list(parties)].rename(columns=parties) / 1e9
say("Our two designs save more, but someone pays for that.")
show(
    bars_by_design(gains, "Gain over the year (¥ billion)", "+.1f"),
    "Who gains and who loses, compared with a year in which nobody shifts. Each row adds up to that design's saving.",
    alt="""Three panels of bars. The loads and the other buyers gain under all four designs, and least under the mechanism. The sellers lose under all four, and most under the step cap and the one-price rule.""",
)
say(
    """The sellers lose about {times:.0f} times as much under our designs as under the mechanism, because many prices fall and few may rise. And our one-price rule does not protect the buyers with a limit, who lose under it on {one} days. Under the mechanism and
    the step cap no price rises, so no buyer ever loses.

    Notice too that over the year the loads are far better off in the standard market than under the mechanism, bad days and all.""",
    one=buyers_lose["one-price"],
    times=gains["Sellers"].min() / gains.at["paper", "Sellers"],
)

# %% [markdown]
# ## What rests on our assumptions
#
# The orders are real, but the flexibility is our assumption. So we ran the year again with other flexible shares, and with other bands.

# %% tags=["prose"]
# Other shares and bands
settings = year.by_setting()
usual_price, (lower_price,) = settings.loc[FIRM_PRICE], settings.drop(FIRM_PRICE).itertuples()
show(
    plots.against_flexibility(usual_price),
    """The demand that may move is the flexible share times the band. On the left only that product counts, and the mechanism's share of the saving hardly depends on it. On the right, the number of bad days depends above all on the flexible share.""",
    alt="""On the left, the one-price rule stays near 90% and the mechanism near 13%, while the step cap falls from 63% to 24%. On the right, the days with a loss rise from none to 80
    with the flexible share, and from 29 to 50 with the band.""",
)
shares = usual_price.xs(BAND, level="band")["flexible_loses"]
assert shares.is_monotonic_increasing
assert shares.iloc[0] == 0
say(
    """If only {small:.0%} of the firm demand is flexible, that part never loses, because the rise in price falls mostly on others. If all of it is flexible, it loses on {many:.0f} days.

    We also chose which buyers count as firm. If we count all who would pay {price:¥,.0f} per MWh, the flexible load loses on {loses:.0f} days, and the mechanism achieves {paper:.0%}.

    Above all, **we clear Japan as one market**, which probably counts against the mechanism. When the lines between its regions are full, each region gets its own price. Some region reaches the floor on {area} days, where the country as a whole does so on {system}.
    We have not tried the mechanism on single regions.""",
    small=shares.index[0],
    many=shares.loc[1],
    price=lower_price.Index[0],
    loses=lower_price.flexible_loses,
    paper=lower_price.paper,
    system=found["floor_days"],
    area=days["an_area_at_floor"].sum(),
)

# %% [markdown]
# Three more cautions apply. Offers are not costs, so our saving is only a saving as the orders state it. We ignore *block orders*, which are accepted for several half hours together or not at all. And nothing in
# the files says which demand could really shift.
#
# So far the sellers have also kept the orders that they really sent, although the rules have changed. [We let them respond later](beyond/8-designs.ipynb#When-plants-respond).
#
# <!-- anchor: own-orders -->
# To draw the first two figures for a day of your own, [bring its orders](11-own-data.ipynb#Your-orders).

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
