// The controls: a preset's dials, and a card for each bidder. Only valid edits reach the bids.

import {
  addBidder,
  asMarket,
  isProfile,
  isShort,
  LIMITS,
  requireName,
  requireNumber,
  SIDES,
  setIntervals,
} from "./bids.js";
import { button, element } from "./dom.js";
import { Faults, sliderFor, textBox } from "./fields.js";
import { readNumber } from "./reading.js";
import { during, intervalName, quoted } from "./words.js";

const MOST_OPEN_CARDS = 8; // with more bidders than this, each card starts folded

/** A slider's range: up to a round number at least half as large again as `largest`. */
function rangeFor(largest) {
  const wish = 1.5 * largest || 1;
  const power = 10 ** Math.floor(Math.log10(wish));
  const max = [1, 2, 5, 10].map((n) => n * power).find((own) => own >= wish);
  return { min: 0, max, step: max / 100 };
}

/** A range that also holds `value`. If it is `open`, there is always room to drag further up. */
function stretched(range, value, open) {
  const outgrown = open ? value >= range.max : value > range.max;
  const max = outgrown ? Math.min(rangeFor(value).max, LIMITS.number) : range.max;
  const step = open ? max / 100 : range.step;
  return { min: Math.min(range.min, Math.floor(value / step) * step), max, step };
}

/** The largest size of each quantity in a preset. */
function largestQuantities(preset) {
  const largest = (table) => Math.max(...table.map((own) => Math.max(...own.map(Math.abs))));
  const { cost, capacity, baseline } = asMarket(preset, preset);
  const load = largest(baseline) || 1;
  return { cost: largest(cost), capacity: largest(capacity), baseline: load, down: load, up: load };
}

/** The field of one number of a bidder, or of α in the bids. `t` picks from a list. */
function numberField(owner, quantity, t, describe) {
  const place = () => {
    if (isProfile(owner[quantity])) return [owner[quantity], "times"];
    return t === undefined ? [owner, quantity] : [owner[quantity], t];
  };
  const get = () => Reflect.get(...place());
  const set = (value) => Reflect.set(...place(), value);
  return { owner, key: `${quantity} ${t}`, describe, get, set };
}

export class Controls {
  /** `changed` is called after every edit, with the control if it may go on to edit more. */
  constructor(changed) {
    this.changed = changed;
    this.dials = element("div", { class: "dials" });
    this.cards = element("div", { class: "cards" });
  }

  /** Builds all controls for a new state. Within one preset, the open cards stay open. */
  show({ preset, bids }) {
    const bidders = [...bids.generators, ...bids.loads];
    const wasOpen = [...(preset === this.preset ? this.open : [])].map(({ name }) => name);
    const opens = ({ name }) => bidders.length <= MOST_OPEN_CARDS || wasOpen.includes(name);
    this.open = new Set(bidders.filter(opens));
    this.preset = preset;
    this.bids = bids;
    this.faults = new Faults();
    this.largest = largestQuantities(preset);
    // A dial keeps to its bidder, whatever that is renamed to.
    this.dialled = preset.dials.map(({ side, bidder }) =>
      side ? bids[side].find(({ name }) => name === bidder) : bids,
    );
    this.build();
  }

  build() {
    this.fields = [];
    this.refreshers = [];
    this.dials.replaceChildren(...this.preset.dials.flatMap((dial, k) => this.dial(dial, k)));
    this.cards.replaceChildren(
      ...Object.keys(SIDES).flatMap((side) => this.side(side)),
      ...(isShort(this.preset) ? [this.horizon()] : []),
    );
    this.refresh();
  }

  refresh() {
    for (const refresh of this.refreshers) refresh();
  }

  /** The message of each box that holds something invalid. */
  complaints() {
    return [...new Set(this.fields.flatMap((field) => this.faults.of(field)?.message ?? []))];
  }

  edited(source) {
    this.refresh();
    this.changed(source);
  }

  /** After a change in what there is to control. The focus goes to the first of `roles` found. */
  rebuilt(...roles) {
    this.build();
    const found = roles.map((role) => this.cards.querySelector(`[data-role="${role}"]:enabled`));
    found.find(Boolean)?.focus({ preventScroll: true });
    this.changed();
  }

  box(field, read, attributes) {
    const box = textBox(field, read, this.faults, (source) => this.edited(source), attributes);
    this.fields.push(field);
    this.refreshers.push(box.refresh);
    return box;
  }

  /** A box and a slider for one number of a bidder on `side`, or for α if there is no side. */
  number(side, owner, quantity, t, { caption, rangeOf, describe }) {
    const field = numberField(owner, quantity, t, describe);
    const about = SIDES[side]?.quantities[quantity];
    const least = isProfile(owner[quantity]) ? 0 : (about?.least ?? 0);
    const when = t === undefined ? "" : ` ${during(t, this.preset.hours)}`;
    const read = (text) => {
      const what = side ? `The ${about.label} of ${quoted(owner.name)}${when}` : "α";
      const value = readNumber(text, what);
      requireNumber(value, least, side ? LIMITS.number : LIMITS.alpha, what);
      return value;
    };
    // A phone's decimal keypad has no minus sign.
    const box = this.box(field, read, {
      class: "figure",
      inputmode: least < 0 ? "text" : "decimal",
    });
    const slider = sliderFor(field, rangeOf, this.faults, (source) => {
      box.settle();
      this.edited(source);
    });
    this.refreshers.push(slider.refresh);
    return element("div", { class: "number" }, element("span", {}, caption), box.node, slider.node);
  }

