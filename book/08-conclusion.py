# %% [markdown]
# <!-- anchor: conclusion -->
# # Conclusion
#
# What should you take from the paper? That the spot price alone is a poor reward for shifting demand, and that a
# small change to the market protects loads from it. Both hold up. How much the change saves is less certain than its
# guarantees, and on a real grid it may be little. This chapter follows §6.

# %% tags=["parameters", "prose"]
# The case study's scenario, for the paper's day
scenario = "stated"

# %% tags=["prose"]
# Set-up
from importlib.util import find_spec

if not find_spec("flexbook"):
    raise ImportError(
        "This chapter needs flexlib. Download its wheel from the book's page 'Running the book', "
        'then run this in a cell, with the name of that file: %pip install "./FILE.whl[chapters]"'
    )

from flexbook.charging import results as charging
from flexbook.display import say
from flexbook.jepx import year as jepx
from flexbook.rts.results import headline, kept, kept_with_curtailment, sampled
from flexbook.surveys.design_years import once_plants_respond
from flexbook.surveys.year import headlines
from flexlib.study import builtin_day, load_scenario, run_study

day = run_study(builtin_day(), load_scenario(scenario))
year, rts, real = headlines(), headline(), jepx.headline()

# %% [markdown]
# ## What the paper shows
#
# **A shift can raise the very price that it chases.** A load that could move more than the cheap supply allows
# carries the dear price into the cheap hours, and pays it on all its energy there.
#
# **The cure has two parts, with separate jobs.** Constraints (9) keep every price from rising, so no load loses.
# The flexibility price then moves the gain from falling prices to the loads that caused it, so none rides free.
#
# **Generators give something up.** They still do best by following the dispatch, and never run at a loss. But their
# profit falls with the price. The authors' view is that a gain in efficiency should go to whoever provides it.
#
# ## What rerunning it adds
#
# **The theorems stand, with the paper's price or with the least dual.** We found no market that breaks them under
# either rule, and some that do once a solver is left to choose among optimal duals.
# [The choice of rule](clarifications.ipynb#1.-Which-price) still moves money, so an operator would have to write it
# down, and [one for ties](clarifications.ipynb#2.-Which-dispatch) with it.
#
# **Offering never hurts a load.** One that offers nothing pays its baseline bill, and one that offers pays no more,
# whatever the others do. The standard market cannot promise that. But at the posted prices a load
# [would often rather take another schedule](clarifications.ipynb#What-step-5-maximises), and it can gain by
# [hiding part of its flexibility](beyond/2-honesty.ipynb#Hiding).

# %% tags=["prose"]
# The day, the year and real bids
stated = year.loc["stated"]
say(
    """**The problem is not confined to small examples, but its size rests on the scenario.** With the
    paper's scaled-up renewables and our estimate of its costs, the standard market raises the loads'
    bill on {hurt:.0f} days of [2020](10-year.ipynb), and by {more:.1%} over the year. With fuel in the
    costs it *lowers* the year's bill by {fuel:.1%}, and with renewables as they were by {plain:.1%}.

    **The paper's day is a good one.** It saves {day:.1%} of generation cost. The year saves {saved:.1%},
    or {unscaled:.1%} with renewables as they were, in data from which the real curtailment is missing. On {no_surplus:.0f} days the surplus is zero, and
    constraints (9) work alone. We could not reproduce Table 1 from the inputs as we read them, though
    [a fit comes close](09-table-1.ipynb).

    **The saving needs a wide lowest step: much spare output at one price.** The case study has one, because all its renewables offer at the same price.
    [Real bids](10b-real-bids.ipynb) seldom do. In a year of Japan's day-ahead auction, the mechanism achieves {floor:.0%} of the possible saving on the
    {floor_days} days when the price falls to its floor. On the other days it achieves {other:.1%}.""",
    hurt=stated["hurt_days"],
    more=stated["standard_bills"],
    fuel=-year.at["with fuel", "standard_bills"],
    plain=-year.at["unscaled", "standard_bills"],
    day=day.saving / day.baseline.cost,
    saved=stated["saved"],
    unscaled=year.at["unscaled", "saved"],
    no_surplus=stated["no_surplus_days"],
    floor=real["floor"],
    floor_days=real["floor_days"],
    other=real["other"],
)

