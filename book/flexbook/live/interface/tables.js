// The tables of a cleared market: the designs side by side, each party's account, and each hour.

import { sum } from "../mathematics/arrays.js";
import { element } from "./dom.js";
import { losers, noise } from "./story.js";
import { amount, DESIGNS, dollars, gain, intervalName } from "./words.js";

const row = (label, cells) => element("tr", {}, element("th", { scope: "row" }, label), ...cells);
export const heading = (...children) => element("th", { scope: "col" }, ...children);

/** A cell for each design. `describe` gives its content, and whether that is bad news. */
function byDesign({ design }, outcomes, describe) {
  return Object.keys(DESIGNS).map((name) => {
    const [isBad, ...content] = describe(outcomes[name]);
    const cell = element("td", {}, ...content);
    cell.classList.toggle("chosen", name === design);
    cell.classList.toggle("loss", isBad);
    return cell;
  });
}

/** The size of the sums that stand side by side, which decides whether they show cents. */
function scaleOf(outcomes) {
  const sums = Object.values(outcomes).flatMap((own) => [own.saving, sum(own.loadGains)]);
  return Math.max(...sums.map(Math.abs));
}

export function totalRows(state, { baseline, outcomes }) {
  const scale = scaleOf(outcomes);
  const across = (label, describe) => row(label, byDesign(state, outcomes, describe));
  const money = (label, pick, format) =>
    across(label, (own) => [pick(own) < -noise(baseline), format(pick(own), scale)]);
  return [
    money("Loads", (own) => sum(own.loadGains), gain),
    money("Generators", (own) => sum(own.generatorGains), gain),
    money("Saving", (own) => own.saving, dollars),
    across("Loads hurt", (own) => [losers(own).length > 0, String(losers(own).length)]),
  ];
}

/** Each load's bill and each generator's profit, with the gain over the baseline beneath it. */
export function partyRows(state, { baseline, outcomes }) {
  const scale = scaleOf(outcomes);
  const side = (title, bidders, amounts, gains) => {
    const account = (k) => (own) => [
      own[gains][k] < -noise(baseline),
      element("span", { class: "sum" }, dollars(own[amounts][k], scale)),
      element("span", { class: "gain" }, gain(own[gains][k], scale)),
    ];
    const usual = (k) =>
      element("td", {}, element("span", { class: "sum" }, dollars(baseline[amounts][k], scale)));
    return element(
      "tbody",
      {},
      element(
        "tr",
        {},
        ...[title, "Baseline", ...Object.values(DESIGNS)].map((own) => heading(own)),
      ),
      ...bidders.map(({ name }, k) =>
        row(name, [usual(k), ...byDesign(state, outcomes, account(k))]),
      ),
    );
  };
  return [
    side("Bill of", state.bids.loads, "bills", "loadGains"),
    side("Profit of", state.bids.generators, "profits", "generatorGains"),
  ];
}

export function hourRows({ bids }, market, baseline, outcome) {
  const line = (label, values) =>
    row(
      label,
      Array.from(values, (value) => element("td", {}, amount(value))),
    );
  const times = Array.from(outcome.price, (_, t) => heading(intervalName(t, market.hours)));
  const kappa = outcome.flexibilityPrice;
  return [
    element("tr", {}, element("td"), ...times),
    line("Baseline price ($/MWh)", baseline.price),
    line("Price ($/MWh)", outcome.price),
    ...(kappa ? [line("Flexibility price κ ($/MWh)", kappa)] : []),
    ...bids.loads.map(({ name }, j) => line(`${name} takes (MW)`, outcome.demand[j])),
    ...bids.generators.map(({ name }, i) => line(`${name} makes (MW)`, outcome.generation[i])),
  ];
}
