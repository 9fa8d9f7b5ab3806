// A market on one bus, and its merit order.
//
// A market is { hours, cost, capacity, baseline, lower, upper }. `hours` is the length of an
// interval. The next two are tables of the generators, in $/MWh and MW, and the last three are
// tables of the loads, in MW. Costs are linear.

import { clip, series, totals } from "./arrays.js";

// flexlib's tolerances, relative to the peak of demand and to the size of the prices.
export const POWER_TOLERANCE = 1e-8;
export const PRICE_TOLERANCE = 1e-9;

export const peak = (market) => Math.max(...totals(market.baseline)) || 1;

/** The MW on offer in interval t for at most `price`. */
export function offered({ cost, capacity }, t, price) {
  let supply = 0;
  for (let i = 0; i < cost.length; i++) {
    if (cost[i][t] <= price) supply += capacity[i][t];
  }
  return supply;
}

/** The cheapest outputs that add up to `total`. Generators of equal cost share by capacity. */
export function cheapestGeneration({ cost, capacity }, total) {
  return cost.map((own, i) =>
    series(total.length, (t) => {
      let cheaper = 0;
      let equal = 0;
      for (let other = 0; other < cost.length; other++) {
        if (cost[other][t] < own[t]) cheaper += capacity[other][t];
        if (cost[other][t] === own[t]) equal += capacity[other][t];
      }
      return equal > 0 ? capacity[i][t] * clip((total[t] - cheaper) / equal, 0, 1) : 0;
    }),
  );
}

/** The first interval whose baseline cannot be served, with its MW; null if there is none. */
export function shortfall(market) {
  const needed = totals(market.baseline);
  const supply = totals(market.capacity);
  const tolerance = POWER_TOLERANCE * peak(market);
  const t = needed.findIndex((demand, at) => demand > supply[at] + tolerance);
  return t < 0 ? null : { interval: t, needed: needed[t], supply: supply[t] };
}