# %% tags=["prose"]
# Real loads
fleet = charging.headline()
say(
    """**The reward is not tied to the saving.** It comes from a fall in price on everyone's demand. So
    {cars:,.0f} cars, scaled up from [real charging sessions](beyond/10-real-loads.ipynb), are paid
    {times:.0f} times what they can save the system, and {negative:.0%} of them get a negative bill.
    In another month, or with another amount of renewables, the multiple runs from {least:.1f} to {most:.1f}.""",
    least=charging.by_setting()["cars gain"].min(),
    most=charging.by_setting()["cars gain"].max(),
    cars=charging.FLEETS[0],
    times=fleet["cars gain"],
    negative=fleet["cars with a negative bill"],
)

# %% [markdown]
# ## What is left open
#
# The paper sets aside start-up costs, ramp limits, congestion, rolling clearing and false baselines, and asks for
# better flexibility prices. A later part of this book, which is not the authors' work, tries each. The promise to
# loads rests on a true baseline and on one fact, that no price rises. A ramp, a full line, a start-up cost or a wrong
# forecast can each undo that fact. A false baseline or a wrong forecast can even leave the market with no outcome.
# [Which guarantees hold where](beyond/6-guarantees.ipynb) has the table, with the repairs.

# %% tags=["prose"]
# The real grid
say(
    """Over [a year on the RTS-GMLC test system](beyond/7-real-grid.ipynb) the mechanism achieves {one_bus:.0%} of
    the possible saving on one bus. On the days with curtailment, which are the paper's case, it achieves {spilt:.0%}.
    With lines, ramps and a battery, and our reading of constraints (9) there, it achieves {grid:.0%}. A generous
    reading, with no guarantee proved, achieves {generous:.0%} on a sample of days.""",
    one_bus=rts.at[("one bus", "paper"), "kept"],
    spilt=kept_with_curtailment(),
    grid=rts.at[("full grid", "paper"), "kept"],
    generous=kept(sampled().query("case == 'full grid'"), "own_hours_saving"),
)

# %% [markdown]
# ## Can one do better?

# %% tags=["prose"]
# Other designs, once plants respond
responded = once_plants_respond()
assert responded["lose"].idxmin() == "paper"
assert jepx.days_lost_to(100)["step-cap"] == 0
say(
    """Not in every respect. The mechanism rewards a false baseline, but
    [so must any design](beyond/2-honesty.ipynb#No-design-is-safe-from-a-false-baseline) that protects loads and pays its way. It also forgoes part of the
    saving, but in some markets so must any such design that pays generators one price.

    [Settling in rounds](beyond/8-designs.ipynb) gives up that one price, and achieves the whole saving with no loser. That holds only while plants offer
    their costs. Once a hundred small plants choose their offers, the loads lose under rounds on {rounds} of {days} sampled days of CAISO and RTS-GMLC. Under the mechanism they lose on {paper},
    the fewest of any design that we tried, although a longer list of lies beats it more often. Against a few large plants, every one of those designs fails.

    So where much output is spare at one price and the other steps are wide, we would use the paper's mechanism. With the many fine steps of real bids we would use
    [our step cap](beyond/8-designs.ipynb#Which-design-when), which lets no price rise either. It achieves {cap:.0%} of the possible saving in Japan, where the mechanism achieves {real:.0%}, and it withstood a hundred plants on all
    the days that we tried there. On a network we would use our one-price rule, although it protects only the demand that buys at any price, and we could test it against responding plants on only five days.""",
    rounds=responded.at["rounds", "lose"],
    days=responded.at["rounds", "days"],
    paper=responded.at["paper", "lose"],
    cap=real["step_cap"],
    real=real["paper"],
)
