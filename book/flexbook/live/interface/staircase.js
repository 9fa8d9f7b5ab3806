// Two intervals' merit orders, with the saving and the surplus as areas, as the chapters draw them.

import { clip, minus, totals } from "../mathematics/arrays.js";
import { POWER_TOLERANCE, peak } from "../mathematics/market.js";
import { drawFrame, label, powerUnit, roundTicks } from "./chart.js";
import { areaKey, element, shape } from "./dom.js";
import { amount, intervalName } from "./words.js";

const AREAS = {
  saved: "cost saved",
  added: "cost added",
  fall: "fall in price",
  rise: "rise in price",
  spare: "spare on the lowest step",
};
const LETTER_WIDTH = 6.5; // pixels, roughly

/** The offers of interval t from the cheapest up, each with the MW at which it starts and ends. */
function meritOrder({ cost, capacity }, t) {
  const order = [...cost.keys()].filter((i) => capacity[i][t] > 0);
  let end = 0;
  return order
    .sort((i, k) => cost[i][t] - cost[k][t])
    .map((i) => {
      end += capacity[i][t];
      return { generator: i, price: cost[i][t], start: end - capacity[i][t], end };
    });
}

/** Where demand rises most and where it falls most. If none moves, the cheapest and the dearest. */
function tellingIntervals(market, baseline, outcome) {
  const shift = minus(totals(outcome.demand), totals(market.baseline));
  const moves = Math.max(...shift) > POWER_TOLERANCE * peak(market);
  const score = moves ? shift : baseline.price.map((price) => -price);
  const first = score.indexOf(Math.max(...score));
  const second = score.findIndex((own, t) => own === Math.min(...score) && t !== first);
  return [first, second < 0 ? first : second];
}

/** Rectangles as [kind, from MW, to MW, from price, to price]. */
function shadedAreas(steps, before, after) {
  const [low, high] = [Math.min(before.mw, after.mw), Math.max(before.mw, after.mw)];
  const cost = after.mw < before.mw ? "saved" : "added";
  const areas = steps.map(({ start, end, price }) => {
    return [cost, clip(start, low, high), clip(end, low, high), 0, price];
  });
  areas.push([
    after.price < before.price ? "fall" : "rise",
    0,
    after.mw,
    before.price,
    after.price,
  ]);
  return areas.filter(([, from, to, under, over]) => to - from > 1e-9 && under !== over);
}

/** Draws interval t, and returns the kinds of area that it has shaded. */
function drawStaircase(picture, t, { names, market, baseline, outcome, cap, capped }, shown) {
  const point = ({ demand, price }, at) => ({ mw: totals(demand)[at], price: price[at] });
  const [before, after] = [point(baseline, t), point(outcome, t)];
  const points = shown.flatMap((at) => [point(baseline, at), point(outcome, at)]);
  const span =
    1.3 * Math.max(...points.map(({ mw }) => mw), ...shown.map((at) => cap[at] || 0)) || 1;
  const inView = (at) => meritOrder(market, at).filter(({ start }) => start < span);
  const prices = [...points, ...shown.flatMap(inView)].map(({ price }) => 1.1 * price);

  const [unit, perUnit] = powerUnit(span);
  const ticks = roundTicks([span]).filter((mw) => mw < 0.8 * span);
  const marks = [...ticks.map((mw) => [mw, amount(mw / perUnit)]), [span, unit]];
  const title = `Offers, ${intervalName(t, market.hours)} ($/MWh)`;
  const { x, y, top } = drawFrame(picture, title, prices, span, marks);

  const steps = inView(t);
  const areas = shadedAreas(steps, before, after);
  const rectangle = ([kind, from, to, under, over]) =>
    shape("path", {
      d: `M${x(from)},${y(under)}H${x(to)}V${y(over)}H${x(from)}Z`,
      class: `area ${kind}`,
    });
  picture.append(...areas.map(rectangle));
  if (cap[t] > before.mw) {
    const [from, to, level] = [x(before.mw), x(cap[t]), y(before.price)];
    picture.append(
      shape("path", { d: `M${from},${level - 7}H${to}v14H${from}Z`, class: "area spare" }),
    );
    areas.push(["spare"]);
  }

  const stairs = steps.map(({ price, end }) => `V${y(price)}H${x(Math.min(end, span))}`).join("");
  const wall = steps.at(-1)?.end < span ? `V${y(top)}` : "";
  picture.append(
    shape("path", {
      d: `M${x(0)},${y(steps[0]?.price ?? 0)}${stairs}${wall}`,
      class: "line offers",
    }),
  );
  if (capped && cap[t] >= 0) {
    picture.append(
      shape("path", { d: `M${x(cap[t])},${y(before.price)}V${y(top)}`, class: "line cap" }),
    );
  }
  for (const { generator, start, end, price } of steps) {
    const fits = x(Math.min(end, span)) - x(start) > LETTER_WIDTH * names[generator].length;
    if (fits) picture.append(label(names[generator], x(start) + 2, y(price) - 6));
  }
  const dot = ({ mw, price }, kind, r) =>
    shape("circle", { cx: x(mw), cy: y(price), r, class: kind });
  picture.append(dot(before, "before", 5), dot(after, "after", 3.5));
  return areas.map(([kind]) => kind);
}

export class Staircases {
  constructor() {
    const picture = (label) => shape("svg", { role: "img", "aria-label": label });
    this.pictures = [
      picture("The offers of the interval that demand moves into, as a staircase"),
      picture("The offers of the interval that demand leaves, as a staircase"),
    ];
    this.legend = element("div", { class: "legend" });
    this.node = element(
      "div",
      { class: "staircases" },
      element("div", { class: "plots" }, ...this.pictures),
      this.legend,
      element(
        "p",
        { class: "aside" },
        "Each staircase lines up one interval’s offers, from the cheapest. Demand moves from the ring to the dot. The lowest step is the offer that sets the lowest baseline price.",
      ),
    );
  }

  show({ bids, design }, market, baseline, outcome, cap) {
    const names = bids.generators.map(({ name }) => name);
    const scene = { names, market, baseline, outcome, cap, capped: design === "paper" };
    const shown = tellingIntervals(market, baseline, outcome);
    const kinds = shown.flatMap((t, k) => drawStaircase(this.pictures[k], t, scene, shown));
    const words = scene.capped ? { ...AREAS, fall: "surplus" } : AREAS;
    const used = Object.keys(AREAS).filter((kind) => kinds.includes(kind));
    this.legend.replaceChildren(...used.map((kind) => areaKey(kind, words[kind])));
  }
}
