// The tie rule: among the cheapest dispatches, the one with the least Σ shift² / width.
//
// At that optimum each shift is width × (pull of its load − push of its interval), clipped to its
// bounds. Given the pulls, each interval finds its own push. Newton's method then sets the pulls so
// that each load's shifts add up to zero.

import { clip, dot, series, solveLinear, sum, transposed } from "./arrays.js";

const MOST_STEPS = 500;

const negated = (values) => series(values.length, (k) => -values[k]);
const size = (values) => values.reduce((total, value) => total + Math.abs(value), 0);

/** The shifts of one load over the intervals, or of one interval over the loads. */
class Line {
  constructor(low, high, width) {
    this.low = low;
    this.high = high;
    this.width = width;
  }

  shift(k, force) {
    return clip(this.width[k] * force, this.low[k], this.high[k]);
  }

  total(forces) {
    let total = 0;
    for (let k = 0; k < forces.length; k++) total += this.shift(k, forces[k]);
    return total;
  }

  /** The level to take off every force so that the shifts add up to `target`, within `exact`. */
  level(forces, target, start, exact) {
    const { low, high, width } = this;
    const reachable = clip(target, sum(low), sum(high));
    // No shift exceeds its width, so beyond these two levels all are at a bound.
    let under = Infinity;
    let over = -Infinity;
    for (let k = 0; k < forces.length; k++) {
      under = Math.min(under, forces[k] - 1);
      over = Math.max(over, forces[k] + 1);
    }
    let level = start;
    for (let attempt = 0; attempt < 100; attempt++) {
      let surplus = -reachable;
      let slope = 0;
      let magnitude = 0;
      for (let k = 0; k < forces.length; k++) {
        const wish = width[k] * (forces[k] - level);
        const shift = clip(wish, low[k], high[k]);
        surplus += shift;
        magnitude += Math.abs(shift);
        if (shift === wish) slope += width[k];
      }
      if (Math.abs(surplus) <= exact + 1e-15 * (magnitude + slope * Math.abs(level))) break;
      if (surplus > 0) under = level;
      else over = level;
      const newton = level + surplus / slope;
      level = under < newton && newton < over ? newton : (under + over) / 2;
    }
    return level;
  }
}

function lines(low, high, width) {
  return low.map((_, k) => new Line(low[k], high[k], width[k]));
}

/** The change of the pulls that would make up each load's `lack` if no bound came or went. */
function newtonStep(loads, intervals, { pull, push, lack }) {
  const widths = loads.map((load) => sum(load.width) || 1);
  const worst = Math.max(...lack.map((mw, j) => Math.abs(mw) / widths[j]));
  const damping = clip(0.1 * worst, 1e-11, 1e-3);
  const matrix = loads.map((_, j) =>
    series(pull.length, (k) => (k === j ? damping * widths[j] : 0)),
  );
  intervals.forEach(({ low, high, width }, t) => {
    const free = [];
    let freeWidth = 0;
    for (let j = 0; j < pull.length; j++) {
      const wish = width[j] * (pull[j] - push[t]);
      if (wish <= low[j] || wish >= high[j]) continue;
      free.push(j);
      freeWidth += width[j];
      matrix[j][j] += width[j];
    }
    if (push[t] === 0) return;
    // The interval's total is at a limit, so what one load adds there the others give up.
    for (const j of free) {
      for (const k of free) matrix[j][k] -= (width[j] * width[k]) / freeWidth;
    }
  });
  return solveLinear(matrix, lack);
}

/** The table of shifts that the tie rule picks within the bounds of `narrowToCheapest`. */
export function proRata({ low, high, least, most }, bandWidth, scale) {
  const width = low.map((own, j) =>
    series(own.length, (t) => (own[t] < high[j][t] ? bandWidth[j][t] : 0)),
  );
  const loads = lines(low, high, width);
  const intervals = lines(...[low, high, width].map(transposed));
  const exact = 1e-15 * scale;
  const enough = 1e-13 * scale * (1000 + loads.length + intervals.length);

  /** Each load's pull that keeps its energy at these pushes. */
  function balancedPull({ pull, push }, within) {
    const forces = negated(push);
    return series(pull.length, (j) => -loads[j].level(forces, 0, -pull[j], within));
  }

  /** The intervals' answer to these pulls, and the energy that each load then lacks. */
  function respond(pull, lastPush) {
    const lack = new Float64Array(pull.length);
    const push = series(intervals.length, (t) => {
      const wanted = intervals[t].total(pull);
      const target = clip(wanted, least[t], most[t]);
      const level = target === wanted ? 0 : intervals[t].level(pull, target, lastPush[t], exact);
      for (let j = 0; j < pull.length; j++) lack[j] -= intervals[t].shift(j, pull[j] - level);
      return level;
    });
    return { pull, push, lack };
  }

  /** The dual is concave, so a step is shortened until the slope at its end is not negative. */
  function advance(from, step) {
    const slope = dot(from.lack, step);
    let length = 1;
    for (let attempt = 0; attempt < 60; attempt++) {
      const pull = series(step.length, (j) => from.pull[j] + length * step[j]);
      const next = respond(pull, from.push);
      const nextSlope = dot(next.lack, step);
      if (nextSlope >= 0 || size(next.lack) < size(from.lack) / 4) return next;
      length *= clip(slope / (slope - nextSlope), 0.25, 0.9);
    }
    return from;
  }

  let point = { pull: new Float64Array(loads.length), push: new Float64Array(intervals.length) };
  for (let count = 0; count < MOST_STEPS; count++) {
    point = respond(balancedPull(point, exact), point.push);
    if (size(point.lack) <= enough) {
      // The loads have the last word, so that even the smallest keeps its exact energy.
      const pull = balancedPull(point, 0);
      const { push } = point;
      return loads.map((load, j) => series(push.length, (t) => load.shift(t, pull[j] - push[t])));
    }
    point = advance(point, newtonStep(loads, intervals, point));
  }
  throw new Error("the tie rule did not converge");
}
