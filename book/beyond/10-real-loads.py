# %% [markdown]
# <!-- anchor: real-loads -->
# # Real loads
#
# The authors had no data on single loads, and so they simulated them (§5.1). But a car on charge is exactly their model of a load, and real charging
# records are public. What is the cars' flexibility worth, and who is paid for it?

# %% tags=["parameters"]
cars = 300_000  # the fleet on the built-in day
charger_kw = 6.656  # a charger's power, for sessions that state none
sessions_file = None  # CSV or xlsx: arrival, departure, energy_kwh; perhaps power_kw, shift_cost
prices_file = None  # CSV or xlsx: time, and price in $/MWh
zone = None  # the files' time zone, such as "Europe/Oslo"; needed if their times have offsets
seed = 0  # for the fitted sessions, which stand in when there is no file

# %% tags=["hide-cell"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )


import numpy as np
import pandas as pd

import flexlib
from flexbook.charging import inputs, results
from flexbook.charging.given_prices import traps
from flexbook.charging.markets import OTHERS, PEAKER, RENEWABLE_SCALE, on_caiso
from flexbook.charging.results import FLEETS, MAIN
from flexbook.charging.scores import shares, who_gains
from flexbook.display import say, show, table
from flexbook.display.own_data import show_fleet_bill, show_traps
from flexbook.plots.charging import by_fleet_size, fleet_day
from flexbook.plots.designs import bars_by_design
from flexbook.plots.staircase import staircases
from flexbook.surveys.argument_checks import require_size
from flexlib import Generator, Load, Market
from flexlib.designs.names import title
from flexlib.extensions import loads_from_sessions
from flexlib.study import builtin_day

require_size("cars", cars, least=1)
require_size("charger_kw", charger_kw, least=0.1)
require_size("seed", seed, whole=True)

# %% tags=["answer"]
# The answer
totals = results.totals()
real = shares(totals.loc[MAIN])
small, large = real.loc[FLEETS[0]], real.loc[FLEETS[-1]]
assert small.at["paper", "cars gain"] > 3
assert (small.loc[["step-cap", "one-price"], "cars gain"] > small.at["paper", "cars gain"]).all()
say(
    """It is worth little for each car, but the mechanism pays far more than it is worth. In California with {scale} times its renewables, {few:,.0f} cars could save the system {worth:.0f} cents each on a working day. The mechanism pays them
    {times:.1f} times that, at the generators' expense. In another month, or with another amount of renewables, the multiple runs from {least:.1f} to {most:.1f}. Our own step cap and one-price rule pay more still.""",
    scale=RENEWABLE_SCALE,
    few=FLEETS[0],
    worth=100 * results.worth_a_car()[FLEETS[0]],
    times=small.at["paper", "cars gain"],
    least=results.by_setting()["cars gain"].min(),
    most=results.by_setting()["cars gain"].max(),
)

# %% [markdown]
# ## One car by hand
#
# A **session** is one visit to a charger. This car arrives at 07:30, leaves at 10:00, and needs 8 kWh
# from a charger of 8 kW. Its baseline is to charge at once, but it may take any power up to the charger's while it is plugged in. It
# shares a market with a village of 100 kW, where the sun comes out at 09:00.

# %%
hours = pd.date_range("2024-05-06 07:00", periods=3, freq="h")
visit = {"arrival": "2024-05-06 07:30", "departure": "2024-05-06 10:00", "energy_kwh": 8}
(car,) = loads_from_sessions(pd.DataFrame([visit], ["car"]), hours, power_kw=8)

units = [  # in $/MWh and MW
    Generator("solar", cost=0, capacity=[0, 0, 0.2]),
    Generator("hydro", cost=10, capacity=0.102),
    Generator("gas", cost=30, capacity=1),
]
village = flexlib.clear(Market(units, [car, Load("village", 0.1)]))

