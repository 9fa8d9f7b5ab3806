// What the reader sees of a cleared market: the designs side by side, and one of them in detail.

import { isShort } from "./bids.js";
import { button, element } from "./dom.js";
import { Plots } from "./plots.js";
import { Staircases } from "./staircase.js";
import { story, working } from "./story.js";
import { heading, hourRows, partyRows, totalRows } from "./tables.js";
import { DESIGNS } from "./words.js";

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
    this.staircases = new Staircases();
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
    this.working = element("p", { class: "working" });
    this.detail = element(
      "div",
      { class: "detail" },
      this.staircases.node,
      this.working,
      element("p", { class: "heading" }, "Each party’s account, with its gain beneath"),
      boxed("Each party’s account", this.parties),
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
    this.working.textContent = working(state, market, cleared);

    const cap = outcomes.paper.ceiling.map((mw) => (Number.isFinite(mw) ? mw : Number.NaN));
    const colours = generatorColours(state.bids.generators, this.palette);
    this.plots.show(state, market, baseline, outcome, cap, colours);
    this.staircases.show(state, market, baseline, outcome, cap);
    this.totals.replaceChildren(...totalRows(state, cleared));
    this.parties.replaceChildren(...partyRows(state, cleared));
    this.byHour.hidden = !isShort(state.preset);
    if (!this.byHour.hidden)
      this.hours.replaceChildren(...hourRows(state, market, baseline, outcome));
  }
}
