# %% [markdown]
# (data-and-method)=
# # Data and method
#
# Where the book's inputs come from, and which of them are fits or assumptions. We found neither the authors'
# code nor their load data.

# %% tags=["parameters", "remove-cell"]
scenario = "stated"

# %% tags=["remove-cell"]
import pandas as pd

from flexlib import problem
from flexlib.claims import checks
from flexlib.figures.notebook import number, quote, table
from flexlib.study import build_market, builtin_day, load_scenario, market, measures, run_study
from flexlib.study.fit import CURVES, read_fit
from flexlib.study.stored import read_results

fit, day, settings = read_fit(), builtin_day(), load_scenario(scenario)
quote(
    numbers=sum(len(fit[name]["coefficients"]) for name in CURVES) + len(fit["capacity"]),
    swing=(market.SWING, ".0%"),
    waves=market.WAVES,
    power=f"{problem.POWER_TOLERANCE:g}",
    price=f"{problem.PRICE_TOLERANCE:g}",
    verdict=f"{checks.TOLERANCE:g}",
    widest=problem.WIDEST_BAND,
)

# %% [markdown]
# ## Measured days
#
# CAISO publishes generation by fuel every five minutes. We used copies of its daily files for 2020, kept in the
# public repository `Sifdone/DataMining-Project-2022` on GitHub. The South Australian weeks are from OpenNEM, as
# kept in `GeoffRussell/SouthAustralianPower`. None of these files is part of this project; only results computed
# from them are.
#
# Following §5.1, *renewables* are solar, wind, geothermal, biomass, biogas and small hydro, each cut off below at
# zero. Batteries are left out. Demand is the sum of the resources, and each conventional one may run from zero to
# its maximum of that day. {ref}`files` has the rules for gaps and bad readings.
#
# (built-in-day)=
# ## The built-in day is a fit
#
# So that the book builds without those files, it carries a fit of 2 July 2020 in {glue:text}`numbers` numbers: a
# least-squares cubic spline with hourly knots for demand and for renewable output, and each other resource's
# maximum. `flexlib fit` makes it from the measured file. These are its errors, before scaling.

# %% tags=["remove-input"]
errors = {
    name: {
        "mean (MW)": getattr(day, name).mean(),
        "root-mean-square error (MW)": fit[name]["rms_error"],
        "largest error (MW)": fit[name]["largest_error"],
    }
    for name in CURVES
}
table(pd.DataFrame(errors).T, ",.0f")

measured = read_results("table-1").set_index(["scenario", "total"]).loc[settings.name]
fitted = measures.table_as_printed(run_study(day, settings))
gaps = [
    fitted.loc[cell] / measured.loc[cell] - 1
    for cell in (*measures.INDEPENDENT_TOTALS, ("flexibility_payment", "flexible"))
]
assert max(map(abs, gaps[:-1])) < 0.005
quote(worst=(max(map(abs, gaps[:-1])), ".2%"), surplus_gap=(-gaps[-1], ".0%"))

# %% [markdown]
# On the five independent totals of Table 1 the fit is within {glue:text}`worst` of the measured day. The surplus is
# less certain, because it turns on a few intervals in which the price steps: the fit's is
# {glue:text}`surplus_gap` lower.
#
# ## The costs are estimates
#
# The paper takes variable operating and maintenance costs from the US Energy Information
# Administration's *Annual Energy Outlook 2021*, and does not
# print them. We did not have that table. Ours are **unconfirmed estimates**, guided by second-hand figures from the
# editions before and after, which `data/costs.toml` lists. Imports cost the mean of the four conventional resources,
# as in the paper. All leave out fuel, so prices are far below real ones; {ref}`sensitivity` adds it.

# %% tags=["remove-input"]
offers = {
    bid.name: number(bid.cost.item(), "$.3f") for bid in build_market(day, settings).generators
}
table(pd.DataFrame([offers], ["per MWh"]))

# %% [markdown]
# ## The loads are simulated
#
# Each load's share of demand is in proportion to $\exp(\text{noise} \times z_{j,t})$. Here $z$ is a seeded sum of
# {glue:text}`waves` daily harmonics with unit variance, so the loads are smooth and add up to the demand exactly. A
# flexible load may move either way by this fraction of its baseline, at hour $h$:
#
# $$ \text{amplitude} \times \Big(1 + s \cos \frac{2\pi\,(h - \text{phase})}{24}\Big), $$
#
# with a swing $s$ of {glue:text}`swing`. The paper says only that its bounds are sinusoidal.

# %% tags=["remove-input"]
origins = {
    "renewable_scale": "§5.1",
    "loads": "§5.1",
    "flexible_share": "§5.1",
    "flexibility_price": "§5.1 names the design; the norm is our assumption",
    "amplitude": "a fit to §5.2's re-dispatch of about 10%",
    "phase": "an assumption",
    "noise": "an assumption",
    "seed": "arbitrary",
}
rows = {name: [number(getattr(settings, name), "g"), origin] for name, origin in origins.items()}
table(pd.DataFrame(rows, ["value", "source"]).T.rename_axis("setting"))

# %% [markdown]
# That is the `stated` scenario. {ref}`table-1-accounted` describes the `calibrated` one.
#
# (stored-results)=
# ## Stored results
#
# Whatever the book shows of measured days is read from small files in `data/results`, each with a digest of its
# input values. `data/README.md` lists them. `make results` rebuilds them from the days in the folder that
# `FLEXLIB_DATA` names, or else in the cache that `flexlib fetch` fills. Tests recompute them where the days are at
# hand, and otherwise skip and say so.
#
# ## Tolerances
#
# All are relative, so a market has the same prices in kW as in GW. An output counts as zero below
# {glue:text}`power` of peak demand. Two prices count as equal within {glue:text}`price` of the largest one in use.
# `flexlib.verify` fails a claim whose margin is below −{glue:text}`verdict`. In {ref}`the tie rule <who-is-paid>`, an
# upper bound above {glue:text}`widest` times peak demand, and out of the load's reach, counts as that high.
#
# The problems are stated in CVXPY {cite:p}`diamond2016` and solved by HiGHS and Clarabel. Quadratic problems always go
# to Clarabel, because HiGHS stalls on their ties. There the two routes of {ref}`speed` are tested equal to four
# decimals on small markets, and to five with linear costs.
