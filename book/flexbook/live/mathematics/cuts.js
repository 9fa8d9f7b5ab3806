// All cheapest dispatches, by bisection on the price with one maximum flow for each step.
//
// Guess a price, and let each interval use only the supply offered at that price. Shift as much of
// the excess demand as the loads' bands allow. What is then cut off from spare supply has a higher
// price. A load sits at a bound wherever it links the two sides, so each side goes on alone.

import { minus, series, totals } from "./arrays.js";

const CUT_OFF = -1;

/** The loads' shifts from their baselines, each between `low` and `high`, as a flow. */
class Flow {
  constructor(low, high, crumb) {
    this.low = low.map((values) => values.slice());
    this.high = high.map((values) => values.slice());
    this.shift = low.map((values) => new Float64Array(values.length));
    this.crumb = crumb; // MW that count as rounding error
  }

  /** How many moves lead from each interval, and by way of each load, to spare supply. */
  distances(excess) {
    const { low, high, shift, crumb } = this;
    const ofInterval = new Int32Array(excess.length).fill(CUT_OFF);
    const ofLoad = new Int32Array(shift.length).fill(CUT_OFF);
    const queue = [...excess.keys()].filter((t) => excess[t] < -crumb);
    for (const t of queue) ofInterval[t] = 0;
    for (const into of queue) {
      for (let j = 0; j < shift.length; j++) {
        if (ofLoad[j] !== CUT_OFF || high[j][into] - shift[j][into] <= crumb) continue;
        ofLoad[j] = ofInterval[into] + 1;
        for (let t = 0; t < excess.length; t++) {
          if (ofInterval[t] !== CUT_OFF || shift[j][t] - low[j][t] <= crumb) continue;
          ofInterval[t] = ofLoad[j];
          queue.push(t);
        }
      }
    }
    return { ofInterval, ofLoad };
  }

  /** One phase of Dinic's method: move excess along shortest paths until all are blocked. */
  push(excess, { ofInterval, ofLoad }) {
    const { low, high, shift, crumb } = this;
    const nextLoad = new Int32Array(excess.length);
    const nextInterval = new Int32Array(shift.length);

    // Each of the two returns the MW, up to `amount`, for which it found a place.
    function passOn(t, amount) {
      if (ofInterval[t] === 0) {
        const taken = Math.min(amount, -excess[t]);
        excess[t] += taken;
        return taken;
      }
      let left = amount;
      for (; nextLoad[t] < shift.length; nextLoad[t]++) {
        const j = nextLoad[t];
        const room = shift[j][t] - low[j][t];
        if (ofLoad[j] !== ofInterval[t] || room <= crumb) continue;
        const moved = place(j, Math.min(left, room));
        shift[j][t] -= moved;
        left -= moved;
        if (left <= crumb) break;
      }
      return amount - left;
    }

    function place(j, amount) {
      let left = amount;
      for (; nextInterval[j] < excess.length; nextInterval[j]++) {
        const t = nextInterval[j];
        const room = high[j][t] - shift[j][t];
        if (ofInterval[t] !== ofLoad[j] - 1 || room <= crumb) continue;
        const moved = passOn(t, Math.min(left, room));
        shift[j][t] += moved;
        left -= moved;
        if (left <= crumb) break;
      }
      return amount - left;
    }

    for (let t = 0; t < excess.length; t++) {
      if (ofInterval[t] > 0 && excess[t] > crumb) excess[t] -= passOn(t, excess[t]);
    }
  }

  /** Which intervals stay cut off if each may take a total shift of `room`. Fixes the cut. */
  split(room) {
    const excess = minus(totals(this.shift), room);
    let reach = this.distances(excess);
    while (excess.some((mw, t) => mw > this.crumb && reach.ofInterval[t] !== CUT_OFF)) {
      this.push(excess, reach);
      reach = this.distances(excess);
    }
    const dearer = Array.from(reach.ofInterval, (distance) => distance === CUT_OFF);
    this.shift.forEach((shift, j) => {
      const dearLoad = reach.ofLoad[j] === CUT_OFF;
      for (let t = 0; t < shift.length; t++) {
        if (dearer[t] === dearLoad) continue;
        this.low[j][t] = shift[t];
        this.high[j][t] = shift[t];
      }
    });
    return dearer;
  }
}

/**
 * The bounds that leave exactly the cheapest dispatches: `low` and `high` for each load's shift,
 * `least` and `most` for each interval's total shift.
 *
 * `offers` are the distinct costs in rising order. `roomAt(t, price)` is the total shift that
 * interval t can take at a price, and `scale` the size of the market in MW.
 */
export function narrowToCheapest(low, high, offers, roomAt, scale) {
  const flow = new Flow(low, high, 1e-14 * scale);
  const levels = [-Infinity, ...offers];
  const room = (level) => series(level.length, (t) => roomAt(t, levels[level[t]]));

  // Each interval's price is over the level `below` and at most the level `above`.
  const below = new Int32Array(low[0].length);
  const above = below.map(() => offers.length);
  while (above.some((level, t) => level - below[t] > 1)) {
    const middle = above.map((level, t) => Math.ceil((below[t] + level) / 2));
    flow.split(room(middle)).forEach((dearer, t) => {
      if (dearer && middle[t] < above[t]) below[t] = middle[t];
      else above[t] = middle[t];
    });
  }
  return { low: flow.low, high: flow.high, least: room(below), most: room(above) };
}
