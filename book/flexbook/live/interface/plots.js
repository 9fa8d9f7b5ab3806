// The dispatch and the prices over time, as SVG.

import { totals } from "../mathematics/arrays.js";
import { element, shape, swatch } from "./dom.js";
import { amount } from "./words.js";

const MARGIN = { left: 30, right: 8, top: 20, bottom: 18 }; // pixels

/** At most four round steps that cover zero and all the values. */
function roundTicks(values) {
  const low = Math.min(0, ...values);
  const high = Math.max(0, ...values);
  const span = high - low > 1e-9 ? high - low : 1;
  const power = 10 ** Math.floor(Math.log10(span / 3));
  const step = [1, 2, 5, 10].map((n) => n * power).find((own) => span / own <= 3.5);
  const first = Math.floor(low / step + 1e-9);
  const last = Math.max(first + 1, Math.ceil(high / step - 1e-9));
  return Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
}

/** Pairs of a place along the intervals and its label: each hour's number, or a few times. */
function timeTicks(intervals, hours) {
  if (hours === 1 && intervals <= 8) {
    const prefix = intervals <= 3 ? "hour " : "";
    return Array.from({ length: intervals }, (_, t) => [t + 0.5, `${prefix}${t + 1}`]);
  }
  const quarter = (n) => [(n * intervals) / 4, amount((n * intervals * hours) / 4)];
  return [0, 1, 2, 3].map(quarter).concat([[intervals, "h"]]);
}

/** Draws `layers` of { values, fill } or { values, line }, where `line` is a class of the sheet. */
function draw(picture, title, hours, layers) {
  const width = picture.clientWidth || 160;
  const height = picture.clientHeight || 120;
  const intervals = layers[0].values.length;
  const ticks = roundTicks(
    layers.flatMap(({ values }) => [Math.min(...values), Math.max(...values)]),
  );
  const [bottom, top] = [ticks[0], ticks.at(-1)];
  const x = (t) => MARGIN.left + (t / intervals) * (width - MARGIN.left - MARGIN.right);
  const y = (value) =>
    MARGIN.top + ((top - value) / (top - bottom)) * (height - MARGIN.top - MARGIN.bottom);
  const label = (text, across, down, anchor) =>
    shape("text", { x: across, y: down, "text-anchor": anchor }, text);

  const paths = layers.map(({ values, fill, line }) => {
    const stairs = Array.from(
      values,
      (value, t) => `V${y(value).toFixed(1)}H${x(t + 1).toFixed(1)}`,
    );
    return fill
      ? shape("path", { d: `M${x(0)},${y(0)}${stairs.join("")}V${y(0)}Z`, fill })
      : shape("path", { d: `M${x(0)},${y(values[0])}${stairs.join("")}`, class: `line ${line}` });
  });
  picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
  picture.replaceChildren(
    shape("text", { y: 11, class: "title" }, title),
    ...ticks.flatMap((tick) => [
      shape("path", { d: `M${x(0)},${y(tick)}H${x(intervals)}`, class: "rule" }),
      label(amount(tick), MARGIN.left - 4, y(tick) + 4, "end"),
    ]),
    ...timeTicks(intervals, hours).map(([t, text]) => label(text, x(t), height - 4, "middle")),
    ...paths,
  );
}

export class Plots {
  constructor() {
    const picture = (label) => shape("svg", { role: "img", "aria-label": label });
    this.dispatch = picture("Each generator’s output over time, stacked, and the baseline demand");
    this.prices = picture("The price over time, at the baseline and with flexibility");
    this.node = element("div", { class: "plots" }, this.dispatch, this.prices);
    this.legend = element("div", { class: "legend" });
  }

  show({ bids }, market, baseline, outcome, colours) {
    const demand = totals(market.baseline);
    const [unit, perUnit] = Math.max(...demand) >= 1000 ? ["GW", 1000] : ["MW", 1];
    const scaled = (values) => values.map((mw) => mw / perUnit);
    const stack = outcome.generation.map((_, i) => ({
      values: scaled(totals(outcome.generation.slice(0, i + 1))),
      fill: colours[i],
    }));
    draw(this.dispatch, `Dispatch (${unit})`, market.hours, [
      ...stack.reverse(),
      { values: scaled(demand), line: "baseline" },
    ]);

    const prices = [{ values: outcome.price, line: "flexible", label: "price with flexibility" }];
    if (outcome.flexibilityPrice) {
      prices.push({
        values: outcome.flexibilityPrice,
        line: "kappa",
        label: "flexibility price κ",
      });
    }
    prices.push({ values: baseline.price, line: "baseline", label: "without flexibility" });
    draw(this.prices, "Price ($/MWh)", market.hours, prices);

    const stroke = (line) =>
      shape("svg", {}, shape("path", { d: "M0,5H20", class: `line ${line}` }));
    this.legend.replaceChildren(
      ...bids.generators.map(({ name }, i) => element("span", {}, swatch(colours[i]), name)),
      ...prices.map(({ line, label }) => element("span", {}, stroke(line), label)),
    );
  }
}
