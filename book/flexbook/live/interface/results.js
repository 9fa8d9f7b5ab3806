// What the reader sees of a cleared market: the designs side by side, and one of them in detail.

import { sum, totals } from "../mathematics/arrays.js";
import { isShort } from "./bids.js";
import { button, element } from "./dom.js";
import { Plots } from "./plots.js";
import { losers, noise, story } from "./story.js";
import { amount, DESIGNS, dollars, gain, intervalName, percent } from "./words.js";

const row = (label, cells) => element("tr", {}, element("th", { scope: "row" }, label), ...cells);
const heading = (...children) => element("th", { scope: "col" }, ...children);

/** Each generator's colour: the book's own for its name, or else the next that is unused. */
function generatorColours(generators, { resources, spare }) {
  const chosen = [];
  for (const { name } of generators) {
    const own = Object.hasOwn(resources, name) ? [resources[name]] : [];
    const wishes = [...own, ...spare, ...Object.values(resources)];
    chosen.push(wishes.find((colour) => !chosen.includes(colour)));
  }
  return chosen;
}

/** A table in a box that scrolls if it must, under a heading. */
function boxed(title, table) {
  return element("div", { class: "box", tabindex: 0, role: "region", "aria-label": title }, table);
}

export class Results {
  /** `choose` is called with the name of the design that the reader wants to see. */
  constructor(palette, choose) {
    this.palette = palette;
    this.plots = new Plots();
    this.buttons = Object.entries(DESIGNS).map(([design, label]) =>
      button(label, () => choose(design), { "data-design": design }),
    );
    this.totals = element("tbody");
    const head = element("tr", {}, heading("Gain of"), ...this.buttons.map((own) => heading(own)));
    this.sentence = element("p", { class: "story", role: "status" });
    this.glance = element(
      "div",
      { class: "glance" },
      element("table", { class: "designs" }, element("thead", {}, head), this.totals),
      this.plots.node,
      this.sentence,
    );

    this.parties = element("table", { class: "designs parties" });
    this.hours = element("table");
    this.byHour = element(
      "details",
      {},
      element("summary", {}, "The plots as numbers"),
      boxed("The plots as numbers", this.hours),
    );
    this.moved = element("p", { class: "aside" });
    this.detail = element(
      "div",
      { class: "detail" },
      element("p", { class: "heading" }, "Each party’s gain over the baseline"),
      boxed("Each party’s gain", this.parties),
      this.moved,
      this.byHour,
    );
  }

  markDesign(design) {
    for (const own of this.buttons) own.setAttribute("aria-pressed", own.dataset.design === design);
  }

  /** A message in the sentence's place. The last results keep their room, but do not show. */
  refuse({ design }, message) {
    this.markDesign(design);
    this.sentence.textContent = message;
    for (const part of [this.glance, this.detail]) part.classList.add("refused");
  }

  show(state, market, cleared) {
    const { baseline, outcomes } = cleared;
    const outcome = outcomes[state.design];
    this.markDesign(state.design);
    for (const part of [this.glance, this.detail]) part.classList.remove("refused");
    this.sentence.textContent = story(state, market, cleared);
    const colours = generatorColours(state.bids.generators, this.palette);
    this.plots.show(state, market, baseline, outcome, colours);
    this.showGains(state, cleared);
    this.byHour.hidden = !isShort(state.preset);
    if (!this.byHour.hidden) this.showHours(state, market, baseline, outcome);

    const moved = sum(outcome.moved);
    const share = moved / (sum(totals(market.baseline)) * market.hours || 1);
    this.moved.textContent = `${DESIGNS[state.design]}: loads move ${amount(moved)} MWh, or ${percent(share)} of the energy, with each MWh counted once.`;
  }

  showGains({ bids, design }, { baseline, outcomes }) {
    const sums = Object.values(outcomes).flatMap((own) => [own.saving, sum(own.loadGains)]);
    const scale = Math.max(...sums.map(Math.abs));
    const across = (label, pick, format, isBad) =>
      row(
        label,
        Object.keys(DESIGNS).map((name) => {
          const value = pick(outcomes[name]);
          const cell = element("td", {}, format(value, scale));
          cell.classList.toggle("chosen", name === design);
          cell.classList.toggle("loss", isBad(value));
          return cell;
        }),
      );
    const isLoss = (value) => value < -noise(baseline);
    const gains = (label, pick) => across(label, pick, gain, isLoss);
    const count = (own) => losers(own).length;
    this.totals.replaceChildren(
      gains("Loads", (own) => sum(own.loadGains)),
      gains("Generators", (own) => sum(own.generatorGains)),
      across("Saving", (own) => own.saving, dollars, isLoss),
      across("Loads hurt", count, String, (losing) => losing > 0),
    );

    const side = (title, bidders, key) =>
      element(
        "tbody",
        {},
        element("tr", {}, heading(title), ...Object.values(DESIGNS).map((own) => heading(own))),
        ...bidders.map(({ name }, k) => gains(name, (own) => own[key][k])),
      );
    this.parties.replaceChildren(
      side("Load", bids.loads, "loadGains"),
      side("Generator", bids.generators, "generatorGains"),
    );
  }

  showHours({ bids }, market, baseline, outcome) {
    const line = (label, values) =>
      row(
        label,
        Array.from(values, (value) => element("td", {}, amount(value))),
      );
    const times = Array.from(outcome.price, (_, t) => heading(intervalName(t, market.hours)));
    const kappa = outcome.flexibilityPrice;
    this.hours.replaceChildren(
      element("tr", {}, element("td"), ...times),
      line("Baseline price ($/MWh)", baseline.price),
      line("Price ($/MWh)", outcome.price),
      ...(kappa ? [line("Flexibility price ($/MWh)", kappa)] : []),
      ...bids.loads.map(({ name }, j) => line(`${name} takes (MW)`, outcome.demand[j])),
      ...bids.generators.map(({ name }, i) => line(`${name} makes (MW)`, outcome.generation[i])),
    );
  }
}