  /** A preset's dial, unless its bidder is gone or now has a number for each interval. */
  dial({ label, side, quantity, min, max, step }, position) {
    const holder = this.dialled[position];
    if (side && (!this.bids[side].includes(holder) || Array.isArray(holder[quantity]))) return [];
    const rangeOf = (value) => {
      const range = stretched({ min, max, step }, value, false);
      return side ? range : { ...range, max: Math.min(range.max, LIMITS.alpha) };
    };
    const looks = { caption: label, rangeOf, describe: () => label };
    return [this.number(side, holder, quantity, undefined, looks)];
  }

  quantity(side, bidder, key, role) {
    const { label, unit } = SIDES[side].quantities[key];
    const value = bidder[key];
    const range = rangeFor(isProfile(value) ? 2 : this.largest[key]);
    const control = (caption, t) =>
      this.number(side, bidder, key, t, {
        caption,
        rangeOf: (now) => stretched(range, now, true),
        describe: () => [bidder.name, label, caption].join(", "),
      });
    const when = (t) => intervalName(t, this.preset.hours);
    const controls = Array.isArray(value)
      ? value.map((_, t) => control(when(t), t))
      : [control(isProfile(value) ? "× its profile" : "all the time")];
    controls[0].classList.toggle("constant", typeof value === "number");

    const title = element(
      "div",
      { class: "title" },
      isProfile(value) ? label : `${label} (${unit})`,
    );
    if (isShort(this.preset)) {
      const change = ({ target }) => {
        const now = bidder[key];
        bidder[key] = target.checked ? new Array(this.bids.intervals).fill(now) : Math.max(...now);
        this.rebuilt(role);
      };
      const varies = element("input", { type: "checkbox", "data-role": role, change });
      varies.checked = Array.isArray(value);
      this.refreshers.push(() =>
        varies.setAttribute("aria-label", `${bidder.name}, ${label} varies`),
      );
      title.append(element("label", {}, varies, "varies"));
    }
    return element(
      "div",
      { class: "quantity" },
      title,
      element("div", { class: "cells" }, ...controls),
    );
  }

  card(side, bidder, position) {
    const { kind, quantities } = SIDES[side];
    const summary = element("summary");
    const field = {
      owner: bidder,
      key: "name",
      describe: () => `Name of ${kind} ${position + 1}`,
      get: () => bidder.name,
      set: (text) => Object.assign(bidder, { name: text }),
    };
    const read = (text) => {
      const others = this.bids[side].filter((own) => own !== bidder).map((own) => own.name);
      requireName(text, others, side);
      return text;
    };
    const name = this.box(field, read, { "data-role": `${side}-${position}` }).node;
    const remove = button("Remove", ({ detail: clicks }) => {
      if (clicks > 1) return; // the second half of a double click lands on the next bidder
      this.bids[side].splice(position, 1);
      this.rebuilt(`add-${side}`);
    });
    remove.disabled = this.bids[side].length === 1;
    this.refreshers.push(() => {
      summary.textContent = bidder.name;
      remove.setAttribute("aria-label", `Remove ${bidder.name}`);
    });

    const toggle = () => (card.open ? this.open.add(bidder) : this.open.delete(bidder));
    const card = element(
      "details",
      { class: "bidder", toggle },
      summary,
      ...Object.keys(quantities).map((key) =>
        this.quantity(side, bidder, key, `${side}-${position}-${key}`),
      ),
      element("div", { class: "actions" }, name, remove),
    );
    card.open = this.open.has(bidder);
    return card;
  }

  side(side) {
    const bidders = this.bids[side];
    const { kind } = SIDES[side];
    const append = () => {
      addBidder(this.bids, side, this.largest);
      this.open.add(bidders.at(-1));
      this.rebuilt(`${side}-${bidders.length - 1}`);
    };
    const full = bidders.length >= LIMITS[side];
    const label = full ? `At most ${LIMITS[side]} ${side}` : `Add a ${kind}`;
    const add = button(label, append, { "data-role": `add-${side}` });
    add.disabled = full;
    return [
      element("p", { class: "heading" }, side),
      ...bidders.map((bidder, position) => this.card(side, bidder, position)),
      element("div", { class: "actions" }, add),
    ];
  }

  horizon() {
    const resize = (label, by, role) => {
      const intervals = this.bids.intervals + by;
      const apply = () => {
        setIntervals(this.bids, intervals);
        this.rebuilt(role, "longer", "shorter");
      };
      const control = button(label, apply, { "data-role": role });
      control.disabled = intervals < 1 || intervals > LIMITS.intervals;
      return control;
    };
    const unit = this.preset.hours === 1 ? "hour" : "interval";
    return element(
      "div",
      { class: "actions" },
      resize(`Add an ${unit}`, 1, "longer"),
      resize(`Drop the last ${unit}`, -1, "shorter"),
    );
  }
}
