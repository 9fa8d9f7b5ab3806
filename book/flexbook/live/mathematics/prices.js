// The price (2): the least optimal dual of the balance (1b), read off an optimal dispatch.
//
// A price is at least the cost of each generator that runs. And if a load could move energy from
// one interval to another, the second is no cheaper than the first. The least prices are the
// floors of the first kind, carried along every chain of moves.

import { series, totals } from "./arrays.js";
import { POWER_TOLERANCE, peak } from "./market.js";

function carried(floor, { market, lower, upper }, demand) {
  const price = floor.slice();
  const slack = market.baseline.map((own) => POWER_TOLERANCE * Math.max(...own));
  let raised = true;
  while (raised) {
    raised = false;
    for (let j = 0; j < demand.length; j++) {
      let dearest = -Infinity;
      for (let t = 0; t < price.length; t++) {
        if (demand[j][t] > lower[j][t] + slack[j]) dearest = Math.max(dearest, price[t]);
      }
      for (let t = 0; t < price.length; t++) {
        if (price[t] >= dearest || demand[j][t] >= upper[j][t] - slack[j]) continue;
        price[t] = dearest;
        raised = true;
      }
    }
  }
  return price;
}

/** Where nothing holds a price up: the cost of the first MW to run, or else the dearest offer. */
function firstOffer({ cost, capacity }, t, tolerance) {
  const here = cost.filter((_, i) => capacity[i][t] > tolerance).map((own) => own[t]);
  if (here.length) return Math.min(...here);
  const anywhere = cost.flatMap((own, i) => [...own].filter((_, at) => capacity[i][at] > 0));
  return anywhere.length ? Math.max(...anywhere) : 0;
}

export function leastPrice(problem, generation, demand) {
  const { market, ceiling } = problem;
  const tolerance = POWER_TOLERANCE * peak(market);
  const total = totals(demand);
  const floor = series(total.length, (t) => {
    let dearest = -Infinity;
    for (let i = 0; i < generation.length; i++) {
      if (generation[i][t] > tolerance) dearest = Math.max(dearest, market.cost[i][t]);
    }
    return dearest;
  });
  const forLoads = carried(floor, problem, demand);
  return series(total.length, (t) => {
    // Where (9a) is tight, its own dual takes up the difference to the loads' price.
    const least = total[t] > ceiling[t] - tolerance ? floor[t] : forLoads[t];
    return least > -Infinity ? least : firstOffer(market, t, tolerance);
  });
}
