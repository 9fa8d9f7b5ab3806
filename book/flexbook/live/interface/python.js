// The market on the page, as a program for flexlib.

import { isProfile, SIDES } from "./bids.js";
import { DESIGNS } from "./words.js";

const literal = (value) =>
  Array.isArray(value) ? `[${value.map(literal).join(", ")}]` : JSON.stringify(value);

/** A preset with `source` has code that defines its profiles, and their keys are expressions. */
function expression(quantity, { source, profiles }) {
  if (!isProfile(quantity)) return literal(quantity);
  const profile = source ? quantity.profile : `np.array(${literal(profiles[quantity.profile])})`;
  return quantity.times === 1 ? profile : `${quantity.times} * ${profile}`;
}

export function asPython({ preset, bids }) {
  const calls = (side, maker) =>
    bids[side].map((bidder) => {
      const quantities = Object.keys(SIDES[side].quantities).map(
        (key) => `${key}=${expression(bidder[key], preset)}`,
      );
      return `        ${maker}(${literal(bidder.name)}, ${quantities.join(", ")}),`;
    });
  return `import numpy as np
import pandas as pd

import flexlib
from flexlib import Generator, Load, Market
${preset.source}
alpha = ${bids.alpha}  # each load offers this share of its room


def load(name, baseline, down, up):
    lower = np.maximum(0, baseline - alpha * np.asarray(down))
    return Load(name, baseline, lower, upper=baseline + alpha * np.asarray(up))


market = Market(
    generators=[
${calls("generators", "Generator").join("\n")}
    ],
    loads=[
${calls("loads", "load").join("\n")}
    ],
    interval_hours=${preset.hours},
    index=range(1, ${bids.intervals + 1}),
)
designs = ${literal(Object.keys(DESIGNS))}
outcomes = {design: flexlib.clear(market, design=design) for design in designs}
first = outcomes[designs[0]]


def show(title, rows, baseline=None):
    table = pd.DataFrame({design: rows(outcome) for design, outcome in outcomes.items()})
    if baseline is not None:
        table.insert(0, "baseline", baseline)
    print(title, (table.round(2) + 0.0).to_string(), "", sep="\\n")


def totals(outcome):
    return {
        "Loads": outcome.gains["loads"],
        "Generators": outcome.gains["generators"],
        "Saving": outcome.saving,
        "Loads hurt": (outcome.losers["side"] == "loads").sum(),
    }


show("Gain of", totals)
show("Bills", lambda o: o.loads["net_bill"], first.loads["baseline_bill"])
show("The loads' gains", lambda o: o.loads.eval("baseline_bill - net_bill"))
show("Profits", lambda o: o.generators["profit"], first.generators["baseline_profit"])
show("The generators' gains", lambda o: o.generators.eval("profit - baseline_profit"))
`;
}
