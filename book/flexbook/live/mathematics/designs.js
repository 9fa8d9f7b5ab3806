// Four designs. Each gives a dispatch, and each load's bill and each generator's revenue in dollars.

import { clip, dot, minus, series, sum, totals } from "./arrays.js";
import { dispatch } from "./dispatch.js";
import { offered, POWER_TOLERANCE, PRICE_TOLERANCE, peak } from "./market.js";

export const ROUNDS = 16;

/** What each bidder's MW come to at a price, in dollars. */
const worth = (market, price, table) => table.map((mw) => dot(price, mw) * market.hours);

const costsOf = (market, { generation }) =>
  generation.map((mw, i) => dot(market.cost[i], mw) * market.hours);

const withProfits = (market, result) => ({
  ...result,
  profits: minus(result.revenues, costsOf(market, result)),
});

/** Everyone trades everything at the prices of one dispatch. */
function atOwnPrices(market, result) {
  return {
    ...result,
    bills: worth(market, result.price, result.demand),
    revenues: worth(market, result.price, result.generation),
  };
}

/** Settle each dispatch's change from the one before at its own prices. */
function inTurn(market, baseline, dispatches) {
  const added = (dollars, price, after, before) =>
    dollars.map((held, k) => held + dot(price, minus(after[k], before[k])) * market.hours);
  return dispatches.reduce(
    (last, next) => ({
      ...next,
      bills: added(last.bills, next.price, next.demand, last.demand),
      revenues: added(last.revenues, next.price, next.generation, last.generation),
    }),
    baseline,
  );
}

/** Problem (1) with only this share of each load's room. */
function withShare(market, share) {
  const narrowed = (bounds) =>
    market.baseline.map((own, j) =>
      series(own.length, (t) => own[t] + share * (bounds[j][t] - own[t])),
    );
  return dispatch(market, { lower: narrowed(market.lower), upper: narrowed(market.upper) });
}

/** The cheap intervals 𝒯, and the MW that are `spare` in each at the lowest baseline price. */
function cheapSupply(market, price) {
  const equal = PRICE_TOLERANCE * (Math.max(...price.map(Math.abs)) || 1);
  const lowest = Math.min(...price) + equal;
  const cheap = Array.from(price, (own) => own <= lowest);
  const tolerance = POWER_TOLERANCE * peak(market);
  const spare = totals(market.baseline).map((total, t) => {
    const left = offered(market, t, lowest) - total;
    return cheap[t] && left > tolerance ? left : 0;
  });
  return { cheap, spare };
}

/** The mechanism of §4.1, with the flexibility price of least 2-norm (§4.3.1). */
function mechanism(market, baseline) {
  const { cheap, spare } = cheapSupply(market, baseline.price);
  const before = totals(market.baseline);
  const choose = (inCheap, elsewhere) =>
    inCheap.map((own, j) => series(own.length, (t) => (cheap[t] ? own[t] : elsewhere[j][t])));
  const ceiling = before.map((total, t) => (cheap[t] ? total + spare[t] : Infinity));
  const interim = dispatch(market, {
    ceiling, // (9a)
    lower: choose(market.baseline, market.lower), // (9b)
    upper: choose(market.upper, market.baseline), // (9c)
  });

  const after = totals(interim.demand);
  const tolerance = POWER_TOLERANCE * peak(market);
  const shifted = minus(after, before).map((mw) =>
    Math.abs(mw) > tolerance ? mw * market.hours : 0,
  );
  const moves = Math.min(...shifted) < 0 && Math.max(...shifted) > 0;
  const fall = minus(baseline.price, interim.price);
  const surplus = moves ? dot(fall, after) * market.hours : 0; // Definition 4.1
  const perSquare = moves ? surplus / dot(shifted, shifted) : 0;
  const flexibilityPrice = shifted.map((mwh) => perSquare * mwh);

  const shifts = interim.demand.map((mw, j) => minus(mw, market.baseline[j]));
  const payments = worth(market, flexibilityPrice, shifts);
  const energyBills = worth(market, baseline.price, interim.demand);
  return {
    ...interim,
    bills: energyBills.map((bill, j) => bill - payments[j]), // Definition 4.2
    revenues: worth(market, interim.price, interim.generation),
    energyBills,
    flexibilityPrice,
    surplus,
    cheap,
    spare,
    ceiling,
  };
}

/** As in flexlib, a loss counts from a cent, or a millionth of the load's stake if that is less. */
function leastLosses(market, prices) {
  const dearest = Math.max(...prices.map(Math.abs)) || 1;
  const smallest = 1e-9 * peak(market);
  return market.baseline.map((own) => {
    const stake = dearest * Math.max(sum(own), smallest) * market.hours;
    return clip(0.01, 1e-8 * stake, 1e-6 * stake);
  });
}

/** An outcome with its `saving`, each party's gain over the baseline, and each load's MWh moved. */
function withGains(market, baseline, outcome) {
  const spared = minus(costsOf(market, baseline), costsOf(market, outcome));
  const loadGains = outcome.bills.map((bill, j) => baseline.bills[j] - bill);
  const leastLoss = leastLosses(market, [...baseline.price, ...outcome.price]);
  const settled = withProfits(market, outcome);
  return {
    ...settled,
    saving: sum(spared),
    loadGains,
    loses: loadGains.map((gain, j) => gain < -leastLoss[j]),
    generatorGains: Array.from(minus(settled.profits, baseline.profits)),
    moved: outcome.demand.map(
      (mw, j) => (sum(minus(mw, market.baseline[j]).map(Math.abs)) / 2) * market.hours,
    ),
  };
}

/** The `baseline` of a market, and its `outcomes` under flexlib's names for the designs. */
export function compare(market) {
  const baseline = withProfits(market, atOwnPrices(market, withShare(market, 0)));
  const standard = dispatch(market, market);
  const earlier = Array.from({ length: ROUNDS - 1 }, (_, k) => withShare(market, (k + 1) / ROUNDS));
  const settled = (outcome) => withGains(market, baseline, outcome);
  return {
    baseline,
    outcomes: {
      standard: settled(atOwnPrices(market, standard)),
      paper: settled(mechanism(market, baseline)),
      "two-settlement": settled(inTurn(market, baseline, [standard])),
      rounds: settled(inTurn(market, baseline, [...earlier, standard])),
    },
  };
}