# %% tags=["prose"]
# The car's three hours
account = village.loads.loc["car"]
assert np.allclose([village.saving, village.surplus, account["net_bill"]], [0.16, 4, -4])
say(
    """The car waits for the sun. That spares 4 kWh of gas and 4 kWh of hydro, a saving of
    {saving:$.2f}. But gas now stops, so for two hours the price falls by {fall:$.0f} per MWh on the
    whole village's 100 kW. That is a surplus of {surplus:$.0f}, and
    [the mechanism](../04-mechanism.ipynb) hands it all to the car. Its bill goes from {before:$.2f} to
    {after:$.2f}.

    So **the reward is not tied to the saving**, and the picture shows why.""",
    saving=village.saving,
    fall=(village.baseline.price - village.interim.price).max(),
    surplus=village.surplus,
    before=account["baseline_bill"],
    after=account["net_bill"],
)
show(
    staircases(
        village.baseline,
        village.interim,
        [None, "From 08:00", "From 09:00"],
        prices=True,
        in_kw=True,
    ),
    """Why a small load can be paid far more than it saves. The saving is the green sliver, which is as wide as the car's demand. The surplus is the pink rectangle, which is as wide
    as the whole village's. The hour from 07:00 looks like the first panel.""",
    alt="""Two staircases. In the first, a tiny fall in demand takes the price from the gas step down to the hydro step. The cost saved is a thin sliver, and the surplus
    a wide rectangle. In the second, demand rises a little along solar's step.""",
)

# %% [markdown]
# ## A fleet in California
#
# ACN-Data, by [Lee, Li and Low (2019)](../reference/bibliography.md "lee2019"), records the sessions in two workplace car parks. The records are not part of this book, so the next cell draws
# sessions from [a **fit** of them](../reference/data-and-method.ipynb#The-charging-sessions-are-a-fit).
#
# We scale one day's sessions up to a large fleet, and add it to the day of [the case study](../06-case-study.ipynb). This time the other demand cannot shift, and the costs include
# [fuel](../09b-sensitivity.ipynb#Costs-that-include-fuel). We scale the renewables by less than the paper does, so that nothing is curtailed on this day, and the cars move mostly into hydro power.

# %%
day, renewable_scale = builtin_day(), RENEWABLE_SCALE
notes = []  # on anything in your files that was assumed or left out
sessions, prices = inputs.sessions_and_prices(
    sessions_file,
    prices_file,
    zone,
    seed,
    charger_kw=charger_kw,
    most_days=None,
    on_note=notes.append,
)

one_day = inputs.busiest_day(sessions, moved_to=day.date)
market = on_caiso(day, one_day, cars, renewable_scale, charger_kw)
outcome = flexlib.clear(market)

# %% tags=["prose"]
# The fleet's day
for note in notes:
    say("{note}", note=note)
show(
    fleet_day(outcome, OTHERS),
    """A fleet of {cars:,.0f} cars, from {count} {source}, with the renewables multiplied by {scale}. The shift saves {saving:$,.0f}.
    The surplus is {surplus:$,.0f}, and it arises only where the two prices part.""",
    alt="""Two panels over 24 hours. Above, the fleet's power when it charges at once and under the
    mechanism, which moves it into the cheapest hours. Below, the price before and after, which
    differ in few intervals.""",
    cars=cars,
    count=len(one_day),
    source="fitted sessions" if sessions_file is None else "sessions of your busiest day",
    scale=renewable_scale,
    saving=outcome.saving,
    surplus=outcome.surplus,
)
if sessions_file or prices_file:
    say("At [given prices](../11-own-data.ipynb#Your-fleet), your files come to this.")
    show_fleet_bill(prices, sessions, charger_kw)
    show_traps(traps(prices, sessions, charger_kw))

# %% tags=["numbers"]
# Who gains on this day, under each design
DESIGNS = ["paper", "standard", "step-cap", "one-price"]


def gains_table(rows):
    rows = rows.loc[DESIGNS].rename(index=title, columns={"saving kept": "saving achieved"})
    table(
        rows.rename_axis("gains as multiples of the possible saving"),
        dict.fromkeys(rows.columns[3:], ".0%"),
    )


gains_table(shares(who_gains(market, DESIGNS)))
for sentence in inputs.adjustments(one_day, market.index, charger_kw):
    say(sentence)

# %% [markdown]
# ## The real sessions, on measured days
#
# One day is erratic, since the surplus depends on whether the fleet happens to tip the price over a step. So we ran each working day of May 2019, with that day's real sessions and its measured output. We compare
# the same [four designs](../10b-real-bids.ipynb#What-each-design-achieves) as for the real bids.

