// Problem (1): the cheapest dispatch, with ties shared pro rata, and its least prices.

import { clip, minus, series, sum, totals } from "./arrays.js";
import { narrowToCheapest } from "./cuts.js";
import { cheapestGeneration, offered, peak } from "./market.js";
import { leastPrice } from "./prices.js";
import { proRata } from "./ties.js";

// In peaks of demand. As in flexlib, a wider band is cut to a size that still never binds.
const WIDEST_BAND = 1000;

/** The loads that have room to go down somewhere and up somewhere, by position. */
export function movers({ baseline, lower, upper }) {
  return [...baseline.keys()].filter(
    (j) =>
      baseline[j].some((mw, t) => lower[j][t] < mw) &&
      baseline[j].some((mw, t) => upper[j][t] > mw),
  );
}

function cheapestDemand({ market, lower, upper, ceiling }) {
  const { baseline } = market;
  const demand = [...baseline];
  const moving = movers({ baseline, lower, upper });
  if (!moving.length) return demand;

  const low = moving.map((j) => minus(lower[j], baseline[j]));
  const high = moving.map((j) => minus(upper[j], baseline[j]));
  const width = high.map((values, k) => minus(values, low[k]));
  const total = totals(baseline);
  const offers = [...new Set(market.cost.flatMap((own) => [...new Set(own)]))].sort(
    (a, b) => a - b,
  );
  const roomAt = (t, price) => Math.min(offered(market, t, price), ceiling[t]) - total[t];
  const scale = peak(market);
  const shift = proRata(narrowToCheapest(low, high, offers, roomAt, scale), width, scale);
  moving.forEach((j, k) => {
    demand[j] = series(total.length, (t) =>
      clip(baseline[j][t] + shift[k][t], lower[j][t], upper[j][t]),
    );
  });
  return demand;
}

/**
 * The `demand`, `generation` and `price` of a market whose baseline can be served.
 *
 * `lower` and `upper` bound the loads (1e), and `ceiling` the total demand of each interval (9a).
 */
export function dispatch(market, { lower, upper, ceiling }) {
  const widest = WIDEST_BAND * peak(market);
  const problem = {
    market,
    lower,
    upper: upper.map((own, j) => {
      const reach = Math.max(widest, 2 * sum(market.baseline[j]));
      return series(own.length, (t) => Math.min(own[t], reach));
    }),
    ceiling: ceiling ?? series(lower[0].length, () => Infinity),
  };
  const demand = cheapestDemand(problem);
  const generation = cheapestGeneration(market, totals(demand));
  return { demand, generation, price: leastPrice(problem, generation, demand) };
}
