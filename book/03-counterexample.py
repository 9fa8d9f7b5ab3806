# %% [markdown]
# (counterexample)=
# # The counterexample
#
# Does a load gain by offering its flexibility to the standard market? Not always. In a market of two
# hours, a load that offers too much sees its bill rise from {glue:text}`bill_before` to
# {glue:text}`bill_after`, although the cost of generation falls. This chapter follows §3 of the paper
# and redraws its Figure 1.

# %% tags=["parameters"]
alpha = 0.75  # the fraction by which the load may move, from 0 to 1
points = 21  # values of α in each plot

# %% tags=["hide-cell"]
import numpy as np
import pandas as pd

import flexlib
from flexlib.claims.ablations import at_raw_duals
from flexlib.claims.markets import counterexample, several_generators
from flexlib.claims.proofs import best_profits
from flexlib.figures.notebook import quote, show, source, table
from flexlib.figures.theory import bills_by_design, figure1
from flexlib.settlement import accounts

alphas = np.linspace(0, 1, points).round(6)

# %% [markdown]
# (theorem-3-1)=
# ## Two hours, one load
#
# One generator can make 3 MW in each hour, at \$1 per MWh in the first and \$2 in the second. One load
# would take 2 MW in each, and offers to move by the fraction $\alpha$. This is the paper's problem (8).

# %% tags=["remove-input"]
source(counterexample)

# %%
results = {a: flexlib.dispatch(counterexample(a)) for a in (0, 0.25, alpha)}

# %% tags=["hide-input"]
rows = {
    f"{a:g}": [*r.demand["load"], *r.price, r.cost, r.bills["load"], r.bills["load"] - r.cost]
    for a, r in results.items()
}
columns = ["first MW", "second MW", "first price", "second price", "cost", "bill", "profit"]
table(pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("α"))

# %% tags=["remove-cell"]
before, after = (flexlib.dispatch(counterexample(a)) for a in (0, 1))
assert after.bills["load"] > before.bills["load"]
assert after.cost < before.cost
quote(bill_before=(before.bills["load"], "$.0f"), bill_after=(after.bills["load"], "$.0f"))

# %% [markdown]
# A small offer helps. The load moves $2\alpha$ MWh to the cheap hour and saves a dollar on each. But at
# $\alpha = 0.5$ the cheap hour is full. Beyond that the load would like to move more and cannot. One
# more MWh in the first hour would now push one of its own back to the second. So the first price jumps
# to \$2, and the load pays that on *all* its energy. The generator keeps the saving and more.
#
# $$
# u(\alpha) = \begin{cases} -6 + 2\alpha & \alpha \le 0.5 \\ -8 & \alpha > 0.5 \end{cases}
# $$


# %%
def formula(a):
    return -6 + 2 * a if a <= 0.5 else -8


solved = {a: -flexlib.dispatch(counterexample(a), solver="HIGHS").bills["load"] for a in alphas}
assert np.allclose(list(solved.values()), [formula(a) for a in alphas])

# %% tags=["remove-cell"]
corners = pd.Series({a: formula(a) for a in (0, 0.5, 0.501, 1)})
show(figure1(pd.Series(solved), corners, jump=0.5), "figure1")

# %% [markdown]
# (figure-1)=
# :::{glue:figure} figure1
# :alt: Utility against alpha. It rises in a straight line from minus 6 at alpha 0 to minus 5 at alpha 0.5, then drops to minus 8 and stays there, below the dotted line of no flexibility.
#
# Our version of the paper's Figure 1. Beyond α = 0.5 the load is worse off than if it had offered nothing.
# :::
#
# :::{admonition} Theorem 3.1
# :class: theorem
# There are markets in which a load that offers flexibility to problem (1) gets a lower utility than at
# its baseline.
# :::
#
# (the-jump)=
# ## At the jump
#
# At exactly $\alpha = 0.5$ the load reaches its own bound just as the generator reaches its capacity.
# The dispatch is unique, but the first price is not.

# %%
at_jump = flexlib.dispatch(counterexample(0.5))
table(at_jump.price_range())

# %% [markdown]
# A solver returns some point of that range, and the load's fate depends on which.