# %% tags=["prose"]
# The smallest fleet
daily = results.daily().loc[(*MAIN, FLEETS[0], "paper")]
multiple = shares(daily)["cars gain"]
parties = {
    "cars gain": "The cars",
    "other demand gains": "Other demand",
    "generators gain": "Generators",
}
show(
    bars_by_design(
        small.loc[DESIGNS, list(parties)].rename(columns=parties),
        "Gain, as a multiple of the possible saving",
        "+.1f",
    ),
    "Who gains when {cars:,.0f} cars shift. They are scaled up from {sessions:,.0f} real sessions on {days} days.",
    alt="""Three panels of bars. In the standard market the cars gain about what they save, and the other demand gains over twice that. Under the other three designs the cars gain about five times the saving. The generators lose under all four.""",
    cars=FLEETS[0],
    sessions=daily["sessions"].sum(),
    days=len(daily),
)
assert small.at["paper", "cars that lose"] == 0
say(
    """Prices fall under every design, and that fall is larger than the saving. The standard market leaves it to the other demand, which rides free. The mechanism gives it to the cars, just as the paper intends.
    As a result, {negative:.0%} of them get a negative bill.

    The pay is also very uneven. On the best day the cars get {most:.0f} times the possible saving, and on {lean} days they get no more than that saving.""",
    negative=small.at["paper", "cars with a negative bill"],
    most=multiple.max(),
    lean=(multiple < 1.005).sum(),
)

# %% [markdown]
# ### From a hundred thousand cars to millions

# %% tags=["prose"]
# Larger fleets
show(
    by_fleet_size(real.query("design in @DESIGNS")),
    """The same month with larger fleets. The largest needs a peaker at its baseline, and turning that off makes a great fall in price. We assume that the peaker costs {peaker:$.0f} per MWh.""",
    alt="""Two panels against the number of cars. Left, the share of the saving achieved falls with size
    under the paper's mechanism, and less under the step cap and one price. Right, the cars' gain
    under those three is several times the saving at every size, while in the standard market it is mostly
    near one or below.""",
    peaker=PEAKER.cost.item(),
)
middle = real.loc[3_000_000]
assert real.xs("paper", level="design")["saving kept"].is_monotonic_decreasing
assert (real.drop("standard", level="design")["cars that lose"] == 0).all()
say(
    """A large fleet soon uses up the lowest step. With {many:.0f} million cars, the mechanism achieves only {kept:.0%} of the possible saving. But a large fleet also needs its protection.
    With three million cars in the standard market, {hurt:.0%} of them pay more than if none had offered to shift. Under the other designs none does.""",
    many=FLEETS[-1] / 1e6,
    kept=large.at["paper", "saving kept"],
    hurt=middle.at["standard", "cars that lose"],
)

# %% [markdown]
# Take these figures with care. Our supply has only a few price steps, and with many small ones we would expect a steadier surplus. Most of these cars charge at work by day. And we let the operator know
# every departure in advance.
#
# <!-- anchor: shift-cost -->
# ## When shifting costs something
#
# In the paper a load does not mind when it runs. A real load may lose some money on each MWh that it moves. If it bids that `shift_cost`, then
# [all of Theorem 4.3 still holds](11-further-results.ipynb#The-theorem-with-a-cost-of-shifting). But such a cost, or a limit on how long the load can wait,
# [can take away most of the saving](11-further-results.ipynb#The-paper's-day,-with-a-cost-or-a-limit), under any design.
#
# ## Exercise
#
# In the village, give the hydro plant 99 kW instead of 102. The car makes the same shift. What is its bill?

# %% tags=["solution"]
# Solution
less_hydro = [units[0], Generator("hydro", cost=10, capacity=0.099), units[2]]
drier = flexlib.clear(Market(less_hydro, village.market.loads))
assert drier.saving > village.saving
assert np.isclose(drier.surplus, 0)
say(
    """It is {bill:$.2f}. Gas still runs, so no price falls and there is no surplus. The car now saves the
    system more, {saving:$.2f}, and gets {less:$.0f} less for it.""",
    bill=drier.loads.at["car", "net_bill"],
    saving=drier.saving,
    less=drier.loads.at["car", "net_bill"] - account["net_bill"],
)
