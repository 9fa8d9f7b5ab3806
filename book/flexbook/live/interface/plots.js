// The dispatch and the prices over time, as SVG.

import { totals } from "../mathematics/arrays.js";
import { drawFrame, powerUnit } from "./chart.js";
import { areaKey, element, lineKey, shape, swatch } from "./dom.js";
import { amount } from "./words.js";

/** Pairs of a place along the intervals and its label: each hour's number, or a few times. */
function timeTicks(intervals, hours) {
  if (hours === 1 && intervals <= 8) {
    const prefix = intervals <= 3 ? "hour " : "";
    return Array.from({ length: intervals }, (_, t) => [t + 0.5, `${prefix}${t + 1}`]);
  }
  const quarter = (n) => [(n * intervals) / 4, amount((n * intervals * hours) / 4)];
  return [0, 1, 2, 3].map(quarter).concat([[intervals, "h"]]);
}

/**
 * Draws `layers` of { values }, each with a `fill`, or with the class of an `area` or a `line`.
 * A line leaves a gap where its value is NaN.
 */
function draw(picture, title, hours, layers) {
  const intervals = layers[0].values.length;
  const all = layers.flatMap(({ values }) => [...values].filter(Number.isFinite));
  const { x, y } = drawFrame(picture, title, all, intervals, timeTicks(intervals, hours));
  const stairs = (values, joinsAt) =>
    Array.from(values, (value, t) => {
      if (Number.isNaN(value)) return "";
      const start = joinsAt(t) ? "V" : `M${x(t)},`;
      return `${start}${y(value).toFixed(1)}H${x(t + 1).toFixed(1)}`;
    }).join("");
  const paths = layers.map(({ values, fill, area, line }) => {
    if (line) {
      const d = stairs(values, (t) => Number.isFinite(values[t - 1]));
      return shape("path", { d, class: `line ${line}` });
    }
    const d = `M${x(0)},${y(0)}${stairs(values, () => true)}V${y(0)}Z`;
    return shape("path", fill ? { d, fill } : { d, class: `area ${area}` });
  });
  picture.append(...paths);
}

export class Plots {
  constructor() {
    const picture = (label) => shape("svg", { role: "img", "aria-label": label });
    this.dispatch = picture("Each generator’s output over time, stacked, and the baseline demand");
    this.prices = picture("The price over time, at the baseline and with flexibility");
    this.node = element("div", { class: "plots" }, this.dispatch, this.prices);
    this.legend = element("div", { class: "legend" });
  }

  /** `cap` is the right side of (9a) in each cheap interval, and NaN in the others. */
  show({ bids, design }, market, baseline, outcome, cap, colours) {
    const demand = totals(market.baseline);
    const [unit, perUnit] = powerUnit(Math.max(...demand));
    const scaled = (values) => values.map((mw) => mw / perUnit);
    const stack = outcome.generation.map((_, i) => ({
      values: scaled(totals(outcome.generation.slice(0, i + 1))),
      fill: colours[i],
    }));
    const capped = design === "paper";
    draw(this.dispatch, `Dispatch (${unit})`, market.hours, [
      { values: scaled(cap.map((mw) => mw || 0)), area: "spare" },
      ...stack.reverse(),
      { values: scaled(demand), line: "baseline" },
      ...(capped ? [{ values: scaled(cap), line: "cap" }] : []),
    ]);

    const prices = [{ values: outcome.price, line: "flexible", label: "price with flexibility" }];
    if (capped) {
      const label = "κ, the price paid for a change in demand";
      prices.push({ values: outcome.flexibilityPrice, line: "kappa", label });
    }
    prices.push({ values: baseline.price, line: "baseline", label: "without flexibility" });
    draw(this.prices, "Price ($/MWh)", market.hours, prices);

    this.legend.replaceChildren(
      element("span", {}, "The dispatch is what each generator makes:"),
      ...bids.generators.map(({ name }, i) => element("span", {}, swatch(colours[i]), name)),
      areaKey("spare", "still spare at the lowest price"),
      ...(capped ? [lineKey("cap", "the cap on demand, the paper’s (9a)")] : []),
      ...prices.map(({ line, label }) => lineKey(line, label)),
    );
  }
}