# %% tags=["hide-input", "nbval-ignore-output"]
priced = {name: at_raw_duals(at_jump, name) for name in ("HIGHS", "CLARABEL")}
priced["the least price"] = at_jump
found = {name: [r.price[0], -r.bills["load"]] for name, r in priced.items()}
assert all(1 - 1e-6 <= price <= 2 + 1e-6 for price, _ in found.values())
table(pd.DataFrame.from_dict(found, orient="index", columns=["first price", "utility"]))

# %% [markdown]
# The paper counts $\alpha = 0.5$ among the harmful offers. With the least price, which here agrees
# with its appendix's convention, it is the load's best offer.
#
# (any-alpha)=
# ## It can be worse, and it needs no monopoly
#
# The paper remarks on two variants. First, let the baseline already fill the cheap hour. Then nothing
# can move, and yet *any* offer raises the price. Second, replace the one generator by three, with
# costs that do not change over time, and add homes that cannot shift.

# %% tags=["remove-input"]
source(several_generators)


# %%
def full_from_the_start(a):
    return counterexample(a, baseline=(3, 2))


full, several = (
    pd.DataFrame({a: flexlib.dispatch(build(a)).bills for a in alphas}).T
    for build in (full_from_the_start, several_generators)
)
assert (full["load"].iloc[1:] > full["load"].iloc[0]).all()
assert (several.iloc[-1] > several.iloc[0]).all()

# %% tags=["remove-cell"]
panels = {"A full cheap hour": full["load"], "Three generators: the fleet": several["fleet"]}
show(
    bills_by_design({k: bills.to_frame("standard market") for k, bills in panels.items()}),
    "variants",
)
homes = several["homes"]
quote(homes_before=(homes.iloc[0], "$.0f"), homes_after=(homes.iloc[-1], "$.0f"))

# %% [markdown]
# :::{glue:figure} variants
# :alt: Two panels of a bill against alpha. On the left the bill jumps above the dotted baseline for every alpha above zero. On the right it falls, steps up once, falls again, and then jumps far above the baseline.
#
# Left: every offer hurts. Right: the bill steps up whenever the shift uses up a generator, first
# solar and then hydro.
# :::
#
# The harm spreads. The homes offered nothing, and their bill still rises from
# {glue:text}`homes_before` to {glue:text}`homes_after`. {ref}`It happens on CAISO data too
# <standard-market-hurts>`.
#
# (theorem-3-2)=
# ## Generators have no such trouble
#
# :::{admonition} Theorem 3.2
# :class: theorem
# At the prices of problem (1), no generator can earn more than by producing what it is told to. And
# none makes a loss.
# :::
#
# To check it, we hand each generator the prices and let it choose its own output. That is the paper's
# problem (4).

# %%
market = several_generators(alpha)
standard = flexlib.dispatch(market)
profit = pd.DataFrame(
    {
        "as dispatched": accounts(standard)["profit"],
        "at its own best": best_profits(market, standard.price),
    }
)
assert np.allclose(profit["as dispatched"], profit["at its own best"], atol=1e-6)
assert (profit["as dispatched"] >= 0).all()
table(profit, "$.2f")

# %% [markdown]
# The two sides differ in what happens if they stay out. A generator that stays out earns nothing,
# whatever the price. A load that keeps its flexibility to itself still buys its energy, at the
# *baseline's* prices, and those may be better. {ref}`proofs` has the proof.
#
# ## Exercise
#
# Give the load a baseline of 2.7 MW in the first hour. Up to which $\alpha$ is an offer safe?

# %% tags=["hide-cell", "solution"]
limit = (3 - 2.7) / 2
bills = [
    flexlib.dispatch(counterexample(a, baseline=(2.7, 2))).bills["load"]
    for a in (0, limit - 0.001, limit + 0.001)
]
assert bills[1] < bills[0] < bills[2]
print(f"Until the 2α MW that can leave the second hour fill the first: α = {limit:.2f}.")
print(
    "The bill is ${:.2f} with no offer, ${:.2f} just below and ${:.2f} just above.".format(*bills)
)
