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
print(flexlib.compare(market, ${literal(Object.keys(DESIGNS))}))
`;
}
